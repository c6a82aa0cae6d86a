import { reportResult } from "../../src/output/json.js";
import { notesOn } from "../../src/output/verdict.js";
import { memoryStore } from "../../src/cache/store.js";
import { errorsOf, expectVerdict, verifySource } from "../support/verify.js";

const COUNTER = `logic sequential;
object Counter {
  criterion = linearizable;
  initial = zero;
  operation next = next_spec;
  operation get = get_spec;
  invariant = is_counter;
}
pure fn zero() -> int = 0;
pure fn next_spec(n: int) -> (int, int) = (n + 1, n);
pure fn get_spec(n: int) -> (int, int) = (n, n);
global c: atomic<int> = 0;
pred shared() = exists n: int :: c |-> n ** state(n);
knowledge pred is_counter() = inv(shared);
fn next() -> int { open inv(shared) { take_effect(this_call); faa(c, 1) } }
fn get() -> int { open inv(shared) { take_effect(this_call); !c } }
`;
const NEXT = "{ open inv(shared) { take_effect(this_call); faa(c, 1) } }";
const GET = "{ open inv(shared) { take_effect(this_call); !c } }";

/** A register whose writes are durable at once, since only one value is ever written. */
const DURABLE = `logic sequential;
object Fixed {
  initial = zero;
  constructor = make;
  recovery = reopen;
  operation get = get_spec;
  invariant = is_fixed;
  recoverable = left;
}
pure fn zero() -> int = 0;
pure fn get_spec(n: int) -> (int, int) = (n, n);
pred left(c: ref<int>) = exists n: int :: durable c |-> n ** state(n);
knowledge pred is_fixed(c: ref<int>) = inv(left(c));
fn make() -> ref<int> { let c = ref(0); flush c; establish_durable(left(c), left(c)); c }
fn reopen(c: ref<int>) { establish_durable(left(c), left(c)); }
fn get(c: ref<int>) -> int { open inv(left(c)) { take_effect(this_call); !c } }
`;
const REOPEN = "{ establish_durable(left(c), left(c)); }\nfn get";

type Edit = [from: string, to: string];

function edited(text: string, ...edits: Edit[]) {
  return edits.reduce((before, [from, to]) => {
    expect(before.split(from)).toHaveLength(2);
    return before.replace(from, () => to);
  }, text);
}

const adding = (text: string): Edit => ["pure fn zero()", `${text}\npure fn zero()`];
const entry = (text: string): Edit => ["initial = zero;", `initial = zero; ${text}`];
const unitStore = memoryStore();
const codesOf = (result) => [...new Set(errorsOf(result).map((error) => error.split(":")[1]))];

test("the verdict names the criterion, and JSON says which objects are proved", async () => {
  const result = await expectVerdict(
    edited(COUNTER, adding("object Plain { initial = zero; operation get = get_spec; }")),
    { unitStore },
  );
  expect(reportResult(result).objects).toEqual([
    { name: "Counter", criterion: "linearizable", proved: true },
    { name: "Plain", criterion: "durable", proved: false },
  ]);
  expect(notesOn(result)).toEqual([
    "the object `Counter` is proved linearizable, for any number of threads and calls",
    expect.stringContaining("`Plain` is not checked here"),
  ]);
  expect(notesOn(await expectVerdict(DURABLE, { unitStore }))).toEqual([
    "the object `Fixed` is proved durably linearizable, for any number of threads, calls and crashes",
  ]);
});

test("when a proof fails, the bounded check shows the history if the code is wrong", async () => {
  const racy =
    "{ let n = open inv(shared) { !c }; open inv(shared) { c := n + 1; take_effect(this_call); } n }";
  const result = await verifySource(edited(COUNTER, [NEXT, racy]), { explore: true, unitStore });
  expect(result.objects).toMatchObject([{ proved: false, bounded: "unsafe" }]);
  expect(result.diagnostics.at(-1)).toMatchObject({ code: "history.unexplained", blame: "program" });
  expect(result.diagnostics.at(-1)!.execution!.explanation!.join("\n")).toContain("returns 0 from next()");
});

test("and says so if it finds the code right", async () => {
  const unproved = edited(COUNTER, [NEXT, "{ open inv(shared) { faa(c, 1) } }"]);
  const result = await verifySource(unproved, { explore: true, unitStore });
  expect(codesOf(result)).not.toContain("history.unexplained");
  expect(notesOn(result)[0]).toContain("the fault may lie in the proof");
});

test("an error quotes the generated clause, at the operation's name", async () => {
  const { diagnostics } = await verifySource(edited(COUNTER, [GET, "{ 0 }"]), { unitStore });
  expect(diagnostics).toMatchObject([
    { conjunct: "answered(this_call, result)", span: { line: 16, column: 4 } },
  ]);
});

test("an object is proved though `main` is not, and `main` has no ticket", async () => {
  const result = await verifySource(`${COUNTER} main { next(); }`, { unitStore });
  expect(codesOf(result)).toEqual(["precondition.failed"]);
  expect(result.objects).toMatchObject([{ proved: true }]);
});

test("a stored result does not outlive a change to the object or to a global", async () => {
  await expectVerdict(COUNTER, { unitStore });
  const edits: Edit[] = [
    ["operation get = get_spec", "operation get = next_spec"],
    ["global c: atomic<int> = 0", "global c: atomic<int> = 1"],
    ["zero() -> int = 0", "zero() -> int = 1"],
    ["criterion = linearizable", "criterion = durable"],
  ];
  for (const edit of edits)
    expect((await verifySource(edited(COUNTER, edit), { unitStore })).status).toBe("failed");
});

// prettier-ignore
const PROVED: [title: string, text: string, ...edits: Edit[]][] = [
  ["an answer that an earlier moment justifies", COUNTER,
    [GET, "{ let n = open inv(shared) { could_answer(this_call); !c }; open inv(shared) { !c }; answer(this_call, n); n }"]],
  ["an operation that waits until it can take effect", COUNTER,
    ["get_spec(n: int) -> (int, int) =", "get_spec(n: int) -> (int, int) requires n > 0 ="],
    [GET, "{ let n = open inv(shared) { !c with ghost { if result > 0 { take_effect(this_call); } } }; if n > 0 { n } else { get() } }"]],
  ["a thread's number, which is below the constructor's", COUNTER,
    entry("constructor = make;"), ["fn get()", "fn get(thread: int)"], ["is_counter() =", "is_counter(n: int) = thread_count(n) **"],
    adding("fn make(threads: int) { assert threads > 0; }"),
    [GET, `{ check 0 <= thread && thread < n; ${GET} }`]],
  ["a sync, which needs no proof", DURABLE, entry("criterion = buffered; sync = sync;"), adding("fn sync(c: ref<int>) { }")],
  ["a file with its own `Ticket` and `state`", COUNTER,
    adding("struct Ticket { n: int } fn other(state: Ticket) -> int { state.n }")],
];

test.each(PROVED)("prove %s", async (_, text, ...edits) => {
  await expectVerdict(edited(text, ...edits), { unitStore });
});

// prettier-ignore
const REFUSED: [title: string, code: string, text: string, ...edits: Edit[]][] = [
  ["a call that never takes effect", "postcondition.failed", COUNTER, [GET, "{ open inv(shared) { !c } }"]],
  ["a call that takes effect twice", "precondition.failed", COUNTER,
    [NEXT, "{ open inv(shared) { take_effect(this_call); take_effect(this_call); faa(c, 2) } }"]],
  ["a result other than the one that it took effect with", "postcondition.failed", COUNTER, [NEXT, `{ let n = ${NEXT}; n + 1 }`]],
  ["an effect on a state that was seen earlier", "open.failed", COUNTER,
    [NEXT, "{ let n = open inv(shared) { !c }; open inv(shared) { c := n + 1 with ghost { take_effect(this_call); }; } n }"]],
  ["`could_answer` for a call that changes the state", "precondition.failed", COUNTER,
    [NEXT, "{ let n = open inv(shared) { could_answer(this_call); !c }; answer(this_call, n); n }"]],
  ["an answer that another call noted", "ghost.failed", COUNTER,
    adding("lemma steal(t: Ticket, u: Ticket) requires pending(t) ** pending(u) ** could_be(u, 0) { answer(t, 0); }")],
  ["an answer that no moment gave", "ghost.failed", COUNTER,
    [GET, "{ let n = open inv(shared) { could_answer(this_call); !c }; answer(this_call, n + 1); n + 1 }"]],
  ["an answer after an effect", "ghost.failed", COUNTER,
    [GET, "{ let n = open inv(shared) { could_answer(this_call); take_effect(this_call); !c }; answer(this_call, n); n }"]],
  ["an effect in a state that the specification does not allow", "precondition.failed", COUNTER,
    ["get_spec(n: int) -> (int, int) =", "get_spec(n: int) -> (int, int) requires n > 0 ="]],
  ["a ticket that is made up", "precondition.failed", COUNTER,
    [NEXT, "{ open inv(shared) { take_effect(Ticket { id: this_call.id, call: Call::get }); faa(c, 0) } }"]],
  ["a ticket that is copied", "predicate.quality", COUNTER, adding("knowledge pred copy(t: Ticket) = pending(t);")],
  ["a second state", "postcondition.failed", COUNTER, ["is_counter() = inv(shared)", "is_counter() = inv(shared) ** inv(spare)"],
    adding("pred spare() = state(0);")],
  ["a state in a ghost global", "precondition.failed", COUNTER,
    adding("lemma forge() -> int requires state(0) { 0 } ghost global forged: int = forge();")],
  ["a constructor that asks for more than it gets", "precondition.failed", COUNTER,
    entry("constructor = make;"), adding("fn make() requires false { }")],
  ["a first state with a precondition that is false", "precondition.failed", COUNTER,
    ["zero() -> int = 0", "zero() -> int requires false ensures false = 1"]],
  ["an invariant that is no knowledge", "predicate.quality", COUNTER, ["is_counter() = inv(shared)", "is_counter() = inv(shared) ** d |-> 0"],
    adding("global d: ref<int> = 0;")],
  ["a call that keeps its thread's number", "postcondition.failed", COUNTER,
    ["fn get()", "fn get(thread: int)"], adding("lemma keep(i: int) requires running_as(i) { }"), [GET, `{ keep(thread); ${GET} }`]],
  ["a durable object that says nothing of a crash", "postcondition.failed", COUNTER, ["criterion = linearizable;", ""]],
  ["a constructor that does not persist its cell", "ghost.failed", DURABLE, ["flush c; ", ""]],
  ["a constructor that promises nothing", "postcondition.failed", DURABLE, ["establish_durable(left(c), left(c)); c", "c"]],
  ["a recovery that promises nothing", "postcondition.failed", DURABLE, [REOPEN, "{ }\nfn get"]],
  ["a recovery that a crash would ruin", "crash.failed", DURABLE,
    [REOPEN, `{ let n = !c; c := 7; c := n; flush c; ${REOPEN.slice(1)}`]],
  ["a recovery that starts again from the first state", "crash.failed", DURABLE, [REOPEN, `{ c := 0; flush c; ${REOPEN.slice(1)}`]],
  ["a recovery that is given a ticket", "postcondition.failed", DURABLE,
    ["recoverable = left", "recoverable = more"], adding("pred more(c: ref<int>) = left(c) ** pending::<Ticket>(_);")],
  ["the rule behind `take_effect`, called by hand", "name.unknown", COUNTER, [GET, "{ spend_ticket(this_call, 0, 0); 0 }"]],
  ["the rule behind `could_answer`, called by hand", "name.unknown", COUNTER, [GET, "{ note_answer(this_call, 0, 0); 0 }"]],
  ["a `requires` on an operation", "object.unprovable", COUNTER, ["fn get() -> int", "fn get() -> int requires false"]],
  ["an invariant that is not declared knowledge", "object.unprovable", COUNTER, ["knowledge pred", "pred"]],
  ["an invariant that takes a predicate", "object.unprovable", COUNTER, ["is_counter() =", "is_counter(p: pred()) ="]],
  ["an operation that is also the recovery", "object.unprovable", DURABLE, entry("sync = reopen;")],
  ["a second object with an invariant", "object.unprovable", COUNTER,
    adding("object Other { initial = zero; operation get = next_spec; invariant = is_counter; }")],
  ["a model other than the logic's", "object.unprovable", COUNTER, entry("model = persistent;")],
  ["a logic with no tickets", "object.unprovable", COUNTER, ["logic sequential", "logic cosmo"]],
  ["an invariant that is no predicate", "object.function", COUNTER, ["invariant = is_counter", "invariant = zero"]],
  ["an invariant that does not take the handle", "object.signature", DURABLE, ["is_fixed(c: ref<int>)", "is_fixed(n: int, c: ref<int>)"]],
];

test.each(REFUSED)("refuse %s", async (_, code, text, ...edits) => {
  const result = await verifySource(edited(text, ...edits), { unitStore });
  expect(codesOf(result)).toContain(code);
  expect((result.objects ?? []).filter(({ proved }) => proved)).toEqual([]);
});

describe("across files", () => {
  const files = {
    "lib.spr": `${COUNTER} lemma any_effect(t: Ticket) requires pending(t) ** state(0) { take_effect(t); }`,
  };
  const own = `logic sequential; import "lib.spr";
    object Mine { criterion = linearizable; initial = zero; operation peek = get_spec; invariant = is_counter; }`;

  test("an importer proves the operations of an object, and does not claim the object", async () => {
    const result = await expectVerdict('logic sequential; import "lib.spr";', { files, unitStore });
    expect(result.objects).toEqual([]);
  });

  test.each([
    ["call its operations", "precondition.failed", `${own} fn peek() -> int { get() }`],
    ["use its lemmas", "type.mismatch", `${own} fn peek() -> int { any_effect(this_call); 0 }`],
    ["take one of its operations", "object.unprovable", own.replace("peek", "get")],
  ])("another object cannot %s", async (_, code, text) => {
    expect(codesOf(await verifySource(text, { files, unitStore }))).toContain(code);
  });
});

describe("on a root", () => {
  const REGISTER = `logic buffered;
    object Register {
      criterion = buffered; initial = zero; constructor = make; sync = sync; invariant = is_register;
      operation bump = bump_spec; operation get = get_spec;
    }
    pure fn zero() -> int = 0;
    pure fn bump_spec(n: int) -> (int, ()) = (n + 1, ());
    pure fn get_spec(n: int) -> (int, int) = (n, n);
    knowledge stable pred same(n: int, v: int) = n == v;
    knowledge pred is_register(c: atomic<int>) = is_root(c, same) ** survives(c);
    fn make() -> atomic<int> { let c = atomic(0) with (root_of = same); flush c; fence_sync; c }
    fn sync(c: atomic<int>) { flush c; fence_sync; }
    fn bump(c: atomic<int>) { let n = !c; if not cas(c, n, n + 1) with ghost { if result { take_effect(this_call); } } { bump(c); } }
    fn get(c: atomic<int>) -> int { !c with ghost { take_effect(this_call); } }`;
  const READ = "!c with ghost { take_effect(this_call); } }";

  test("the verdict names the buffered criterion", async () => {
    expect(notesOn(await expectVerdict(REGISTER, { unitStore }))[0]).toContain(
      "proved buffered durably linearizable",
    );
  });

  // prettier-ignore
  test.each<[title: string, code: string, ...edits: Edit[]]>([
    ["a plain write", "write.unowned", [READ, `c := 0; ${READ}`]],
    ["a fetch-and-add", "faa.unowned", [READ, `faa(c, 0); ${READ}`]],
    ["an effect outside a step", "precondition.failed", [READ, "let n = !c; take_effect(this_call); n }"]],
    ["an effect at a cas that fails", "precondition.failed", ["if result { take_effect(this_call); }", "take_effect(this_call);"]],
    ["a read that keeps the state", "read.protocol",
      adding("lemma keep() given n: int requires state_is(n) { }"), [READ, "!c with ghost { take_effect(this_call); keep(); } }"]],
    ["a second root", "alloc.unowned", ["flush c; fence_sync; c }", "atomic(0) with (root_of = same); flush c; fence_sync; c }"]],
    ["a sync that flushes another cell", "postcondition.failed", ["{ flush c; fence_sync; }", "{ let d = ref(0); flush d; fence_sync; }"]],
    ["a ticket that passes a crash", "predicate.quality", adding("stable pred kept(t: Ticket) = pending(t);")],
    ["a ticket that passes to a thread with no synchronisation", "predicate.quality", adding("objective pred sent(t: Ticket) = pending(t);")],
    ["an answer that does so", "predicate.quality", adding("objective pred sent(t: Ticket) = answered(t, 0);")],
  ])("refuse %s", async (_, code, ...edits) => {
    expect(codesOf(await verifySource(edited(REGISTER, ...edits), { unitStore }))).toContain(code);
  });
});
