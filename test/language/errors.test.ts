// What the front end refuses of constants, aliases, jumps, inputs and structs of cells.
import { accepted, load, refused } from "../checker/support.js";
import { run } from "../explorer/support.js";
import { verifySource } from "../support/verify.js";

const OID = "struct Oid { pool: int, offset: int }\n";
const CELLS = "struct P { a: ref<int>, b: ref<int> }\n";

test.each([
  ["syntax.character", "main { let x = «0b12»; }"],
  ["syntax.character", "main { let x = «'»ab'; }"],
  ["recursion.ill-founded", "const «A» = B + 1; const B = A;"],
  ["recursion.ill-founded", "type «A» = Option<A>;"],
  ["const.value", "const A = «1 / 0»;"],
  ["const.value", "const A = «1 << 1000000000000»;"],
  ["const.value", "const A = «any_int(0, 2)»;"],
  ["const.value", "global g: ref<int> = 0; const A = «!g»;"],
  ["const.value", "global g: ref<int> = 0; const A = «g»;"],
  ["type.mismatch", "const A: bool = «1»;"],
  ["name.duplicate", "const A = 1; fn «A»() {}"],
  ["name.duplicate", "type A = int; struct «A» { x: int }"],
  ["assign.immutable", "const A = 1; main { «A» += 1; }"],
  ["assign.immutable", "main { let n = 1; «n» += 1; }"],
  ["assign.captured", "main { var n = 1; fork { «n» += 1; } }"],
  ["ghost.effect", "main { var n = 1; ghost { «n» += 1; } }"],
  ["ghost.effect", "global g: ref<int> = 0; main { ghost { «g += 1»; } }"],
  ["ghost.type", "type Box<T> = Option<ref<T>>; pred p(b: «Box»<seq<int>>) = true;"],
  ["type.array", "type Row = «array<int>»;"],
  ["type.arity", "type Two<T> = (T, T); fn f(x: «Two») {}"],
  ["pattern.incomplete", "const A = 1; main { match «2» { A => {} } }"],
  ["control.misplaced", "main { «continue»; }"],
  ["control.misplaced", "main { while true { let f = || { «continue»; }; } }"],
  ["ghost.effect", "main { while true { ghost { «continue»; } } }"],
  ["spec.effect", "pure fn f() -> int = «any_int(0, 2)»;"],
  ["ghost.effect", "main { ghost let n = «any_int(0, 2)»; }"],
  ["global.value", `${CELLS}global p: P = P { a: «0», b: ref(0) };`],
  ["global.value", `${CELLS}global p: P = «P { b: ref(0), a: ref(0) }»;`],
  ["global.value", `${CELLS}global g: ref<int> = 0; global p: P = P { a: ref(«!g»), b: ref(0) };`],
  [
    "global.order",
    "struct Q { a: ref<int>, b: ref<ref<int>> } global q: Q = Q { a: ref(0), b: ref(«q.a») };",
  ],
  [
    "global.order",
    "pure fn n() -> int = len(g[0]); global «g»: array<array<ref<int>>> = array(1, array(n() + 1, ref(0)));",
  ],
  ["type.not-cell", "struct N { key: int, next: ref<int> } fn f(n: N) { flush «n»; }"],
  ["type.array", "logic x86; main { packed_array(2, «array(2, ref(0))»); }"],
  ["logic.unsupported", `logic igps; ${CELLS}fn f(p: P) { «flush p»; }`],
])("%s: %s", (code, marked) => void refused(code, marked));

test.each(["spirea", "igps", "cosmo", "x86"])(
  "under %s, no help puts a struct or a tuple in one cell",
  (logic) => {
    for (const code of [
      "global root: Oid = Oid { pool: 0, offset: 0 };",
      "global root: (int, int) = (0, 0);",
      "fn f(all: array<Oid>) {}",
      "struct Outer { oid: Oid } global root: Outer = Outer { oid: Oid { pool: 0, offset: 0 } };",
    ]) {
      const [help] = load(`logic ${logic};\n${OID}${code}`).diagnostics[0].help;
      expect(help).toMatch(/a cell/);
      expect(help).not.toMatch(/ref<(Oid|Outer|\()/);
    }
  },
);

test("constants and aliases that double at each step meet a limit", () => {
  const chain = (link: (i: number) => string) => Array.from({ length: 60 }, (_, i) => link(i)).join("\n");
  const trees = `enum T { L, N(T, T) } const C0 = L;\n${chain((i) => `const C${i + 1} = N(C${i}, C${i});`)}`;
  expect(load(trees).diagnostics.map(({ code }) => code)).toEqual(["const.value"]);
  const types = `type T0 = int;\n${chain((i) => `type T${i + 1} = (T${i}, T${i});`)}`;
  expect(load(types).diagnostics.map(({ code }) => code)).toEqual(["limit.size"]);
});

test("constants, aliases and global structs can be imported, and shadowed", () => {
  const library = `${CELLS}const N = 1; const M = N + 1; type W = int; global p: P = P { a: ref(M), b: ref(0) };`;
  accepted('import "lib.spr"; const N = true; main { let w: W = M + !p.a; assert N; }', {
    "lib.spr": library,
  });
});

test("a failure shows the message of its assertion, and the input that leads to it", async () => {
  const text = 'main { assert any_int(0, 4) != 3, "three is reserved"; }';
  const [found] = run(text).diagnostics;
  expect(found.message).toContain("three is reserved");
  expect(found.execution.steps[0]).toMatchObject({ action: "takes the input 3" });
  expect((await verifySource(text)).diagnostics[0].message).toContain("three is reserved");
});
