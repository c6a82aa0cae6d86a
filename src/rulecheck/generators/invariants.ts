// Atomic cells in an invariant, which a thread opens for one step at a time.
import { TOKENS, block, lines, star, threads, tokens, type Family, type Workshop } from "./family.js";

const opened = (body: string): string => `open inv(shared) { ${body} }`;

/** The data travels at the view that the flag stores. */
function messages({ dice }: Workshop): string {
  const isSubjective = dice.flaw("the invariant is not objective");
  const sent = isSubjective ? "data |-> 37" : "(data |-> 37) @ V";
  const send = opened(dice.pick(["flag := 1;", "let won = cas(flag, 0, 1);"]));
  const look = dice.pick(["!flag == 1", "cas(flag, 1, 1)", "faa(flag, 0) == 1"]);
  const receive = lines(
    `let ready = ${opened(dice.slip("the reader does not wait", look, "!flag >= 0"))};`,
    block("if ready", "assert !data == 37;", "data := 38;"),
  );
  const rival = dice.flaw("two threads claim the data");
  return lines(
    TOKENS,
    tokens("claim"),
    "global data: ref<int> = 0;",
    "global flag: atomic<int> = 0;",
    `pred shared() = exists v: int, V: View :: stores(flag, v, V) ** (v == 0 || v == 1) ** (v == 1 ==> (token(claim) || ${sent}));`,
    block(
      "main",
      "establish(shared);",
      threads(dice, [
        ["", lines(dice.flaw("the signal comes first") ? [send, "data := 37;"] : ["data := 37;", send])],
        ["requires token(claim)", receive],
        ...(rival ? [["", receive] as const] : []),
      ]),
    ),
  );
}

/** A counter that is always even. */
function counters({ dice }: Workshop): string {
  const isPlain = dice.flaw("a non-atomic cell is in the invariant");
  const step = dice.pick([1, 2, 3]);
  const bump = (): string =>
    dice.slip(
      "two steps in one opening",
      opened(dice.pick([`let n = faa(a, ${2 * step});`, `let won = cas(a, 0, ${2 * step});`])),
      opened(`faa(a, ${2 * step - 1}); faa(a, 1);`),
    );
  const writer = isPlain ? opened("a := 2;") : bump();
  const broken = dice.slip("the invariant is not restored", "", opened("a := 1;"));
  const nested = dice.slip("one invariant is opened twice", "", opened(opened("assert false;")));
  if (dice.flaw("an invariant is opened that was never made"))
    return lines("pred shared() = false;", block("main", opened("assert false;")));
  const reader = lines(`let seen = ${opened("!a")};`, "assert seen % 2 == 0;", nested);
  return lines(
    `global a: ${isPlain ? "ref" : "atomic"}<int> = 0;`,
    `pred shared() = exists n: int :: ${star("a |-> n", "n % 2 == 0")};`,
    block(
      "main",
      dice.chance(50) && "establish(shared);",
      threads(dice, [
        ["requires inv(shared)", lines(writer, broken)],
        ["requires inv(shared)", reader],
      ]),
    ),
  );
}

export const INVARIANT_MESSAGES: Family = {
  name: "invariant-messages",
  needs: ["inv", "stores"],
  generate: messages,
};
export const INVARIANT_COUNTERS: Family = { name: "invariant-counters", needs: ["inv"], generate: counters };
