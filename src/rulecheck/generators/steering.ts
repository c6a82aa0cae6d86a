// A proof that is steered by hand: a `manual` predicate, a `forall` statement, and ghost code at a crash point.
import { block, lines, type Family, type Workshop } from "./family.js";

function generate({ dice }: Workshop): string {
  const [first, second, limit] = [dice.between(1, 3), dice.between(4, 6), dice.between(7, 9)];
  const stored = dice.flaw("a predicate is folded though its fact is false") ? limit + 1 : second;
  const remembered = dice.flaw("a fold remembers what a call has changed") ? first : second;
  const isEager = dice.flaw("a `forall` statement claims more than its lemma gives");
  const passing = dice.flaw("ghost code at a crash point hides a wrong value") ? limit + 1 : first;
  const depth = dice.between(0, 2);
  const store = (value: number | string): string => `c := ${value}; flush c; fence_sync;`;
  const crash = "crash <PC> small(c)";
  return lines(
    "global x: ref<int> = 0;",
    `manual pred small(c: ref<int>) = exists v: int :: durable c |-> v ** v <= ${limit};`,
    "pred buried(c: ref<int>, k: int) = if k <= 0 { small(c) } else { buried(c, k - 1) };",
    "pure fn sum(n: int) -> int decreases n = if n <= 0 { 0 } else { n + sum(n - 1) };",
    "lemma above(n: int) requires n >= 0 ensures sum(n) >= n decreases n { if n > 0 { above(n - 1); } }",
    "lemma dig(c: ref<int>, k: int) requires buried(c, k) ensures small(c) decreases k",
    block("", "if k > 0 { dig(c, k - 1); }"),
    `fn wait(c: ref<int>, k: int) requires buried(c, k) ensures small(c) ${crash}`,
    block("", "on crash { dig(c, k); }", "fence;", "dig(c, k);"),
    `fn change(c: ref<int>) requires small(c) ensures small(c) ${crash}`,
    block(
      "",
      "unfold small(c);",
      "on crash { check true; }",
      store(passing),
      store(stored),
      "fold small(c);",
    ),
    "fn total(n: int) requires n >= 0",
    block(
      "",
      `forall m: int :: m >= 0 ==> sum(m) ${isEager ? ">" : ">="} m by { above(m); }`,
      `assert sum(n) ${isEager ? ">" : ">="} n;`,
    ),
    block(
      "main",
      "let c = x;",
      "total(1);",
      store(first),
      "fold small(c);",
      dice.chance(50) && lines("unfold small(c);", `assert !c == ${first};`, "fold small(c);"),
      `wait(c, ${depth});`,
      "change(c);",
      "unfold small(c);",
      remembered === first ? `assert !c == ${first};` : `assert !c <= ${limit};`,
    ),
    "recover requires small(x)",
    block("", "unfold small(x);", `assert !x <= ${limit};`),
  );
}

export const STEERING: Family = { name: "steering", needs: ["flush", "fence_sync", "PC"], generate };
