// A counter on weak persistent memory, whose root points to a read-only cell that holds its value.
import { block, lines, type Family, type Workshop } from "./family.js";

const EFFECT = "take_effect(this_call);";

function generate({ dice }: Workshop): string {
  const step = dice.between(1, 2);
  const isVolatile = dice.flaw("the root's assertion need not survive a crash");
  const order = (flush: string, fence: string): string[] =>
    isVolatile ? [] : [dice.slip(flush, "flush cell;"), dice.slip(fence, "fence;")];
  const publish = dice.slip(
    "a plain write in place of the cas",
    `cas(top, seen, cell) with ghost { if result { ${EFFECT} } }`,
    `{ top := cell with ghost { ${EFFECT} }; true }`,
  );
  const unchanged = dice.flaw("a read changes the state");
  const bump = unchanged
    ? lines(`let seen = !top with ghost { ${EFFECT} };`)
    : lines(
        "let seen = !top;",
        "fence;",
        `let cell = ref(!seen + ${step});`,
        order("a cell is published unflushed", "a cell is published unfenced"),
        `let won = ${publish};`,
        "if not won { bump(top); }",
      );
  const look = dice.pick([
    [`let seen = !top with ghost { ${EFFECT} };`, "!seen"],
    [
      "let seen = !top with ghost { could_answer(this_call); };",
      "let n = !seen;",
      "answer(this_call, n);",
      "n",
    ],
  ]);
  const wait = (who: string): string[] => [
    dice.slip(`${who} does not flush`, "flush top;"),
    dice.slip(`${who} does not wait`, "fence_sync;", "fence;"),
  ];
  return lines(
    block(
      "object Counter",
      "criterion = buffered; initial = zero; constructor = make; sync = sync; invariant = is_counter;",
      "operation bump = bump_spec; operation get = get_spec; operations = 3;",
    ),
    "pure fn zero() -> int = 0;",
    `pure fn bump_spec(n: int) -> (int, ()) = (n + ${step}, ());`,
    "pure fn get_spec(n: int) -> (int, int) = (n, n);",
    isVolatile
      ? "knowledge pred holds(n: int, cell: ref<int>) = readonly cell |-> n;"
      : "knowledge stable pred holds(n: int, cell: ref<int>) = flushed readonly cell |-> n;",
    "knowledge pred is_counter(top: atomic<ref<int>>, limit: int) = is_root(top, holds) ** survives(top) ** thread_count(limit);",
    block(
      "fn make(threads: int) -> atomic<ref<int>>",
      "let cell = ref(0);",
      "flush cell;",
      "fence;",
      "let top = atomic(cell) with (root_of = holds);",
      wait("the constructor"),
      "top",
    ),
    block("fn sync(top: atomic<ref<int>>)", wait("a sync")),
    block("fn bump(top: atomic<ref<int>>)", bump),
    block(
      "fn get(top: atomic<ref<int>>, thread: int) -> int",
      "assert thread >= 0;",
      "check thread < limit;",
      [...look],
    ),
  );
}

export const ROOTS: Family = { name: "roots", needs: ["is_root"], generate };
