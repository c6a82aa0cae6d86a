// An algebra's `crash`: its laws, what `<PC>` makes of it, and the tables that cannot honour it.
import { loadTable } from "../../src/loader/load.js";
import { checkRules } from "../../src/rulecheck/check.js";
import { loadZ3Sessions } from "../../src/solver/z3.js";
import { edited, extending, tableOf } from "../rulecheck/tables.js";
import { expectVerdict, loadSource, verifySource } from "../support/verify.js";

const right = (crash, mark = "") => `
enum Right { Nothing, Held, Known, Clash }
algebra Right { ${mark}
  unit = Nothing;
  compose(a, b) = if a == Nothing { b } else if b == Nothing || (a == b && a == Known) { a } else { Clash };
  valid(a) = a != Clash;
  without(a, b) = if b == Held { Nothing } else { a };
  ${crash}
}`;
const VOLATILE = right("crash(a) = if a == Held { Nothing } else { a };");

const SEEN = `
enum Seen<T> { Blank, Seen(T), Torn }
algebra Seen<T> {
  unit = Blank;
  compose(a, b) = if a == Blank { b } else if b == Blank || a == b { a } else { Torn };
  valid(a) = a != Torn;
  without(a, b) = a;
  crash(a, found: T) = match a { Seen(_) => Seen(found), _ => a };
}`;

describe("the laws", () => {
  test.each([
    ["crash(a) = Held;", "changes the unit"],
    ["crash(a) = if a == Known { Held } else { a };", "does not commute"],
    ["crash(a) = if a == Held { Clash } else { a };", "makes a valid element invalid"],
    ["crash(a, n: int) = if n == 7 && a == Held { Clash } else { a };", "makes a valid element invalid"],
  ])("refuse %s", async (crash, message) => {
    const { diagnostics } = await verifySource(right(crash));
    expect(diagnostics[0]).toMatchObject({ code: "algebra.law", message: expect.stringContaining(message) });
  });

  test("may rest on a lemma", async () => {
    await expectVerdict(`
      pure fn zero(n: int) -> int decreases n = if n <= 0 { 0 } else { zero(n - 1) };
      struct Sum { n: int }
      lemma is_zero(a: Sum) ensures zero(a.n) == 0 decreases a.n { if a.n > 0 { is_zero(Sum { n: a.n - 1 }); } }
      lemma all_zero(a: Sum, b: Sum) ensures zero(a.n + b.n) == zero(a.n) + zero(b.n) {
        is_zero(a); is_zero(b); is_zero(Sum { n: a.n + b.n });
      }
      algebra Sum {
        unit = Sum { n: 0 };
        compose(a, b) = Sum { n: a.n + b.n };
        valid(a) = true;
        without(a, b) = Sum { n: a.n - b.n };
        crash(a) = Sum { n: zero(a.n) };
        crash_composes by all_zero;
      }`);
  });

  test("are not asked of an algebra without the member", async () => {
    const { status } = await verifySource(right(""), { disabledRules: ["ALGEBRA-CRASH"] });
    expect(status).toBe("verified");
    expect((await verifySource(VOLATILE, { disabledRules: ["ALGEBRA-CRASH"] })).status).toBe("failed");
  });
});

test.each(["base", "spirea", "sequential", "x86"])("a crash applies the member under %s", async (logic) => {
  await expectVerdict(`logic ${logic}; ${VOLATILE} ${SEEN}
    durable pred known(g: Name) = own(g, Known);
    durable pred held(g: Name) = own(g, Held); //~ predicate.quality
    lemma same_pick(g: Name) requires own(g, Seen(1)) ensures <PC> exists k: int :: picked(g, k) ** own(g, Seen(k)) {}
    lemma early(g: Name) requires own(g, Seen(1)) ensures exists k: int :: <PC> own(g, Seen(k)) {} //~ postcondition.failed
    lemma kept(g: Name) requires own(g, Seen(1)) ** own(g, Seen(1))
      ensures <PC> own(g, Seen(1)) {} //~ postcondition.failed
    lemma start(c: ref<int>) -> Name requires c |-> 0 ensures follows_value(result, c) {
      new_ghost(Seen(0)) with (follows = c)
    }
    fn write(c: ref<int>) given g: Name
      requires durable c |-> 0 ** follows_value(g, c) ** own(g, Seen(0))
      ensures <PC> exists v: int :: durable c |-> v ** own(g, Seen(v))
    { c := 1; }
    lemma other(g: Name, c: ref<int>, d: ref<int>)
      requires durable c |-> 0 ** durable d |-> 1 ** follows_value(g, c) ** own(g, Seen(5))
      ensures <PC> own(g, Seen(1)) {} //~ postcondition.failed
    lemma lost(g: Name, c: ref<int>)
      requires c |-> 0 ** follows_value(g, c) ** own(g, Seen(0))
      ensures <PC> own(g, Seen(0)) {} //~ postcondition.failed
  `);
});

describe.each(["base", "sequential"])("under %s, what a cell shows of the pick", (logic) => {
  const program = (rest) => `logic ${logic}; ${SEEN}
    lemma watch(c: ref<int>) -> Name requires durable c |-> 0
      ensures durable c |-> 0 ** own(result, Seen(0)) ** follows_value(result, c)
    { new_ghost(Seen(0)) with (follows = c) }
    global x: ref<int> = 0;
    ghost global g: Name = watch(x);
    lemma bank() requires <PC> picked(g, 0) ensures <PC> picked(g, 0) {}
    fn write() requires x |-> _ ensures x |-> 1 { x := 1; }
    ${rest}`;
  const codesOf = async (rest) => (await verifySource(program(rest))).diagnostics.map(({ code }) => code);

  test("holds while the cell is untouched", async () => {
    expect(await codesOf("main crash <PC> picked(g, 0) { assert !x == 0; }")).toEqual([]);
  });

  test.each([
    ["crash.failed", "main crash <PC> own(g, Seen(0)) { x := 1; }"],
    ["crash.failed", "main crash <PC> picked(g, 0) { write(); }"],
    ["crash.failed", "main crash <PC> picked(g, 0) { fork { x := 1; } }"],
    ["precondition.failed", "main crash <PC> picked(g, 0) { bank(); x := 1; }"],
  ])("does not outlive a write: %s in %s", async (code, main) => {
    expect(await codesOf(main)).toContain(code);
  });
});

test("a pick is not known before the crash, nor shared by two names or two crashes", async () => {
  await expectVerdict(`${SEEN}
    lemma early(g: Name) ensures exists k: int :: <PC> picked(g, k) {} //~ postcondition.failed
    lemma either(g: Name) ensures <PC> picked(g, true) || <PC> picked(g, false) {} //~ postcondition.failed
    lemma inside(g: Name) ensures <PC> (picked(g, true) || picked(g, false)) {}
    lemma names(g: Name, h: Name) ensures <PC> exists k: int :: picked(g, k) ** picked(h, k) {} //~ postcondition.failed
    lemma again(g: Name) requires picked(g, 1) ensures <PC> picked(g, 1) {} //~ postcondition.failed
    durable pred was(g: Name) = picked(g, 1); //~ predicate.quality
  `);
});

test("the member reaches ranges, generic and recursive predicates, and protocols", async () => {
  await expectVerdict(`${VOLATILE} ${SEEN}
    lemma range(gs: seq<Name>) requires forall g: Name :: g in gs ==> own(g, Seen(1))
      ensures <PC> forall g: Name :: g in gs ==> exists k: int :: own(g, Seen(k)) {}
    lemma all(gs: seq<Name>) requires forall g: Name :: g in gs ==> own(g, Held)
      ensures <PC> forall g: Name :: g in gs ==> own(g, Held) {} //~ postcondition.failed
    durable pred seen<T>(g: Name, x: T) = own(g, Seen(x)); //~ predicate.quality
    stable pred deep(g: Name, n: int) = if n <= 0 { own(g, Held) } else { deep(g, n - 1) }; //~ predicate.quality
    protocol Keeps(g: Name) for int { kept(_, _) = own(g, Held); } //~ protocol.law
    protocol Knows(g: Name) for int { kept(_, _) = own(g, Known); }
  `);
});

test("a predicate over any algebra cannot be durable, nor an imported one pass a crash unseen", async () => {
  const files = { "lib.spr": "abstract pred mine<T>(g: Name, a: T) = own(g, a);" };
  const text = `import "lib.spr"; ${VOLATILE}
    lemma l(g: Name) requires mine(g, Held) ensures <PC> mine(g, Held) {}`;
  expect((await verifySource(text, { files })).status).toBe("failed");
  const generic = await verifySource("durable pred mine<T>(g: Name, a: T) = own(g, a);");
  expect(generic.diagnostics.map(({ code }) => code)).toEqual(["algebra.missing"]);
});

test("an algebra that nests one with the member is unchanged by a crash, unless it has its own", async () => {
  await expectVerdict(`${VOLATILE}
    struct Box { inner: Right }
    algebra Box {
      unit = Box { inner: Nothing };
      compose(a, b) = Box { inner: compose(a.inner, b.inner) };
      valid(a) = valid(a.inner);
      without(a, b) = if b.inner == Held { Box { inner: Nothing } } else { a };
    }
    durable pred boxed(g: Name) = own(g, Box { inner: Held });
    lemma unbox(g: Name) requires boxed(g) ensures own(g, Held) {} //~ postcondition.failed
  `);
});

test("a name follows only a cell in hand, whose value or state is of the pick's type", async () => {
  await expectVerdict(`${VOLATILE} ${SEEN}
    protocol Any: bool for int { }
    lemma absent(c: ref<int>) { new_ghost(Seen(0)) with (follows = c); } //~ ghost.failed
    lemma value(c: ref<bool>) requires c |-> _ { new_ghost(Seen(0)) with (follows = c); } //~ ghost.failed
    lemma fixed(c: ref<int>) requires c |-> _ { new_ghost(Held) with (follows = c); } //~ ghost.failed
    lemma state(c: atomic<int>) requires observed(c, Any, true) { new_ghost(Seen(0)) with (follows = c); } //~ ghost.failed
    lemma fine(c: atomic<int>) requires observed(c, Any, true) { new_ghost(Seen(true)) with (follows = c); }
    lemma torn(c: ref<int>) requires c |-> _ { let a: Seen<int> = Torn; new_ghost(a) with (follows = c); } //~ ghost.failed
    lemma number() { new_ghost(Seen(0)) with (follows = 3); } //~ rule.missing
  `);
});

test.each([
  ["algebra.crash", right("crash(a, n) = a;")],
  ["type.arity", right("crash(a, m: int, n: int) = a;")],
  ["recursion.ill-founded", right("crash(a) = compose(a, a);")],
  ["hint.unknown", `${VOLATILE} main { new_ghost(Held) with (folows = 1); }`],
  ["hint.unknown", `logic cosmo; ${SEEN} lemma l(c: ref<int>) { new_ghost(Seen(0)) with (follows = c); }`],
  ["spec.table-only", "pure fn peek(g: Name) -> int = crash_pick(g);"],
])("the checker gives %s", (code, text) => {
  expect(loadSource(text).diagnostics.map((each) => each.code)).toEqual([code]);
});

describe("a user's table", () => {
  const under = (table, text) =>
    verifySource(`logic "mine.rules"; ${text}`, { files: { "mine.rules": table } });

  test.each([
    ["passes ghost state unchanged", "rule PC-OWN<T>(g: Name, a: T): own(g, a) |- <PC> own(g, a);"],
    [
      "does so by way of another resource",
      `resource box<T>(g: Name, a: T) missing "no box";
       rule PUT<T> on ghost put(g: Name, a: T) { requires own(g, a); ensures box(g, a); }`,
    ],
    ["replaces the laws", "rule ALGEBRA-CRASH<T> on algebra(unit: T) { }"],
  ])("that %s refuses the member, and serves other algebras", async (_, rules) => {
    const table = extending("base", rules);
    expect((await under(table, VOLATILE)).diagnostics.map(({ code }) => code)).toEqual(["algebra.crash"]);
    const plain = `${right("")} durable pred held(g: Name) = own(g, Held);`;
    expect((await under(table, plain)).status).toBe("verified");
  });

  test("keeps its own meaning of the new names, and still applies the member", async () => {
    const table = extending(
      "spirea",
      "oracle crash_pick(n: int): int;",
      "pred picked(n: int) = crash_pick(n) == crash_pick(n);",
      'resource follows_value(n: int) missing "none";',
    );
    const text = `${VOLATILE} lemma l() ensures picked(1) {} durable pred held(g: Name) = own(g, Held);`;
    expect((await under(table, text)).diagnostics.map(({ code }) => code)).toEqual(["predicate.quality"]);
  });
});

test("a program may use the new names as its own", async () => {
  await expectVerdict(`
    pure fn after_crash(n: int) -> int = n;
    fn picked(crash_pick: int) -> int { crash_pick }
    global follows_value: ref<int> = 0;
    main { follows_value := picked(after_crash(1)); assert !follows_value == 1; }`);
});

describe("rules check", () => {
  test.each([
    ["spirea", ["volatile", "followers", "state-followers"]],
    ["sequential", ["volatile", "followers"]],
  ])("tests each of these rules of %s", async (logic, families) => {
    const options = { families, programs: 2 * families.length };
    const { status, rules } = checkRules(loadTable(logic).program!, await loadZ3Sessions(), options);
    const ours = rules.filter(({ name }) =>
      /^(ALGEBRA-CRASH|GHOST-ALLOC|PC-(OWN|FOLLOWS|PICKED))/.test(name),
    );
    expect(status).toBe("passed");
    expect(ours.filter(({ verdict }) => verdict !== "tested")).toEqual([]);
  });

  test("refutes a table that asks too little of the member", async () => {
    const rule = edited("core", "ALGEBRA-CRASH", [/ *holds valid\(a\)[^]*/, "}"]);
    const options = { rules: ["ALGEBRA-CRASH"], families: ["volatile"], programs: 10, shrinks: 0 };
    const check = checkRules(tableOf(extending("base", rule)), await loadZ3Sessions(), options);
    expect(check.status).toBe("refuted");
  });
});

test("a recovery with no precondition cannot count on there being only one crash", async () => {
  const text = (clause) => `
    enum Era { Blank, Era(int), Torn }
    algebra Era {
      unit = Blank;
      compose(a, b) = if a == Blank { b } else if b == Blank || a == b { a } else { Torn };
      valid(a) = a != Torn;
      without(a, b) = a;
      crash(a) = match a { Era(n) => Era(n + 1), _ => a };
    }
    ghost global g: Name = new_ghost(Era(0));
    global x: ref<int> = 0;
    main { x := 1; }
    recover ${clause} { assert !x <= 1; }`;
  expect((await verifySource(text("ensures own(g, Era(1))"))).status).toBe("failed");
  expect((await verifySource(text(""))).status).toBe("verified");
});

test.each([
  ["int", "verified"],
  ["seq<(int, bool)>", "verified"],
  ["set<Name>", "failed"],
  ["Option<set<Name>>", "failed"],
])("a crash lemma that makes a name at each %s of a range: %s", async (index, status) => {
  const library = `import "std/ghost/token.spr";
    abstract knowledge objective pred seed(s: ${index}) = <obj> true;
    abstract durable objective pred tag(s: ${index}, g: Name) = token(g);
    lemma mint(s: ${index}): seed(s) |- <PC> exists g: Name :: tag(s, g) { let g = new_token(); }`;
  const client = `import "lib.spr";
    lemma l() requires forall s: ${index} :: seed(s) ensures <PC> forall s: ${index} :: exists g: Name :: tag(s, g) {}`;
  expect((await verifySource(client, { files: { "lib.spr": library } })).status).toBe(status);
});
