// One thread, no loops and no contracts: cells, pointers to cells, aliases, and every operation.
import { claim } from "./claims.js";
import type { Dice } from "./dice.js";
import { block, lines, type Family, type Workshop } from "./family.js";

interface Cell {
  name: string;
  atomic: boolean;
  writable: boolean;
}

/** What is in scope. */
interface Scope {
  cells: Cell[];
  values: string[];
}

const PUT = `fn put(c: ref<int>, n: int) -> int {
  let before = !c;
  c := n;
  if before == n { return 0; }
  before
}`;

class Writer {
  private names = 0;

  constructor(
    private readonly dice: Dice,
    private readonly persistent: boolean,
    private readonly inRecovery: boolean,
  ) {}

  statements(outer: Scope, least: number, most: number, depth = 0): string[] {
    const scope = { cells: [...outer.cells], values: [...outer.values] };
    return this.dice.several(least, most, () => this.statement(scope, depth));
  }

  private value({ cells, values }: Scope): string {
    const { dice } = this;
    if (dice.chance(60)) return `${dice.between(1, 3)}`;
    const operand = dice.pick([...values, ...cells.map(({ name }) => `!${name}`)]);
    return operand + dice.pick(["", " + 1", " + 1", " % 2", " * 2 - 3", " / -2"]);
  }

  private condition(scope: Scope): string {
    const { dice } = this;
    return `!${dice.pick(scope.cells).name} ${dice.pick(["==", "!=", "<"])} ${dice.below(3)}`;
  }

  private bind(scope: Scope, value: string): string {
    const name = `n${this.names++}`;
    scope.values.push(name);
    return `let ${name} = ${value};`;
  }

  private bindCell(scope: Scope, value: string, atomic: boolean, writable: boolean): string {
    const name = `c${this.names++}`;
    scope.cells.push({ name, atomic, writable });
    return `let ${name} = ${value};`;
  }

  private ordering(cell: string): string {
    if (!this.persistent) return "";
    const flush = this.dice.chance(75) && `flush ${cell};`;
    return lines(flush, this.dice.pick(["", "fence;", "fence;", "fence;", "fence_sync;"]));
  }

  private write(scope: Scope): string {
    const { dice } = this;
    const own = scope.cells.filter(({ writable }) => writable);
    if (own.length === 0) return this.allocate(scope);
    const { name, atomic } = dice.pick(own);
    const value = this.value(scope);
    const others = atomic
      ? [`faa(${name}, ${value})`, `if cas(${name}, ${dice.below(2)}, ${value}) { 1 } else { 0 }`]
      : [`put(${name}, ${value})`];
    const write = dice.chance(60) ? `${name} := ${value};` : this.bind(scope, dice.pick(others));
    return lines(write, this.ordering(name));
  }

  private allocate(scope: Scope): string {
    const atomic = this.dice.chance(25);
    const made = this.bindCell(scope, `${atomic ? "atomic" : "ref"}(${this.value(scope)})`, atomic, true);
    const name = `c${this.names - 1}`;
    const publish = !atomic && !this.inRecovery && this.dice.chance(70);
    return lines(made, this.ordering(name), publish && this.publish(name));
  }

  private publish(cell: string): string {
    return this.dice.chance(60)
      ? lines(`p := ${cell};`, this.ordering("p"))
      : lines(`o := Some(${cell});`, this.ordering("o"));
  }

  private statement(scope: Scope, depth: number): string {
    const { dice } = this;
    const plain = (): string => dice.pick(scope.cells.filter(({ atomic }) => !atomic)).name;
    const alias = (value: string): string => this.bindCell(scope, value, false, !this.inRecovery);
    const roll = dice.below(100);
    if (roll < (this.inRecovery ? 10 : 45)) return this.write(scope);
    if (roll < (this.inRecovery ? 15 : 57)) return this.allocate(scope);
    if (roll < 62 && !this.inRecovery) return this.publish(plain());
    if (roll < 80 || depth > 1)
      return dice.any(
        () => this.ordering(dice.pick(scope.cells).name),
        () => this.bind(scope, this.value(scope)),
        () => alias("!p"),
        () => alias(`if ${this.condition(scope)} { ${plain()} } else { ${plain()} }`),
        () => alias(`match !o { Some(c) => c, None => ${plain()} }`),
        () =>
          this.bind(scope, this.inRecovery && dice.chance(30) ? `6 / (${this.value(scope)} - 2)` : "!(!p)"),
      );
    const inner = (): string[] => this.statements(scope, 1, 2, depth + 1);
    const guess = this.inRecovery && dice.chance(40) && `assert ${this.condition(scope)};`;
    return lines(
      `if ${this.condition(scope)} {`,
      inner(),
      guess,
      dice.chance(40) && ["} else {", ...inner()],
      "}",
    );
  }
}

/** A function that nothing calls would be checked on its own. */
function withHelper(...parts: string[]): string {
  return lines(parts.some((part) => part.includes("put(")) && PUT, parts);
}

/** The claims are made of the whole body, so they fail if they rest on what a flaw takes out. */
function underOrdered(dice: Dice, body: string): string {
  const unfenced = dice.slip("nothing is fenced", body, body.replace(/fence(_sync)?;/g, ""));
  return dice.slip("the first flush is missing", unfenced, unfenced.replace(/flush \w+;/, ""));
}

function generate({ dice, has, observe }: Workshop): string {
  const persistent = has("flush");
  const cells = ["x", "y", "z"].map((name, i) => ({
    name,
    atomic: i > 0 && dice.chance(50),
    writable: true,
  }));
  const names = cells.map(({ name }) => name);
  const declarations = lines(
    cells.map(({ name, atomic }) => `global ${name}: ${atomic ? "atomic" : "ref"}<int> = 0;`),
    "global p: ref<ref<int>> = x;",
    "global o: ref<Option<ref<int>>> = None;",
  );
  const body = new Writer(dice, persistent, false).statements({ cells, values: [] }, 3, 7);
  const { finalStates, crashStates } = observe(withHelper(declarations, block("main", body)));
  const ending = `assert ${claim(dice, "the final state is mistaken", finalStates, names, 1)};`;
  if (!persistent) return withHelper(declarations, block("main", body, ending));
  const survivors = { cells: cells.map((cell) => ({ ...cell, writable: false })), values: [] };
  const recovery = [
    ...new Writer(dice, true, true).statements(survivors, 0, 2),
    `assert ${claim(dice, "a crash state is overlooked", crashStates, names, 3)};`,
  ];
  const main = block("main", underOrdered(dice, lines(body)), ending);
  return withHelper(declarations, main, block("recover", recovery));
}

export const STRAIGHT: Family = { name: "straight", needs: ["points_to"], exact: true, generate };
