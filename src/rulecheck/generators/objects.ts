// Objects that are proved by tickets. The bounded check judges their histories.
import { block, lines, type Family, type Workshop } from "./family.js";

const opened = (body: string): string => `open inv(shared) { ${body} }`;
const EFFECT = "take_effect(this_call);";

/** A counter with no crashes. */
function counter({ dice }: Workshop): string {
  const step = dice.between(1, 3);
  const early = `let n = ${opened("!c")};`;
  const next = dice.any(
    () =>
      dice.slip("the result is not the one that took effect", "", "1 + ") +
      opened(`${EFFECT} faa(c, ${step})`),
    () =>
      lines(
        early,
        `if ${opened(`cas(c, n, n + ${step}) with ghost { if result { ${EFFECT} } }`)} { n } else { next(limit) }`,
      ),
  );
  const wrongNext = [
    dice.flaw("an update is lost") && lines(early, `${opened(`c := n + ${step}; ${EFFECT}`)};`, "n"),
    dice.flaw("a call takes effect twice") && opened(`${EFFECT} ${EFFECT} faa(c, ${2 * step})`),
    dice.flaw("a call that changes the state is answered afterwards") &&
      lines(`let n = ${opened("could_answer(this_call); !c")};`, "answer(this_call, n);", "n"),
  ].find(Boolean);
  const noted = dice.slip("an answer that no moment gave", "n", "n + 1");
  const get = lines(
    `let n = ${opened("could_answer(this_call); !c")};`,
    `answer(this_call, ${noted});`,
    noted,
  );
  const numbers = lines(
    `assert 0 <= thread && thread < ${dice.slip("a thread's number is overstated", "limit", "limit - 1")};`,
    dice.slip("a thread's number is understated", "", "assert thread > 0;"),
  );
  return lines(
    block(
      "object Counter",
      "criterion = linearizable; initial = zero; constructor = make; invariant = is_counter; operations = 3;",
      "operation next = next_spec; operation get = get_spec;",
    ),
    "pure fn zero() -> int = 0;",
    `pure fn next_spec(n: int) -> (int, int) = (n + ${step}, n);`,
    "pure fn get_spec(n: int) -> (int, int) = (n, n);",
    "global c: atomic<int> = 0;",
    "pred shared() = exists n: int :: c |-> n ** state(n);",
    "knowledge pred is_counter(limit: int) = inv(shared) ** thread_count(limit);",
    "fn make(threads: int) -> int { threads }",
    block("fn next(limit: int) -> int", wrongNext || next),
    block("fn get(limit: int, thread: int) -> int", numbers, get),
  );
}

/** A flag that is raised for good. The ticket of the call that raises it waits for a flush, or for the recovery. */
function flag({ dice }: Workshop): string {
  const raised = "t.call == Call::raise ** if saved { answered(t, ()) } else { pending(t) }";
  const claim = "if result { set_ghost_var(by, Some(this_call)); discard(by, Some(this_call)); }";
  const open = (body: string): string => `open inv(shared(by)) { ${body} }`;
  const persist = (flaw: string): string =>
    block(
      "open inv(shared(by))",
      !dice.flaw(flaw) && "flush c;",
      "obtain first: Option<Ticket>, saved: bool :: ghost_value(by, first) ** state(saved);",
      "ghost match first { Some(t) => if not saved { take_effect(t); }, None => {} }",
      `ghost if first != Some(this_call) { ${EFFECT} }`,
    );
  const share = lines(
    "let no_one: Option<Ticket> = None;",
    "let by = new_ghost_var(no_one);",
    "if up { discard(by, no_one); }",
    "establish_durable(shared(by), left);",
  );
  return lines(
    'import "std/ghost/fraction.spr";',
    block(
      "object Flag",
      "initial = lowered; constructor = start; recovery = restart; invariant = is_flag; recoverable = left;",
      `operation raise = raise_spec; operation is_up = is_up_spec; operations = ${dice.between(3, 4)};`,
    ),
    "pure fn lowered() -> bool = false;",
    "pure fn raise_spec(up: bool) -> (bool, ()) = (true, ());",
    "pure fn is_up_spec(up: bool) -> (bool, bool) = (up, up);",
    "global c: atomic<bool> = false;",
    "pred shared(by: Name) = exists saved: bool, up: bool, first: Option<Ticket> :: state(saved) ** changed(c, saved, up) **",
    `if up { ghost_value(by, first) ** match first { Some(t) => ${raised}, None => saved } } else { ghost_var(by, 1, first) ** not saved };`,
    "knowledge pred is_flag(by: Name) = inv(shared(by));",
    "pred waiting(t: Ticket) = pending(t) ** t.call == Call::raise;",
    "pred left() = exists saved: bool, up: bool :: state(saved) ** durable c |-> up ** (saved ==> up) ** (up != saved ==> waiting(_)) ** thread_count(_);",
    "lemma share() given up: bool requires state(up) ** durable c |-> up ** thread_count(_)",
    block("ensures exists by: Name :: is_flag(by) ** promised(left)", share),
    block("fn start(threads: int)", "share();"),
    block(
      "fn restart()",
      "obtain saved: bool, up: bool :: state(saved) ** durable c |-> up;",
      "ghost if up != saved { obtain t: Ticket :: waiting(t); take_effect(t); }",
      dice.slip("the recovery takes back what was saved", "", "c := false; flush c;"),
      "share();",
    ),
    block(
      "fn raise()",
      open(`cas(c, false, true) with ghost { ${claim} };`),
      persist("a write is not flushed"),
    ),
    block(
      "fn is_up() -> bool",
      `let up = ${open(`!c with ghost { if not result { ${EFFECT} } }`)};`,
      block("if up", persist("a read trusts a write that may be lost")),
      "up",
    ),
  );
}

const NEEDS = ["pending", "inv"];

export const OBJECTS: Family = { name: "objects", needs: NEEDS, generate: counter };
export const DURABLE_OBJECTS: Family = { name: "durable-objects", needs: NEEDS, generate: flag };
