// One atomic cell whose protocol orders its values, and an observer that relies on the order.
import type { Dice } from "./dice.js";
import { TOKENS, block, lines, star, threads, tokens, type Family, type Workshop } from "./family.js";

type Branch = [clauses: string, body: string];

function writers(dice: Dice, once: boolean): { most: number; branches: Branch[] } {
  const holding = (value: number, body: string): Branch => [once ? `requires token(t${value})` : "", body];
  const raise = (to: number): string =>
    dice.slip(
      "a cas moves back",
      `let won = cas(c, ${to - 1}, ${to});`,
      `let won = cas(c, ${to - 1}, ${to % 2});`,
    );
  if (dice.flaw("two plain writes race"))
    return { most: 2, branches: [holding(1, "c := 1;"), holding(2, "c := 2;")] };
  if (dice.flaw("a plain write moves back"))
    return { most: 1, branches: [holding(1, "c := 1;"), ["", "c := 0;"]] };
  if (dice.chance(35)) return { most: 1, branches: [holding(1, "c := 1;")] };
  return { most: 2, branches: [holding(1, raise(1)), holding(2, raise(2))] };
}

/** Claims that hold only if the protocol's order is taken for what it is not. */
function lawless(has: Workshop["has"], order: string, claimed: string): string {
  const mode = has("owns") ? "ref" : "atomic";
  return lines(
    `protocol Steps: int for int {
      order(a, b) = ${order};
      kept(s, v) = s == v;
    }`,
    `global c: ${order === "a < b" ? "atomic" : mode}<int> = 0 with Steps;`,
    block("main", claimed),
  );
}

function generate({ dice, has }: Workshop): string {
  if (dice.flaw("the order is not reflexive")) return lawless(has, "a < b", "assert !c > 0;");
  if (dice.flaw("the order is not transitive")) {
    const steps = has("owns") ? ["c := 1;", "c := 2;"] : ["faa(c, 1);", "faa(c, 1);"];
    return lawless(has, "a == b || a + 1 == b", lines(steps, "assert !c != 2;"));
  }
  // Where a write must be ordered with those that land after it, tokens say that each value is written once.
  const once = has("owns") && !dice.flaw("a value may be written twice");
  const backwards = dice.flaw("a plain write moves back") || dice.flaw("a cas moves back");
  const { most, branches } = writers(dice, once && !backwards);
  const values = Array.from({ length: most + 1 }, (_, i) => i);
  const unique = once && !backwards ? values.map((value) => `(v == ${value} ==> token(t${value}))`) : [];
  const look = (): string => dice.pick(["!c", "!c", "!c", `if cas(c, 7, 7) { 7 } else { !c }`]);
  const observer = lines(
    `let a = ${look()};`,
    `let b = ${look()};`,
    `assert a ${dice.slip("the observer expects no change", "<=", "==")} b;`,
    `assert b ${dice.slip("the observer overlooks a value", "<=", "<")} ${most};`,
    dice.slip("one write is read twice", "", "assert a != b;"),
  );
  return lines(
    TOKENS,
    `protocol Rising: int for int {
      order(a, b) = a <= b || b >= ${most};
      kept(s, v) = ${star(`s == v && 0 <= v && v <= ${most}`, unique)};
    }`,
    tokens(...values.map((value) => `t${value}`)),
    "global c: atomic<int> = 0 with Rising;",
    block("main", threads(dice, [...branches, ["", observer]])),
  );
}

export const ORDERS: Family = { name: "orders", needs: ["observed"], generate };
