// Calls and loops with contracts. The claims are those of the flawless code, so a flaw breaks them.
import { claim, recoveryFrom } from "./claims.js";
import type { Dice } from "./dice.js";
import { block, lines, par, star, type Family, type Workshop } from "./family.js";

/** A function that takes durable cells and leaves them so, once the rest of its `call` has run. */
interface Procedure {
  declaration: string;
  call(a: string, b: string): string;
}

type Maker = (dice: Dice, name: string, mode: string) => Procedure;

const leaves = (cell: string, claimed: string): string =>
  `<PC> exists u: int :: durable ${cell} |-> u ** (${claimed})`;

function persist(dice: Dice, cell: string): string {
  return lines(dice.slip("no flush", `flush ${cell};`), dice.slip("no fence", "fence_sync;"));
}

function store(dice: Dice, mode: string, value: string): string {
  const others = mode === "atomic" ? [`faa(a, ${value} - !a);`, `let won = cas(a, !a, ${value});`] : [];
  const write = dice.pick([`a := ${value};`, ...others]);
  return lines(dice.slip("a stray write comes first", "", "a := 9;"), write);
}

/** Leaves part of the work of persisting to its caller, and says how much. */
const setter: Maker = (dice, name, mode) => {
  const flush = dice.slip("no flush", "flush a;");
  const all = persist(dice, "a");
  const [ensures, inside, outside] = dice.pick([
    ["durable a |-> n", all, ""],
    ["history(a, [old, n])", "", all],
    ["changed(a, old, n)", "", all],
    ["changed(a, old, n) ** <PFS> survives(a)", flush, all],
    ["exists h: seq<int> :: history(a, h) ** (h == [old, n] || h == [n])", flush, all],
  ]);
  const value = dice.between(1, 3);
  return {
    declaration: lines(
      `fn ${name}(a: ${mode}<int>, n: int)`,
      "given old: int",
      "requires durable a |-> old",
      `ensures ${ensures}`,
      `crash ${leaves("a", "u == old || u == n")}`,
      block("", store(dice, mode, "n"), inside),
    ),
    call: (a) => lines(`${name}(${a}, ${value});`, outside.replace("flush a", `flush ${a}`)),
  };
};

/** Writes two cells, and promises the order in which they persist. */
const ordered: Maker = (dice, name, mode) => ({
  declaration: lines(
    `fn ${name}(a: ${mode}<int>, b: ${mode}<int>, n: int)`,
    "given va: int, vb: int",
    "requires durable a |-> va ** durable b |-> vb",
    "ensures durable a |-> n ** durable b |-> n",
    "crash <PC> exists u: int, w: int :: durable a |-> u ** durable b |-> w **",
    "(u == va && w == vb || u == n && (w == vb || w == n))",
    block(
      "",
      store(dice, mode, "n"),
      dice.slip("no flush", "flush a;"),
      dice.slip("no fence between two writes", "fence;"),
      "b := n;",
      persist(dice, "b"),
    ),
  ),
  call: (a, b) => `${name}(${a}, ${dice.slip("two arguments are one cell", b, a)}, 4);`,
});

/** Counts up by a loop or by recursion. */
const counter: Maker = (dice, name, mode) => {
  const step = lines(store(dice, mode, "!a + 1"), persist(dice, "a"));
  const bound = dice.slip("a loop runs once too often", "n", "n + 1");
  const invariant = "invariant durable a |-> old + i";
  const body = dice.pick([
    lines(
      "var i = 0;",
      `while i < ${bound}`,
      `${invariant} ** 0 <= i && i <= n`,
      block("", step, "i = i + 1;"),
    ),
    lines(`for i in 0..${bound}`, invariant, block("", step)),
    lines(
      "var i = 0;",
      "while true",
      `${invariant} ** 0 <= i && i <= n`,
      block("", `if i == ${bound} { ${dice.pick(["break", "return"])}; }`, step, "i = i + 1;"),
    ),
    block(`if 0 < ${bound}`, step, `${name}(a, n - 1);`),
  ]);
  const times = dice.between(1, 2);
  return {
    declaration: lines(
      `fn ${name}(a: ${mode}<int>, n: int)`,
      "given old: int",
      "requires durable a |-> old ** n >= 0",
      "ensures durable a |-> old + n",
      `crash ${leaves("a", "old <= u && u <= old + n")}`,
      block("", body),
    ),
    call: (a) => `${name}(${a}, ${times});`,
  };
};

/** Reads through fractions, which may be of one cell. */
const reader: Maker = (dice, name, mode) => {
  const half = (cell: string, value: string): string => `durable ${cell} |->[1/2] ${value}`;
  const both = star(half("a", "va"), half("b", "vb"));
  const isAliased = dice.chance(50);
  return {
    declaration: lines(
      `fn ${name}(a: ${mode}<int>, b: ${mode}<int>) -> int`,
      "given va: int, vb: int",
      `requires ${both}`,
      `ensures ${both} ** result == va + vb`,
      `crash <PC> (${both})`,
      block("", "let sum = !a + !b;", dice.slip("a write with half of a cell", "", "a := 9;"), "sum"),
    ),
    call: (a, b) => `assert ${name}(${a}, ${isAliased ? a : b}) == !${a} + !${isAliased ? a : b};`,
  };
};

/** Passes a closure that must meet a contract. */
const higherOrder: Maker = (dice, name, mode) => {
  const clauses = (by: number): string[] => [
    "given old: int",
    "requires durable a |-> old",
    `ensures durable a |-> old + ${by}`,
    `crash ${leaves("a", `old <= u && u <= old + ${by}`)}`,
  ];
  const closure = lines(`|a: ${mode}<int>| {`, store(dice, mode, "!a + 1"), persist(dice, "a"), "}");
  return {
    declaration: lines(
      `fn ${name}(f: fn(${mode}<int>) -> (), a: ${mode}<int>)`,
      clauses(2),
      `requires spec f(a: ${mode}<int>) -> () { ${clauses(1).join(" ")} }`,
      block("", "f(a);", "f(a);"),
    ),
    call: (a) => `${name}(${closure}, ${a});`,
  };
};

const CELLS = ["x", "y", "z"];

function draft(dice: Dice): { declarations: string; body: string; isExact: boolean } {
  const mode = dice.pick(["ref", "ref", "atomic"]);
  const makers = [setter, setter, ordered, ordered, counter, counter, reader, higherOrder];
  const procedures = dice.several(1, 2, (i) => dice.pick(makers)(dice, `f${i}`, mode));
  const call = (procedure: Procedure): string => {
    const [a = "x", b = "y"] = dice.shuffled(["x", "y"]);
    return procedure.call(a, b);
  };
  const calls = [...procedures, ...dice.several(0, 1, () => dice.pick(procedures))].map(call);
  const mark = lines("z := 1;", "flush z;", "fence_sync;");
  const isParallel = dice.chance(15);
  const other = isParallel ? dice.slip("two threads share a cell", mark, mark.replaceAll("z", "x")) : "";
  return {
    declarations: lines(
      CELLS.map((cell) => `global ${cell}: ${mode}<int> = 0;`),
      procedures.map(({ declaration }) => declaration),
    ),
    body: isParallel
      ? par([
          ["", lines(calls)],
          ["", other],
        ])
      : lines(calls, mark),
    isExact: !isParallel,
  };
}

function generate({ dice, observe }: Workshop): string {
  const flawless = draft(dice.flawless());
  const { declarations, body, isExact } = draft(dice);
  const { finalStates, crashStates } = observe(lines(flawless.declarations, block("main", flawless.body)));
  const ending = `assert ${claim(dice, "the final state is mistaken", finalStates, CELLS, 2)};`;
  const width = isExact ? dice.between(2, 3) : 1;
  const recovery = dice.chance(50)
    ? recoveryFrom(dice, crashStates, CELLS, width)
    : block("recover", `assert ${claim(dice, "a crash state is overlooked", crashStates, CELLS, width)};`);
  return lines(declarations, block("main", body, ending), recovery);
}

export const CONTRACTS: Family = { name: "contracts", needs: ["history", "changed", "PFS"], generate };
