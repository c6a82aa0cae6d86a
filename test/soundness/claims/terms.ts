// Random terms over the variables in scope.
import type { Dice } from "../../../src/rulecheck/generators/dice.js";
import { bool, element, frac, int, named, node, relate, variable, type Node, type Sort } from "./tree.js";

export class Terms {
  constructor(
    private readonly dice: Dice,
    readonly scope: readonly Node[],
  ) {}

  with(...variables: Node[]): Terms {
    return new Terms(this.dice, [...this.scope, ...variables]);
  }

  /** The printer gives it a short name. */
  fresh(letter: string, sort: Sort): Node {
    return variable(`${letter}'${this.dice.below(1_000_000)}`, sort);
  }

  /** Inner variables come more often: a binder that nothing mentions tests little. */
  variable(sort: Sort): Node | undefined {
    const fitting = this.scope.filter((known) => known.sort === sort);
    return fitting.findLast(() => this.dice.chance(60)) ?? fitting.at(-1);
  }

  /** `undefined` for a cell or an array, if there is none in scope. */
  any(sort: Sort, depth = 1): Node | undefined {
    const { dice } = this;
    if (sort === "int") return this.int(depth);
    if (sort === "bool") return this.bool(depth);
    const known = this.variable(sort);
    if (sort === "frac")
      return known && dice.chance(40) ? known : frac(dice.pick(["1", "1/2", "1/4", "3/4"]));
    if (depth > 0 && dice.chance(15)) {
      const [yes, no] = [this.any(sort, 0), this.any(sort, 0)];
      if (yes && no) return node("if", sort, [this.bool(0), yes, no]);
    }
    const array = this.variable("array<ref<int>>");
    if (sort === "ref<int>" && array && (!known || dice.chance(50))) return element(array, this.int(depth));
    if (known && (sort.includes("ref") || dice.chance(50))) return known;
    if (sort === "Pair") return node("Pair", sort, [this.int(depth), this.int(depth)]);
    if (sort === "Option<int>")
      return dice.chance(75) ? node("Some", sort, [this.int(depth)]) : node("None", sort);
    return undefined;
  }

  int(depth = 1): Node {
    const { dice } = this;
    if (depth === 0 || dice.chance(55))
      return (dice.chance(60) && this.variable("int")) || int(dice.between(0, 3));
    const part = (): Node => this.int(depth - 1);
    const [pair, array] = [this.variable("Pair"), this.variable("array<ref<int>>")];
    return dice.any(
      () => node("+", "int", [part(), part()]),
      () => node("-", "int", [part(), part()]),
      () => node(dice.pick(["*", "/", "%"]), "int", [part(), int(2)]),
      () => node("if", "int", [this.bool(depth - 1), part(), part()]),
      () =>
        pair
          ? node(dice.pick(["left", "right"]), "int", [pair])
          : array
            ? node("len", "int", [array])
            : part(),
      () => named(dice.pick(["pure", "opaque"]), part()),
    );
  }

  bool(depth = 1): Node {
    const { dice } = this;
    if (depth === 0 || dice.chance(55))
      return (dice.chance(30) && this.variable("bool")) || this.comparison();
    const part = (): Node => this.bool(depth - 1);
    return dice.any(
      () => relate(dice.pick(["&&", "||"]), part(), part()),
      () => relate("not", part()),
      () => bool(dice.chance(50)),
      () => named(dice.pick(["pure", "opaque"]), part()),
      () => this.quantified(depth),
    );
  }

  /** Mostly of the innermost variable. */
  comparison(): Node {
    const { dice } = this;
    const inner = this.scope.findLast(() => dice.chance(60));
    const other =
      inner && !["int", "bool", "array<ref<int>>"].includes(inner.sort) && this.any(inner.sort, 0);
    if (inner && other && other !== inner) return relate(dice.pick(["==", "!="]), inner, other);
    const left = this.variable("int") ?? this.int(0);
    const drawn = this.int(0);
    const right = drawn === left || dice.chance(50) ? int(dice.between(0, 2)) : drawn;
    return relate(dice.pick(["==", "==", "!=", "<", "<="]), ...dice.shuffled([left, right]));
  }

  quantified(depth = 1): Node {
    const index = this.fresh("y", "int");
    const inner = this.with(index);
    const body = this.dice.chance(50) ? named("opaque", inner.bool(depth - 1)) : inner.bool(depth);
    return node(this.dice.pick(["forall", "some"]), "bool", [...this.bounds(), body], "", [index]);
  }

  bounds(): [Node, Node] {
    const { dice } = this;
    if (dice.chance(70)) return [int(0), int(dice.between(1, 2))];
    const from = this.int(0);
    return [from, dice.chance(50) ? node("+", "int", [from, int(1)]) : this.int()];
  }

  /** A term that `unknown` can make equal to any other. */
  pattern(unknown: Node): Node {
    const { dice } = this;
    const known = this.variable("int");
    if (unknown.sort !== "int" || dice.chance(known ? 30 : 70)) return unknown;
    const other = known && dice.chance(80) ? known : this.int();
    return node(dice.pick(["+", "+", "-"]), "int", dice.shuffled([unknown, other]));
  }
}
