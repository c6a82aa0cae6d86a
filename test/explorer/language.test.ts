import { run } from "./support.js";

test.each([
  [
    "exact integers",
    `main { assert 9007199254740991 + 2 == 9007199254740993 && 9007199254740993 != 9007199254740992;
    assert 4294967296 * 4294967296 / 4294967296 == 4294967296; assert 9007199254740993 - 9007199254740992 == 1; }`,
  ],
  [
    "Euclidean division",
    `main { assert -7 / 2 == -4 && -7 % 2 == 1 && 7 / -2 == -3 && 7 % -2 == 1;
    assert -7 / -2 == 4 && -7 % -2 == 1 && 0 * -1 == 0 && min(1, -1) == -1 && max(1, 2) == 2; }`,
  ],
  [
    "arrays are compared by address, even empty ones",
    `global g: array<ref<int>> = array(0, ref(0));
    main { let a = array(0, ref(0)); let b = array(0, ref(0)); let c = atomic(a); flush a;
      assert a != b && a != g && a == a && len(a) == 0 && not cas(c, b, b) && cas(c, a, g) && !c == g; }`,
  ],
  ["short circuits", `main { assert true || 1 / 0 == 0; assert not (false && 1 / 0 == 0); }`],
  [
    "left to right",
    `global x: atomic<int> = 0;
    main { assert faa(x, 1) - faa(x, 1) == -1; var n = 1; assert n + { n = 5; n } == 6; }`,
  ],
  [
    "patterns",
    `enum Tree { Leaf, Branch(Tree, int, Tree) } struct P { x: int, y: bool }
    fn sum(t: Tree) -> int { match t { Leaf => 0, Branch(l, 0, _) => sum(l), Branch(l, v, r) => sum(l) + v + sum(r) } }
    main { assert sum(Branch(Branch(Leaf, 0, Branch(Leaf, 9, Leaf)), 2, Branch(Leaf, 3, Leaf))) == 5;
      let (a, (b, _)) = (1, (2, 3)); let p = P { y: true, x: a + b }; assert p.x == 3 && p.y && (a, b).1 == 2; }`,
  ],
  [
    "closures capture by value",
    `fn twice<T>(f: fn(T) -> T, x: T) -> T { f(f(x)) } fn flip(b: bool) -> bool { not b }
    main { var n = 1; let add = |x: int| |y: int| x + y + n; n = 100;
      assert twice(add(10), 0) == 22; assert twice(flip, true); }`,
  ],
  [
    "a closure in a cell",
    `main { let c = ref(0); let f = ref(|| { c := !c + 1; }); (!f)(); (!f)(); assert !c == 2; }`,
  ],
  [
    "loops, break and return",
    `fn root(n: int) -> int { for i in 0..n { if i * i >= n { return i; } } n }
    main { var s = 0; var hi = 4; for i in 0..hi { hi = 0; var j = 0; while true { if j == i { break; } j = j + 1; s = s + 1; } }
      assert s == 6 && root(17) == 5; }`,
  ],
  [
    "arrays",
    `struct S { k: ref<int>, v: atomic<bool> } global g: array<ref<int>> = array(1 + 2, ref(7));
    main { let a = array(2, S { k: ref(1), v: atomic(false) }); a[0].k := 5; flush a; flush g[1..3];
      assert !a[0].k + !a[1].k + !g[2] == 13 && len(g) == 3 && cas(a[1].v, false, true) && not !a[0].v; }`,
  ],
  [
    "pure functions",
    `pure fn fact(n: int) -> int decreases n = if n <= 0 { 1 } else { n * fact(n - 1) };
    main { assert fact(25) == 15511210043330985984000000; }`,
  ],
  ["ghost code is skipped", `main { ghost let g = 1 / 0; check false; assert true; }`],
  [
    "threads capture their locals",
    `main { let c = atomic(0); for i in 1..3 { par { faa(c, i); } and { faa(c, 10 * i); } } assert !c == 33; }`,
  ],
  [
    "deep recursion",
    `fn count(n: int) -> int { if n == 0 { 0 } else { 1 + count(n - 1) } } main { assert count(10000) == 10000; }`,
  ],
  [
    "long lists",
    `enum L { N, C(int, L) } fn make(n: int) -> L { var l = N; for i in 0..n { l = C(i, l); } l }
    main { assert make(20000) == make(20000); }`,
  ],
])("%s", (_, text) => {
  // The run must also get to its end.
  expect(run(`${text}\nglobal end: ref<int> = 0;`)).toMatchObject({
    status: "safe",
    finalStates: [{ end: 0 }],
  });
});

test.each([
  ["run.assert", "main {\n assert 1 == 2; }"],
  ["run.division", "main { let z = 0;\n let q = 1 % z; }"],
  ["run.bounds", "main { let a = array(2, ref(0));\n a[2] := 1; }"],
  ["run.bounds", "main { let a = array(2, ref(0));\n a[-1] := 1; }"],
  ["run.bounds", "main { let a = array(2, ref(0));\n flush a[1..3]; }"],
  ["run.length", "main { let n = -1;\n let a = array(n, ref(0)); }"],
  ["run.assert", "main { fork {\n assert false; } }"],
])("%s: %s", (code, text) => {
  expect(run(text)).toMatchObject({ status: "unsafe", diagnostics: [{ code, span: { line: 2 } }] });
});

test("outcomes hold the int and bool globals, whatever their names and sizes", () => {
  const { finalStates } = run(`global __proto__: ref<int> = 0; global b: atomic<bool> = false;
    global p: atomic<ref<int>> = __proto__; main { __proto__ := 9007199254740993; b := true; }`);
  expect(finalStates.map(Object.entries)).toEqual([
    [
      ["__proto__", 9007199254740993n],
      ["b", true],
    ],
  ]);
});
