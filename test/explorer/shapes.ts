// Small random programs of the shapes that each reduction, and the search for hangs, has to get right.
import fc from "fast-check";

const GLOBALS = `
global x: atomic<int> = 0; global y: atomic<int> = 0; global z: atomic<int> = 0;
global a: ref<int> = 0; global b: ref<int> = 0;
global p: atomic<ref<int>> = a; global q: ref<ref<int>> = a; global r: atomic<atomic<int>> = z;
fn bump() { faa(y, 1); } fn set_to(c: atomic<int>, v: int) { c := v; } fn look() { b := !x; }
fn wait() { if !y == 0 { wait(); } }`;

const pick = fc.constantFrom<string>;
const some = (parts: fc.Arbitrary<string>, minLength: number, maxLength: number) =>
  fc.array(parts, { minLength, maxLength }).map((all) => all.join(" "));
const maybe = (part: fc.Arbitrary<string>) => fc.oneof(fc.constant(""), part);
const par = (branches: string[]) => `par ${branches.map((branch) => `{ ${branch} }`).join(" and ")}`;
const program = (main: string, recover: string) =>
  `${GLOBALS}\nmain { ${main} }\n${recover && `recover { ${recover} }`}`;

const atomic = pick("x", "y", "z");
const ordering = pick("", "", "fence;", "fence_sync;");
const claim = fc.tuple(atomic, atomic).map(([c, d]) => `assert not (!${c} == 1 && !${d} == 0);`);

/** Threads that share little, and reach what they do share by way of calls, closures and pointers. */
const loose = fc.oneof(
  atomic.map((c) => `${c} := 1;`),
  fc.tuple(pick("a", "b", "x", "y"), atomic).map(([c, d]) => `${c} := !${d};`),
  fc.tuple(atomic, ordering).map(([c, f]) => `flush ${c}; ${f}`),
  fc.tuple(atomic, ordering).map(([c, f]) => `cas(${c}, 0, 1); flush ${c}; ${f}`),
  pick(
    ...["bump();", "look();", "set_to(x, 2);", "(!r) := 2;", "b := !(!r);", "r := x;", "fork { z := 2; }"],
    ...["{ let f = set_to; f(y, 2); }", "{ let f = look; f(); }", "b := any_int(0, 2);"],
    ...["par { x := 2; } and { a := !y; }", "if !x == 1 { free(b); }", "{ let c = x; fence; c := !y + 2; }"],
  ),
);

const independent = fc
  .tuple(fc.array(some(loose, 1, 2), { minLength: 2, maxLength: 3 }), maybe(loose), maybe(claim))
  .map(([branches, after, recover]) => program(`${par(branches)} ${after}`, recover));

/** A cell that is written, perhaps persisted, and published in a way that may or may not show its past. */
const node = fc
  .tuple(
    pick("ref", "ref", "atomic"),
    some(pick("n := 2;", "n := 3;", "n := !x;", "flush n;", "flush n; fence;", "flush n; fence_sync;"), 1, 3),
    pick("p := n;", "q := n;", "cas(p, a, n);", "q := n; x := 1;", "fork { b := !n; }", "RETRY"),
    pick("", "", "n := 4;", "x := 1; n := 4;"),
  )
  .map(([mode, fill, publish, after]) => {
    const retry = "while true { let h = !x; n := h + 2; if cas(x, h, h + 1) { break; } } p := n;";
    const shown = mode === "atomic" ? "r := n;" : publish.replace("RETRY", retry);
    return `{ let n = ${mode}(1); ${fill} ${shown} ${after} }`;
  });
const reader = pick(
  ...["b := !(!p);", "b := !(!q);", "y := !(!r);", "q := !p;", "p := !q;", "faa(x, 1);", "(!p) := 5;"],
  ...[
    "if !x == 1 { y := !(!q); }",
    "{ let n = !p; cas(y, 0, 1); z := !n; }",
    "{ let n = !p; fence; q := n; }",
  ],
);
const inspection = fc
  .tuple(pick("!(!p)", "!(!q)", "!(!r)"), fc.integer({ min: 1, max: 4 }))
  .map(([read, v]) => `assert ${read} != ${v};`);

const published = fc
  .tuple(node, some(reader, 1, 2), maybe(inspection))
  .map(([left, right, recover]) => program(par([left, right]), recover));

const twin = pick(
  ...["bump();", "faa(x, 1);", "z := faa(x, 1);", "y := !y + 1;", "a := !x;", "flush x; fence; y := 1;"],
  ...["if cas(x, 0, 1) { z := 1; }", "{ let t = faa(x, 1); while !y != t {} y := t + 1; }"],
  ...["{ let n = ref(!y); p := n; }", "x := 1; z := !y;", "{ let v = !x; faa(y, 0); z := v; }"],
);

const symmetric = fc
  .tuple(some(twin, 1, 2), pick("two", "three", "forks", "scopes"), maybe(twin), maybe(claim))
  .map(([body, form, other, recover]) => {
    const forms: Record<string, string> = {
      two: par([body, body, other]),
      three: par([body, body, body]),
      forks: `for i in 0..2 { fork { ${body} } } ${other}`,
      scopes: `fork { ${body} } { let x = z; fork { ${body} } }`,
    };
    return program(forms[form] ?? "", recover);
  });

const waiting = fc.oneof(
  { weight: 2, arbitrary: fc.tuple(atomic, pick("0", "1", "1", "2")).map(([c, v]) => `${c} := ${v};`) },
  fc.tuple(atomic, pick("== 0", "== 1", "!= 1")).map(([c, test]) => `while !${c} ${test} {}`),
  fc
    .tuple(atomic, pick("0", "1"), atomic, pick("!C == 0", "!C == 1", "true"))
    .map(([c, v, d, test]) => `if !${c} == ${v} { while ${test.replace("C", d)} {} }`),
  atomic.map((c) => `if any_int(0, 2) == 0 { while true {} } ${c} := 1;`),
  atomic.map((c) => `while not cas(${c}, 0, 1) {} ${c} := 0;`),
  pick("wait();", "{ let n = ref(0); n := !y; while !n == !x {} }", "while any_int(0, 2) == 0 {}"),
);

const spinning = fc
  .tuple(fc.array(some(waiting, 1, 2), { minLength: 2, maxLength: 3 }), maybe(maybe(waiting)))
  .map(([branches, recover]) => program(par(branches), recover));

export const SHAPES = { independent, published, symmetric, spinning };

/** Registers whose operations take locks, wait for each other and keep records, and what to check them for. */
export const objects = fc
  .record({
    enter: pick("", "", "while not cas(lock, 0, 1) {}", "while !lock == 1 {} lock := 1;"),
    leave: pick("lock := 0;", "lock := 0;", "lock := 0; flush lock; fence_sync;", "if v != 0 { lock := 0; }"),
    note: pick("", "log[t] := v;", "log[t] := v; flush log[t];", "{ let n = ref(0); n := v; last := n; }"),
    persist: pick("", "flush x; fence_sync;", "flush x; fence_sync;"),
    wait: pick("", "", "while !x == 0 {}", "if !log[0] == 1 { while true {} }", "while t == 1 {}"),
    check: pick("", "", "if !x == 1 { assert !(!last) != 0; }", "if !x == 1 { x := !log[0]; }"),
    blocks: pick("", "requires s > 0"),
    recovery: pick("", "lock := 0;", "lock := 0;", "while !lock == 1 {}"),
  })
  .map(
    ({ enter, leave, note, persist, wait, check, blocks, recovery }) => `
    object Register { initial = zero; recovery = mend; operation put = put_spec; operation get = get_spec; }
    pure fn zero() -> int = 0;
    pure fn put_spec(s: int, v: int) -> (int, ()) = (v, ());
    pure fn get_spec(s: int) -> (int, int) ${blocks} = (s, s);
    global x: atomic<int> = 0; global lock: atomic<int> = 0; global one: ref<int> = 1;
    global log: array<atomic<int>> = array(6, atomic(0)); global last: atomic<ref<int>> = one;
    fn mend() { ${recovery} }
    fn put(t: int, v: int) { ${enter} ${note} x := v; ${persist} ${enter && leave} }
    fn get(t: int) -> int { ${wait} ${enter} ${check} let v = !x; ${persist} ${enter && leave} v }`,
  );
