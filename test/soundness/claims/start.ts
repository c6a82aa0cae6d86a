// Makes up a small heap, and a first claim about it: that a description of the heap entails itself.
import type { Dice } from "../../../src/rulecheck/generators/dice.js";
import type { Specimen } from "./judge.js";
import { NOTHING, type Cell } from "./memory.js";
import { Terms } from "./terms.js";
import {
  CONTENTS,
  TRUE,
  alike,
  contentOf,
  element,
  fact,
  frac,
  int,
  node,
  relate,
  replaceAll,
  star,
  variable,
} from "./tree.js";
import type { Node, Sort } from "./tree.js";
import { bind, valueOf, type Value } from "./values.js";

type Persistence = Pick<Cell, "buffered" | "flushed" | "persisted"> & { rewritten: boolean };

class Description {
  readonly parameters: Node[] = [];
  readonly environment = new Map<string, Value>();
  readonly memory = new Map<string, Cell>();
  readonly resources: Node[] = [];
  readonly facts: Node[] = [];
  readonly aliases: [Node, Node][] = [];
  readonly terms: Terms;

  constructor(private readonly dice: Dice) {
    this.terms = new Terms(dice, this.parameters);
  }

  parameter(name: string, sort: Sort, value: Value): Node {
    const made = variable(name, sort);
    this.parameters.push(made);
    this.environment.set(name, value);
    return made;
  }

  cells(): void {
    const { dice } = this;
    const sort = `ref<${dice.pick(["int", "Pair", "Pair", ...CONTENTS])}>` as const;
    const cells = ["x", "y"]
      .slice(0, dice.chance(85) ? 2 : 1)
      .map((name) => this.parameter(name, sort, name));
    for (const cell of cells) this.resources.push(this.owned(cell, this.terms, [this.environment]));
    if (cells.length === 1 || dice.chance(10)) return;
    // A second name for one of them, of which the verifier is told only that much.
    const meant = dice.pick(cells);
    const alias = this.parameter("z", sort, meant.word);
    this.aliases.push([meant, alias]);
    this.facts.push(cells.map((cell) => relate("==", alias, cell)).reduce((a, b) => relate("||", a, b)));
  }

  array(): void {
    const { dice } = this;
    const indices = dice.several(1, dice.pick([1, 2, 3, 3]), (i) => i);
    const cells = indices.map((i) => `a[${i}]`);
    const array = this.parameter("a", "array<ref<int>>", cells);
    const length = node("len", "int", [array]);
    this.facts.push(relate(dice.pick(["==", "<="]), int(cells.length), length));
    if (dice.chance(40)) {
      const k = this.parameter("k", "int", dice.pick(indices));
      this.aliases.push([element(array, int(Number(this.environment.get("k")))), element(array, k)]);
      this.facts.push(relate("&&", relate("<=", int(0), k), relate("<", k, int(cells.length))));
    }
    if (dice.chance(50)) {
      for (const i of indices)
        this.resources.push(this.owned(element(array, int(i)), this.terms, [this.environment]));
      return;
    }
    const index = variable("i", "int");
    const rounds = indices.map((i) => bind(this.environment, [index], [i]));
    const each = this.owned(element(array, index), this.terms.with(index), rounds);
    const end = dice.pick([length, int(cells.length)]);
    this.resources.push(node("forall", "assertion", [int(0), end, each], "", [index]));
  }

  private persistence(): Persistence {
    const { dice } = this;
    const last = dice.below(2);
    const view = (): number => (dice.chance(60) ? last : dice.between(NOTHING, last));
    return { rewritten: last > 0, buffered: view(), flushed: view(), persisted: view() };
  }

  /** Makes the cell that `cell` names in each environment, and says something true of them all. */
  private owned(cell: Node, terms: Terms, environments: Specimen["environment"][]): Node {
    const { dice } = this;
    const content = (): Node => terms.any(contentOf(cell), dice.pick([0, 0, 0, 0, 0, 1, 1, 2])) ?? int(0);
    const [before, now] = [content(), content()];
    const { rewritten, ...views } = this.persistence();
    const history = rewritten ? [before, now] : [now];
    for (const environment of environments) {
      const writes = history.map((term) => ({ value: valueOf(term, environment) ?? 0 }));
      this.memory.set(String(valueOf(cell, environment)), { sort: cell.sort, writes, ...views });
    }
    const last = history.length - 1;
    const share = (dice.chance(15) && terms.any("frac")) || frac("1");
    const pointsTo = (word: string): Node => node("|->", "assertion", [cell, share, now], word);
    if (views.persisted === last && dice.chance(70)) return pointsTo("durable");
    if (views.persisted >= 0 && dice.chance(30)) return node("changed", "assertion", [cell, before, now]);
    if (views.flushed === last && dice.chance(50)) return pointsTo("flushed");
    if (views.buffered === last && dice.chance(30))
      return node("modality", "assertion", [pointsTo("flushed")], "PF");
    return pointsTo("");
  }
}

export function firstSpecimen(dice: Dice): Specimen {
  const heap = new Description(dice);
  for (const name of ["m", "n"]) if (dice.chance(30)) heap.parameter(name, "int", dice.between(-1, 3));
  if (dice.chance(30)) heap.parameter("b", "bool", dice.chance(50));
  if (dice.chance(15)) heap.parameter("q", "frac", dice.pick([1 / 2, 1 / 4]));
  const shape = dice.pick(["cells", "cells", "cells", "array", "array", "array", "both"]);
  if (shape !== "array") heap.cells();
  if (shape !== "cells") heap.array();
  const { parameters, environment, memory, resources, terms } = heap;
  const guesses = dice.several(0, 1, () => terms.bool());
  const facts = [...heap.facts, ...guesses.filter((guess) => valueOf(guess, environment))].map(fact);
  const renamed = heap.aliases
    .filter(() => dice.chance(80))
    .reduce((parts, [cell, alias]) => parts.map((part) => replaceAll(part, cell, alias)), resources);
  const underAlias = renamed.find((part, i) => !alike(part, resources[i] ?? part));
  const kept = dice.chance(80) ? [underAlias ?? dice.pick(resources)] : dice.shuffled(renamed);
  const clauses = [star(...resources, ...facts), star(...kept), TRUE, node("block", "step")];
  return { claim: node("claim", "claim", clauses, "", parameters), environment, memory };
}
