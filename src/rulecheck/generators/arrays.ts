// Arrays of any length under iterated ownership: loops, early exits and range flushes.
import type { Dice } from "./dice.js";
import { block, lines, par, star, type Family, type Workshop } from "./family.js";

interface Shape {
  element: string;
  initial: string;
  /** From an element to its cell. */
  field: string;
}

const SHAPES: Shape[] = [
  { element: "ref<int>", initial: "ref(0)", field: "" },
  { element: "ref<int>", initial: "ref(0)", field: "" },
  { element: "atomic<int>", initial: "atomic(0)", field: "" },
  { element: "Slot", initial: "Slot { key: ref(0), spare: ref(0) }", field: ".key" },
];

const each = (from: string, to: string, body: string): string =>
  `(forall k: int :: ${from} <= k && k < ${to} ==> ${body})`;

const WITHIN = "0 <= lo && lo <= hi && hi <= len(a)";

function finder(dice: Dice, { element, field }: Shape): string {
  const owned = each("0", "len(a)", `a[k]${field} |-> if lo <= k && k < hi { 5 } else { 0 }`);
  const found = dice.slip("a search gives the next index", "i", "i + 1");
  const head = lines("for i in 0..len(a)", `invariant ${owned} ** i <= lo`);
  const body = dice.chance(50)
    ? lines(block(head, `if !a[i]${field} == 5 { return ${found}; }`), "-1")
    : lines(
        "var at = -1;",
        block(`${head} ** at == -1`, `if !a[i]${field} == 5 { at = ${found}; break; }`),
        "at",
      );
  return lines(
    `fn find(a: array<${element}>, lo: int, hi: int) -> int`,
    `requires ${WITHIN} && lo < hi ** ${owned}`,
    `ensures ${owned} ** result == lo`,
    block("", body),
  );
}

function filler(dice: Dice, { element, field }: Shape, persistent: boolean): string {
  const cell = `a[k]${field}`;
  const durable = persistent ? "durable " : "";
  const strategy = persistent ? dice.pick(["range", "range", "flush each", "sync each"]) : "none";
  const sync = persistent && dice.slip("no fence", "fence_sync;");
  const flush = strategy.endsWith("each") && dice.slip("no flush", `flush a[i]${field};`);
  const written =
    strategy === "range" || strategy === "flush each" ? `changed(${cell}, 0, 5)` : `${durable}${cell} |-> 5`;
  const short = dice.pick(["lo + 1..hi", "lo..hi - 1"]);
  const range = persistent ? dice.slip("a range flush falls short", "lo..hi", short) : "";
  const to = dice.slip(
    "a loop stops early",
    dice.slip("a loop runs once too often", "hi", "hi + 1"),
    "hi - 1",
  );
  const flushAll =
    field === ""
      ? `flush a[${range}];`
      : block(
          lines(
            `for i in ${range}`,
            `invariant ${each("lo", "i", `durable ${cell} |-> 5`)} ** ${each("i", "hi", written)}`,
          ),
          `flush a[i]${field};`,
          sync,
        );
  return lines(
    `fn fill(a: array<${element}>, lo: int, hi: int)`,
    `requires ${WITHIN} ** ${each("lo", "hi", `${durable}${cell} |-> 0`)}`,
    `ensures ${each("lo", "hi", `${durable}${cell} |-> 5`)}`,
    persistent &&
      `crash <PC> ${each("lo", "hi", `exists u: int :: durable ${cell} |-> u ** (u == 0 || u == 5)`)}`,
    "{",
    `for i in lo..${to}`,
    `invariant ${each("lo", "i", written)} ** ${each("i", "hi", `${durable}${cell} |-> 0`)}`,
    block(
      "",
      persistent && dice.slip("a stray write comes first", "", `a[i]${field} := 9;`),
      `a[i]${field} := 5;`,
      flush,
      strategy === "sync each" && sync,
    ),
    persistent && strategy !== "sync each" && [strategy === "range" ? flushAll : "", sync || ""],
    "}",
  );
}

function generate({ dice, has }: Workshop): string {
  const persistent = has("changed");
  const shape = dice.pick(SHAPES);
  const length = dice.between(2, 4);
  const lo = dice.below(length - 1);
  const hi = dice.between(lo + 2, length);
  const at = (i: number | string): string => `t[${i}]${shape.field}`;
  const expected = (i: number): number => (lo <= i && i < hi ? 5 : 0);
  const indices = Array.from({ length }, (_, i) => i);
  const isGlobal = persistent || dice.chance(50);
  const isSplit = !persistent && dice.chance(50);
  const searches = !persistent || dice.chance(25);
  const recovers = persistent && !searches;
  const half = (from: number, to: number): [string, string] => [
    `requires ${each(`${from}`, `${to}`, `${at("k")} |-> 0`)} ensures ${each(`${from}`, `${to}`, `${at("k")} |-> 5`)}`,
    `fill(t, ${from}, ${to});`,
  ];
  const fill = isSplit
    ? par([half(lo, lo + 1), half(dice.flaw("two ranges overlap") ? lo : lo + 1, hi)])
    : `fill(t, ${lo}, ${hi});`;
  const probe = dice.below(length);
  const allowed = (i: string, value: string): string =>
    `(${value} == 0 || ${value} == 5) && (d == 1 && ${lo} <= ${i} && ${i} < ${hi} ==> ${value} == 5)`;
  const overlooked =
    recovers && dice.slip("a crash state is overlooked", "", `assert !${at(lo)} == !${at(lo + 1)};`);
  const checks = indices.map((i) => `assert !${at(i)} == ${expected(i)} || !done == 0 && !${at(i)} == 0;`);
  const cells = each("0", `${length}`, `exists u: int :: durable ${at("k")} |-> u ** ${allowed("k", "u")}`);
  const requires = `requires exists d: int :: ${star("durable done |-> d", "(d == 0 || d == 1)", cells)}`;
  const recovery = dice.chance(50)
    ? block("recover", checks, overlooked)
    : lines(
        "recover",
        requires,
        block(
          "",
          checks.filter((_, i) => expected(i) > 0),
          overlooked,
          `${at(probe)} := 5;`,
        ),
      );
  return lines(
    shape.field && "struct Slot { key: ref<int>, spare: ref<int> }",
    isGlobal && `global t: array<${shape.element}> = array(${length}, ${shape.initial});`,
    "global done: ref<int> = 0;",
    filler(dice, shape, persistent),
    searches && finder(dice, shape),
    block(
      "main",
      !isGlobal && `let t = array(${length}, ${shape.initial});`,
      fill,
      "done := 1;",
      searches && `assert find(t, ${lo}, ${hi}) == ${lo};`,
      indices.map((i) => `assert !${at(i)} == ${expected(i)};`),
      dice.slip("an index is out of bounds", "", `let beyond = !${at(dice.pick([length, -1]))};`),
    ),
    recovers && recovery,
  );
}

export const ARRAYS: Family = { name: "arrays", needs: ["points_to"], generate };
