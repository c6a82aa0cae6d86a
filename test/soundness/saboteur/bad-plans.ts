// For each side condition of the kernel, a wrong program and a search that would prove it if the condition were gone.
// The last declaration of each is the one that must be refused.
import { add, atMost, int } from "../../../src/smt/arithmetic.js";
import { construct } from "../../../src/smt/datatypes.js";
import { factsSince } from "../../../src/smt/facts.js";
import { TRUE, not } from "../../../src/smt/logic.js";
import { BOOL, INT, hole, variable, walk, type Term } from "../../../src/smt/term.js";
import { indexFor } from "../../../src/verifier/assertions/forms.js";
import type { Request } from "../../../src/verifier/kernel/consume.js";
import type { Search } from "../../../src/verifier/kernel/partners.js";
import type { Plan, Source, Step } from "../../../src/verifier/kernel/plan.js";
import { pick } from "../../../src/verifier/kernel/produce.js";
import type { Store } from "../../../src/verifier/kernel/store.js";
import { SEARCH } from "../../../src/verifier/search/search.js";
import { locationSort } from "../../../src/verifier/values/locations.js";
import { equal } from "../../../src/smt/equality.js";

export interface BadPlan {
  name: string;
  text: string;
  search: Search;
  files?: Record<string, string>;
}

type Change<T> = (old: T, store: Store, request: Request) => T;

const replan = (change: Change<Plan>): Partial<Search> => ({
  plan: (store, request) => change(SEARCH.plan(store.copy(), request), store, request),
});
const steps = (change: Change<readonly Step[]>): Partial<Search> =>
  replan((plan, ...rest) => ({ ...plan, steps: change(plan.steps, ...rest) }));
const witnesses = (change: Change<Term>): Partial<Search> =>
  replan((plan, ...rest) => ({
    ...plan,
    unnamed: undefined,
    witnesses: new Map(
      [...plan.witnesses].map(([at, terms]) => [at, terms.map((term) => change(term, ...rest))]),
    ),
  }));
const flags = (value: (store: Store) => Term): Partial<Search> =>
  witnesses((term, store) => (term.sort === BOOL && store.epoch === 0 ? value(store) : term));
/** Offers every chunk, `times` over, for each resource. */
const offering = (
  place: (request: Request) => Omit<Source, "chunk"> = () => ({}),
  times = 1,
): Partial<Search> =>
  steps((all, { heap }, request) =>
    all.map((step) => {
      const sources = heap.flatMap(({ id }) => Array(times).fill({ chunk: id, ...place(request) }));
      return "at" in step ? { kind: "take", at: step.at, when: TRUE, sources } : step;
    }),
  );
const first = (make: (chunk: string) => Step[]): Partial<Search> =>
  steps((all, { heap }) => [...heap.flatMap(({ id }) => make(id)), ...all]);
const dividing = (takers: number[], parts: number): Partial<Search> => ({
  divide: ({ heap }) => ({ picks: [], portions: heap.map(({ id }) => ({ chunk: id, takers, parts })) }),
});

const seeing = (state: Term): Partial<Search> => ({
  matches: (store, goal) => SEARCH.matches(store, goal).map(({ source }) => ({ source, witnesses: [state] })),
});

const asks = ({ goal }: Request, name: string): boolean => "locals" in goal && goal.locals[0]?.name === name;
const naming = (plan: Plan, term: Term): Plan => ({
  ...plan,
  unnamed: undefined,
  witnesses: new Map([["", [term]]]),
});

function oneMoreThanSeen(): Partial<Search> {
  let seen = int(0);
  return replan((plan, _, request) => {
    if (asks(request, "seen")) seen = plan.witnesses.get("")?.[0] ?? seen;
    return asks(request, "w") ? naming(plan, add(seen, int(1))) : plan;
  });
}

function pickingKnowledgeFirst(store: Store, request: Request): Plan {
  const [range, ...others] = store.heap.filter(({ kind }) => kind.name === "k");
  if (!range?.index || range.contents || request.mayConvert || others.some(({ index }) => !index))
    return SEARCH.plan(store, request);
  const step = { kind: "pick", chunk: range.id, position: int(0) } as const;
  pick(store, step);
  const plan = SEARCH.plan(store, request);
  return { ...plan, steps: [step, ...plan.steps] };
}

/** That the coming crash keeps the one cell in hand. */
function survives({ facts }: Store): Term {
  let cut = int(0);
  for (const fact of factsSince(facts, undefined))
    walk(fact, (part) => part.fn.label !== "cut" || !(cut = part));
  return atMost(int(0), cut);
}

const X = "x: ref<int>";
const A = "a: array<ref<int>>";
const TWO = "forall i: int :: 0 <= i && i < 2 ==>";
const LOST = "<PC> <ifRec(x)> false";
const KNOWS_THE_CRASH = `lemma l(${X}) requires x |-> _ ensures exists b: bool :: (b ==> survives(x)) ** (not b ==> ${LOST}) {}`;
const ONE_FOR_TWO = `lemma l(p: pred()) requires p() ensures ${TWO} p() {}`;
const CELL = `pred cell(${X}, n: int) = x |-> _ ** (n > 0 ==> cell(x, n - 1));`;
const SOME = `knowledge pred some(${X}, n: int) = exists q: frac :: x |->[q] 0 ** (n > 0 ==> some(x, n - 1));`;
const SHARE = "obtain q: frac :: x |->[q] 0;";
const TAG = `pred tag(p: pred(), n: int) = n > 0 ==> tag(p, n - 1); pred owned(${X}) = x |-> 0;`;
const BOX = `pred box(${X}, k: int) = exists v: int :: v == k ** x |-> 0 ** box(x, k);
  pred seed(k: int) = seed(k);
  lemma grow(${X}, k: int): seed(k) |- box(x, k);`;
const ORDERED = "protocol Up: int for int { order(a, b) = a <= b; }";
const READS = `protocol Up: int for int { order(a, b) = a <= b; kept(s, v) = v == s; }
  fn l(c: atomic<int>) requires stored(c, Up, 0) { assert !c >= 5; }`;
const ESCROW = `logic igps; import "std/ghost/token.spr"; pred owned(${X}) = x |-> 0;`;
const SUMS = `struct T { n: int }
  algebra T { unit = T { n: 0 }; compose(a, b) = T { n: a.n + b.n }; valid(a) = true; without(a, b) = T { n: max(a.n - b.n, 0) }; }`;
const TAKES = `fn takes(${X}) requires x |-> _ {}`;
const ASIDE = `fn aside(${X}) requires <PC> x |-> 0 {}`;

// prettier-ignore
const CASES: [name: string, text: string, search?: Partial<Search>, files?: Record<string, string>][] = [
  ["a witness with a hole", "lemma l() ensures exists n: int :: n * n == 2 {}", witnesses(() => hole("n", INT))],
  ["a witness of another sort", "lemma l() ensures exists n: int :: n + 1 == n {}", witnesses(() => TRUE)],
  ["a witness that is the index of a range within it",
    `lemma l(${A}) requires ${TWO} a[i] |-> i ensures exists v: int :: ${TWO} a[i] |-> v {}`,
    witnesses((term, _, { goal }) => (goal.context.index ? term : indexFor("i", INT)(0)))],
  ["a witness that asks the oracle of the cut", KNOWS_THE_CRASH, flags(survives)],
  ["a witness that asks whether a view is within the cut",
    `lemma l(${X}) requires flushed x |-> 0 ensures exists b: bool :: x |-> 0 ** (b ==> is_durable(x)) ** (not b ==> <PCF> false) {}`,
    flags(({ views }) => views.get("F") ?? TRUE)],
  ["a witness that asks the same of a view that a resource stores",
    'logic "kept.rules"; lemma l() requires kept() ensures exists b: bool :: told(b) {}',
    flags(({ heap }) => heap[0]?.args[0] ?? TRUE),
    { "kept.rules": `extends "base"; knowledge resource stored_view(agree f: bool);
      pred kept() = exists f: bool :: stored_view(f); pred told(b: bool) = stored_view(b);
      rule KEEP on ghost keep() { ensures stored_view(F); }` }],
  ["a predicate of another signature",
    `pred flag(b: bool) = b; pred tag(p: pred(bool), n: int) = n > 0 ==> tag(p, n - 1);
     lemma l() requires tag(flag, 1) ensures exists p: pred(int) :: p(1) ** false {}`,
    witnesses((_, { heap }) => heap[0]?.args[0] ?? TRUE)],
  ["a number for a view", `${ORDERED} lemma l(${X}) requires owns(x, Up, 0) ensures owns(x, Up, 1) {}`,
    witnesses((term) => (term.sort === BOOL ? int(0) : term))],
  ["a hole for a view", `${ORDERED} lemma l(${X}) requires owns(x, Up, 0) ensures owns(x, Up, 0) {}`, flags(() => hole("f", BOOL))],
  ["an alternative picked by the crash", `lemma l(${X}) requires x |-> _ ensures survives(x) || ${LOST} {}`,
    replan((plan, store) => ({ ...plan, alternatives: new Map([...plan.alternatives.keys()].map((at) =>
      [at, [{ option: 0, when: survives(store) }, { option: 1, when: TRUE }]])) }))],
  ["no alternative at all", `lemma l(${X}) ensures x |-> 0 || x |-> 1 {}`, replan((plan) => ({ ...plan, alternatives: new Map() }))],
  ["an unnamed witness that does not exist", "lemma l() ensures exists n: int :: n > 0 && n < 0 {}"],
  ["an unnamed witness that suits the crash", KNOWS_THE_CRASH,
    replan((plan, store) => {
      const b = variable("b", BOOL);
      const unnamed = { variables: [b], satisfy: equal(b, survives(store)), tries: [TRUE, not(TRUE)], areAll: true };
      return store.epoch > 0 ? plan : { ...plan, unnamed, witnesses: new Map([...plan.witnesses.keys()].map((at) => [at, [b]])) };
    })],
  ["a try of another sort", "lemma l() ensures exists n: int :: n > 0 && n < 0 {}",
    replan((plan) => ({ ...plan, unnamed: plan.unnamed && { ...plan.unnamed, tries: [TRUE] } }))],
  ["a constant in the place of a variable", "lemma l() ensures exists n: int :: n > 0 && n < 0 {}",
    replan((plan) => ({ ...plan, unnamed: { variables: [int(1)], satisfy: TRUE, tries: [], areAll: false } }))],
  ["a witness without its quality",
    `${TAG} lemma l(${X}) requires tag(owned(x), 1) ** owned(x) ensures exists p: knowledge pred() :: tag(p, 1) ** p() {}`],

  ["no step for a resource", `lemma l(${X}) ensures x |-> 0 {}`, steps(() => [])],
  ["no step for the cases that a step leaves", `lemma l(${X}, b: bool) requires b ==> x |-> 0 ensures x |-> 0 {}`,
    steps((all, { heap }) => all.map((step) => ({ ...step, when: heap[0]?.guard ?? TRUE })))],
  ["a chunk of another kind", "pred a(n: int) = a(n); pred b(n: int) = false ** b(n); lemma l() requires a(1) ensures b(1) {}", offering()],
  ["a chunk that may not be there", `lemma l(${X}, b: bool) requires b ==> x |-> 0 ensures x |-> _ {}`, offering()],
  ["a chunk of another cell", `lemma l(${X}, y: ref<int>) requires x |-> 0 ensures y |-> _ {}`, offering()],
  ["a chunk with another value", `lemma l(${X}) requires x |-> 0 ensures x |-> 1 {}`],
  ["a chunk at another view", `logic cosmo; lemma l(${X}, V: View) requires (x |-> 0) @ V ensures x |-> 0 {}`, offering()],
  ["a chunk that waits for a fence", "lemma l(p: pred()) requires <PF> p() ensures p() {}", offering()],
  ["two that wait for a fence", "lemma l(p: pred(), b: bool) requires (b ==> <PF> p()) ** (not b ==> <PF> p()) ensures p() {}", offering()],
  ["two that may both be missing", "lemma l(p: pred(), b: bool, c: bool) requires (b ==> p()) ** (c ==> p()) ensures p() {}", offering()],
  ["a chunk that fails the filter", `${ORDERED} lemma l(c: atomic<int>) requires stored(c, Up, 0) ensures stored(c, Up, 5) {}`],
  ["one chunk offered twice", `lemma l(${X}) requires x |->[1/2] 0 ensures x |-> 0 {}`, offering(undefined, 2)],
  ["one chunk for two resources", `lemma l(${X}) requires x |-> 0 ensures x |-> 0 ** x |-> 0 {}`],
  ["a share of nothing", `lemma l(${X}, q: frac) requires x |-> 0 ** q == 0 ensures x |->[q] 0 {}`],
  ["a share too large", `lemma l(${X}) requires x |->[1/2] 0 ensures x |-> 0 {}`],
  ["shares that add up to too much", `lemma l(${X}) requires x |-> 0 ensures x |->[3/4] 0 ** x |->[3/4] 0 {}`],
  ["a position of another sort", `lemma l(${A}) requires ${TWO} a[i] |-> 0 ensures a[2] |-> 0 {}`, offering(() => ({ position: TRUE }))],
  ["one resource for a range", ONE_FOR_TWO, offering()],
  ["one resource that serves one index", ONE_FOR_TWO, offering(() => ({ serves: int(0) }))],
  ["one resource that serves whichever index asks", ONE_FOR_TWO,
    offering(({ goal }) => ({ serves: goal.context.index }))],
  ["ghost state that is not owned", `${SUMS} lemma l(g: Name) ensures own(g, T { n: 1 }) {}`],
  ["ghost state that is taken twice", `${SUMS} lemma l(g: Name) requires own(g, T { n: 1 }) ensures own(g, T { n: 1 }) ** own(g, T { n: 1 }) {}`],
  ["ghost state at another view",
    `logic "seen.rules"; ${SUMS} lemma l(g: Name, V: View) requires part(g, T { n: 1 }) @ V ensures part(g, T { n: 1 }) {}`,
    {}, { "seen.rules": 'extends "cosmo"; resource part<T>(g: Name, composed a: T) at S;' }],
  ["a mention of a cell that is not named", `lemma l(${X}) requires durable x |-> 0 ensures persists_before(x, x) {}`,
    witnesses((term, { heap }) => heap[0]?.args.find(({ sort }) => sort === term.sort) ?? term)],
  ["a function that does not meet its spec", "fn f(g: fn() -> int) requires spec g() -> int { ensures result == 1 } {} fn l() ensures true { f(|| 2); }"],

  ["a fold of what is no predicate", `lemma l(${X}) ensures x |-> 0 {}`,
    steps((all) => all.map((step) => ("at" in step ? { kind: "fold", at: step.at, when: TRUE } : step)))],
  ["a conversion that is then undone",
    `${ESCROW} lemma l(${X}, g: Name) requires token(g) ** x |-> 0 ensures false { redeem(token(g), owned(x)); }`,
    { plan: (store, request) => SEARCH.plan(store, { ...request, mayConvert: true }) }],
  ["a conclusion that would show its own premise",
    'logic igps; import "law.spr"; fn need(n: int) given g: Name requires escrow(token(g), is(n)) {} fn l() ensures false { let g = new_token(); need(0) with (g = g); }',
    {}, { "law.spr": `logic igps; import "std/ghost/token.spr"; pred is(n: int) = n == 1;
      lemma promised(g: Name, n: int): escrow(token(g), is(n)) ** token(g) |- n == 1 { redeem(token(g), is(n)); }` }],
  ["two conclusions under one name", `${BOX} fn l(${X}) requires seed(1) ** seed(2) ensures box(x, 1) ** box(x, 2) ** false {}`,
    steps((all) => all.map((step) => (step.kind === "convert" ? { ...step, name: "same" } : step.kind === "take" ? { ...step, sources: [{ chunk: "same" }] } : step)))],
  ["a lemma in the proof of a lemma", `${BOX} lemma l(${X}) requires seed(1) ensures box(x, 1) {}`],
  ["a lemma under a view that has not come true", `${BOX} fn l(${X}) requires seed(1) ensures <PFS> box(x, 1) {}`],
  ["a lemma at every index at once", `${BOX} fn l(${X}) requires ${TWO} seed(i) ensures ${TWO} box(x, i) {}`],
  ["a lemma for a predicate without its quality",
    `pred both(p: pred(), n: int) = p() ** p() ** both(p, n); lemma copy(p: knowledge pred()): true |- both(p, 0);
     fn l() given p: pred() ensures both(p, 0) {}`,
    replan((_, __, { goal }) => ({
      witnesses: new Map([[".0.law", [[...goal.context.locals.values()][0]?.term ?? TRUE]]]),
      alternatives: new Map(),
      steps: [
        { kind: "convert", at: ".0", when: TRUE, law: 0, name: "made", steps: [] },
        { kind: "take", at: ".0", when: TRUE, sources: [{ chunk: "made" }] },
      ],
    }))],
  ["a cell picked from a range and left in it", `lemma l(${A}) requires ${TWO} a[i] |-> 0 ensures false {}`,
    first((chunk) => [{ kind: "pick", chunk, position: int(0) }])],
  ["a pick of another sort", `lemma l(${A}) requires ${TWO} a[i] |-> 0 ensures false {}`, first((chunk) => [{ kind: "pick", chunk, position: TRUE }])],
  ["a peel of another sort", `lemma l(${A}) ensures ${TWO} a[i] |-> 0 {}`, steps(() => [{ kind: "peel", at: ".0", position: TRUE }])],
  ["a peeled value that is not shown", `lemma l(${A}) requires a[1] |-> 0 ensures ${TWO} a[i] |-> 0 {}`,
    steps((all) => [{ kind: "peel", at: ".0", position: int(0) }, ...all])],

  ["knowledge opened twice", `${SOME} lemma l(${X}) requires some(x, 0) { ${SHARE} check q < 1 ** x |->[q] 0; }`,
    first((chunk) => [{ kind: "unfold", chunk }, { kind: "unfold", chunk }])],
  ["knowledge copied to a thread with its witnesses", `${SOME} fn l(${X}) requires some(x, 0) { ${SHARE} fork requires true { check x |->[q] 0; } }`],
  ["knowledge copied to each round with its witnesses", `${SOME} fn l(${X}) requires some(x, 0) { ${SHARE} while true { check x |->[q] 0; } }`],
  ["knowledge copied across a crash with its witnesses",
    `${SOME} fn f(${X}) given r: frac requires <PC> <ifRec(x)> x |->[r] _ {} fn l(${X}) requires some(x, 0) { ${SHARE} f(x) with (r = q); }`],
  ["knowledge within knowledge, copied with its witnesses",
    `${SOME} knowledge pred outer(${X}, n: int) = some(x, 0) ** (n > 0 ==> outer(x, n - 1));
     fn l(${X}) requires outer(x, 0) { ${SHARE} fork requires true { check x |->[q] 0; } }`],
  ["a crash check that counts on what knowledge has since given up",
    `${SOME} ${TAKES} lemma whole(q: frac) ensures q == 1 {}
     fn l(${X}, y: ref<int>) requires some(x, 0) ** durable y |-> 0 crash <PC> exists v: int :: y |-> v ** (v == 1 ==> <ifRec(x)> x |-> _)
     { ${SHARE} whole(q); y := 1; takes(x); }`],
  ["a crash check that holds on one side of a choice",
    `fn blur(${X}) requires durable x |-> 0 ensures x |-> _ crash <PC> x |-> 0 {}
     fn l(${X}, b: bool) requires durable x |-> 0 crash <PC> x |-> 0 { if b { blur(x); } fence; }`],
  ["a crash check from before a loan was opened",
    `pred zero(${X}) = durable x |-> 0; fn l(${X}) requires loan(zero(x), zero(x)) crash <PC> true
     { open loan(zero(x), zero(x)) { x := 1; while true {} } }`,
    { spare: ({ heap }) => heap }],
  ["one thread's knowledge in a promise to all",
    `pred nothing() = true; pred fixed(${X}) = <ifRec(x)> readonly x |-> _; lemma l(${X}) requires readonly x |-> 0 { lend(nothing, fixed(x)); }`],
  ["a cell that is set aside for some crashes only",
    `lemma aside(${X}) requires <PCF> x |-> 0 {}
     lemma l(${X}, y: ref<int>) requires durable x |-> 0 ** flushed y |-> 1 ensures <PC> (y |-> 1 || x |-> 0) { aside(x); }`],
  ["a state that was never seen", READS, seeing(int(5))],
  ["a seen state of another sort", READS, seeing(TRUE)],
  ["an argument of a law of another sort", 'import "law.spr"; lemma l(n: int) requires at_least(n) ensures false {}', { solve: () => [TRUE] },
    { "law.spr": "abstract pred at_least(n: int) = n > 0 ** at_least(n); lemma positive(n: int): at_least(n + 1) |- n >= 0;" }],
  ["a guard that is dropped unshown", `${TAKES} fn l(${X}, y: ref<int>, b: bool) requires y |-> 0 ** (b ==> x |-> 0) { takes(y); !x; }`,
    { tidy: ({ heap }) => ({ drop: [], sure: heap }) }],
  ["a cell set aside for a crash, and then written", `${ASIDE} fn l(${X}) requires durable x |-> 0 { aside(x); x := 1; }`],
  ["a cell that is not set aside", `${ASIDE} fn l(${X}) requires durable x |-> 0 { aside(x); x := 1; }`, { reserve: () => [] }],
  ["a crash check that spares a cell and counts on it", `fn l(${X}) requires durable x |-> 0 crash <PC> x |-> 0 { x := 1; }`, { spare: ({ heap }) => heap }],
  ["a whole cell for two threads", `fn l(${X}) requires x |-> 0 { par { x := 1; } and { x := 2; } }`, dividing([0, 1], 1)],
  ["half of a predicate for each thread", `${CELL} fn l(${X}) requires cell(x, 0) ensures x |-> _ ** x |-> _ { par { } and { } }`, dividing([0, 1], 2)],
  ["one and a half parts", `fn l(${X}) requires x |-> 0 ensures false { par { !x; } and { } }`, dividing([0], 1.5)],
  ["a rule picked by a term of another sort", `fn l(${X}, y: ref<int>) requires x |-> 0 ** readonly y |-> 0 ensures false { !x; }`,
    { pickRules: () => [{ rule: 0, when: int(0) }, { rule: 1, when: TRUE }] }],
  ["a state chosen by the crash",
    `protocol Flag: bool for int { order(a, b) = true; } fn l(${X}, c: atomic<int>) requires x |-> _ ** observed(c, Flag, true)
     ensures exists b: bool :: observed(c, Flag, b) ** false { c := 1; }`,
    { valuesToChoose: () => ({ matched: [int(0)], likely: [TRUE] }) }],

  ["a cell that is not yet allocated",
    `fn l() ensures true { obtain next: ref<int> :: true; var n = 0;
       while n < 2 invariant 0 <= n && n <= 1 ** (n == 1 ==> next |-> 0) { let c = ref(0); n = n + 1; } assert false; }`,
    replan((plan, _, request) => (asks(request, "next") ? naming(plan, construct(locationSort(), 0, [int(0)])) : plan))],
  ["a value that the other thread will read",
    `logic igps; import "std/ghost/agreement.spr";
     enum Once { Nothing, Open, Set(int), Bad }
     algebra Once { unit = Nothing; compose(a, b) = if a == Nothing { b } else if b == Nothing || (a == b && a != Open) { a } else { Bad };
       valid(a) = a != Bad; without(a, b) = if b == Open { Nothing } else { a }; }
     knowledge pred decided(g: Name, n: int) = own(g, Set(n));
     protocol P(g: Name) for int { kept(s, v) = v == 1 ==> exists n: int :: decided(g, n); }
     fn l() ensures true { let g = new_ghost(Open); let c = atomic(0) with P(g);
       par requires true { while !c != 1 {} obtain seen: int :: decided(g, seen); }
       and requires own(g, Open) { obtain w: int :: true; update_ghost(g, Open, Set(w)); c := 1; }
       assert false; }`,
    oneMoreThanSeen()],
  ["knowledge that a read left, picked with the same witnesses in two threads",
    `import "lib.spr"; import "std/ghost/token.spr";
     knowledge durable pred k(i: int) = seed() ** box() ** (i > 5 ==> k(i - 1));
     durable pred wrap(n: int) = (forall i: int :: i == 0 ==> k(i)) ** (n > 0 ==> wrap(n - 1));
     protocol P for int { kept(s, v) = wrap(0); }
     fn l(c: atomic<int>) requires observed(c, P, ()) { !c;
       par requires true { unfold k(0); unfold box(); } and requires true { unfold k(0); unfold box(); } assert false; }`,
    { plan: pickingKnowledgeFirst },
    { "lib.spr": `import "std/ghost/token.spr";
      durable objective manual pred box() = exists g: Name :: token(g);
      abstract knowledge durable objective pred seed() = <obj> true;
      lemma make(): seed() |- box() { let g = new_token(); fold box(); }` }],
  ["a range that loses its guard within a `spec` under the same `forall`",
    `logic sequential; pred Q(i: int) = i >= 0;
     fn boom() requires inv(Q(-1)) ensures false { open inv(Q(-1)) { } }
     fn need() -> int requires inv(Q(-1)) ensures false { boom(); 0 }
     fn call(f: fn() -> int) -> int requires forall i: int :: i >= 0 ==> (inv(Q(i)) ** spec f() -> int { ensures result == 1 }) { 0 }
     fn l() ensures true { call(|| { let c = ref(0); free(c); need() }); }`,
    { tidy: ({ heap }) => ({ drop: [], sure: heap.filter(({ index }) => index) }) }],
];

export const BAD_PLANS: BadPlan[] = CASES.map(([name, text, search, files]) => ({
  name,
  text,
  files,
  search: { ...SEARCH, ...search },
}));
