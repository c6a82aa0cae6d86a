import { accepted, load, refused } from "./support.js";

const each = (cases: string[][]) => test.each(cases)("%s: %s", (code, text) => void refused(code, text));

describe("names", () => {
  each([
    ["name.unknown", "main { { let a = 1; } «a»; }"],
    ["name.unknown", "main { let a = «a»; }"],
    ["name.unknown", "fn f() -> int requires «result» == 1 { 1 }"],
    ["name.unknown", "fn f() crash «result» == () {}"],
    ["name.unknown", "fn f(x: «T») {}"],
    ["name.unknown", "enum E { Left, Right } fn f(e: E) { match e { Left => {} «Rigth» => {} } }"],
    ["name.unknown", "enum E { A } main { E::«B»; }"],
    ["name.unknown", "struct S { a: int } main { S { «b»: 1 }; }"],
    ["name.unknown", "pred p(c: ref<int>) = «cut»(c) > 0;"],
    ["name.unknown", "pred p() = «P»;"],
    ["name.unknown", "pred p(c: ref<int>) = «last»(c, 1, 0, 0);"],
    ["name.unknown", "protocol Q for int { «keep»(s, v) = true; }"],
    ["name.unknown", "main { ghost { let g = 1; } check «g» == 1; }"],
    ["name.duplicate", "fn f() {} pred «f»() = true;"],
    ["name.duplicate", "main {} «main» {}"],
    ["name.duplicate", "fn f(a: int) given «a»: int {}"],
    ["name.duplicate", "main { let (a, «a») = (1, 2); }"],
    ["name.duplicate", "protocol Q for int { kept(s, v) = true; «write»(s, v) = true; }"],
    ["name.ambiguous", "enum A { X } enum B { X } main { «X»; }"],
    ["name.wildcard", "pred p(c: ref<int>) = c |-> «_» + 1;"],
    ["name.wildcard", "pred p() = «_» |-> 1;"],
  ]);

  test.each([
    ["global counter: ref<int> = 0; main { «countr» := 1; }", "counter"],
    ["main { let total = 1; «totla»; }", "total"],
    ["fn f(x: «Int») {}", "int"],
    ["pred p(c: ref<int>) = «survive»(c);", "survives"],
  ])("%s suggests %s", (text, name) =>
    expect(refused("name.unknown", text).help).toEqual([`did you mean \`${name}\`?`]),
  );

  test("one run finds several errors, and none that follow from them", () => {
    const { diagnostics } = load(`fn f() -> int { true }
      main { let a = missing(1);
        let b = a.x + !a; let (c, d) = a; c(d);
        assert 1; }`);
    expect(diagnostics.map((d) => `${d.span.line} ${d.code}`)).toEqual([
      "1 type.mismatch",
      "2 name.unknown",
      "4 type.mismatch",
    ]);
  });
});

describe("types", () => {
  each([
    ["type.mismatch", "fn f() -> int { 1; «}»"],
    ["type.mismatch", "main { let a = if true { 1 } else { «false» }; }"],
    ["type.mismatch", "fn f<T>(x: T) -> int { «x» }"],
    ["type.mismatch", "fn f(c: atomic<int>) -> ref<int> { «c» }"],
    ["type.mismatch", "fn f(c: atomic<bool>) { faa(«c», 1); }"],
    ["type.mismatch", "fn f() -> int { «return»; }"],
    ["type.mismatch", "main { assert «1 < 2 < 3»; }"],
    ["type.mismatch", "pred p(q: frac, n: int) = q + «n» > 0;"],
    ["type.mismatch", "pred p(c: cell<int>) = r(«c»); pred r(c: ref<int>) = true;"],
    ["type.mismatch", "main { var a = None; a = Some(«a»); }"],
    ["type.mismatch", "protocol Q for bool {} global x: ref<int> = 0 with «Q»;"],
    [
      "type.mismatch",
      "protocol Q: int for int {} global x: ref<int> = 0 with Q; main { x := 1 with (state = «true»); }",
    ],
    ["type.mismatch", "pure fn f(c: ref<int>) -> int requires «c |-> 1» = 1;"],
    ["type.mismatch", "pure fn f(s: seq<int>) -> int decreases «s» = 1;"],
    ["type.arity", "fn f(a: int) {} main { «f(1, 2)»; }"],
    ["type.arity", "fn f(a: «Option») {}"],
    ["type.arity", "pred p(c: ref<int>) = «flushed(c, 1)»;"],
    ["type.arity", "pred q(a: int) = true; pred p() = true && «q()»;"],
    ["type.undetermined", "main { let a = «None»; }"],
    ["type.undetermined", "fn f<T>() given v: T {} main { «f()»; }"],
    ["type.not-callable", "main { let a = 1; «a»(); }"],
    ["type.not-cell", "main { var a = 1; «a» := 2; }"],
    ["type.not-atomic", "fn f(c: ref<int>) { faa(«c», 1); }"],
    ["type.no-field", "main { (1, 2).«2»; }"],
    ["type.no-field", "pred p(q: protocol<int, int>) = q.«order»(1, 2);"],
    ["type.missing-field", "struct S { a: int, b: int } main { «S» { a: 1 }; }"],
    ["type.missing-field", "enum E { A } algebra «E» { unit = A; compose(a, b) = A; valid(a) = true; }"],
    ["type.no-equality", "fn f(g: fn()) { assert «Some(g) == None»; }"],
    ["type.no-equality", "struct S { g: fn() } fn f(c: atomic<S>, s: S) { «cas(c, s, s)»; }"],
    ["type.no-equality", "pred p(a: pred(), b: pred()) = «a == b»;"],
    ["type.no-algebra", "main { let g = «new_ghost(1)»; }"],
    ["type.no-algebra", "pred p(g: Name) = «own(g, 1)»;"],
    ["type.misplaced", "struct S { p: «pred()» }"],
    ["type.misplaced", "pred p(a: pred()) = («a», 1).1 == 1;"],
    ["type.misplaced", "lemma l(c: ref<int>) { let a = «c |-> 1»; }"],
    ["type.misplaced", "pure fn f() -> int = 1; main { let g = «f»; }"],
    ["type.array", "fn f(a: «array<int>») {}"],
    ["type.array", "fn f(c: ref<int>) { array(2, «c»); }"],
    ["type.recursive", "struct «S» { next: S }"],
    ["type.recursive", "struct B<T> { v: (int, T) } enum «E» { A(B<E>) }"],
    ["type.recursive", "enum «E»<T> { A, B(E<(T, T)>) }"],
    ["type.recursive", "enum «E» { A, B(seq<E>) }"],
    ["type.recursive", "struct B<T> { f: fn(T) -> int } enum «E» { A, C(Option<B<E>>) }"],
    ["pattern.incomplete", "fn f(o: Option<int>) { let «Some(a)» = o; }"],
    ["assign.immutable", "main { let a = 1; «a» = 2; }"],
    ["assign.immutable", "global x: ref<int> = 0; main { «x» = 2; }"],
    ["assign.immutable", "main { for i in 0..2 { «i» = 2; } }"],
    ["assign.captured", "main { var a = 1; let f = || { «a» = 2; }; }"],
    ["assign.captured", "main { var a = 1; par { «a» = 2; } and {} }"],
    ["assign.captured", "main { ghost var a = 1; fork { «a» = 2; } }"],
    ["control.misplaced", "main { «break»; }"],
    ["control.misplaced", "main { while true { let f = || { «break»; }; } }"],
    ["control.misplaced", "main { fork { «return»; } }"],
    ["control.misplaced", "pred p() = true; main { open loan(p, p) { «return»; } }"],
    ["clause.misplaced", "main «requires» false {}"],
    ["clause.misplaced", "lemma l() «crash» true {}"],
    ["hint.unknown", "fn f() given v: int {} main { f() with («w» = 1); }"],
    ["hint.misplaced", "fn f() {} main { f() with «ghost {}»; }"],
    ["global.type", "global x: «int» = 0;"],
    ["global.value", "fn f() -> int { 1 } global x: ref<int> = «f()»;"],
    ["global.value", "global n: ref<int> = 1; global a: array<ref<int>> = array(«!n», ref(0));"],
    ["global.value", "ghost global n: int = «1»;"],
    ["global.order", "global p: ref<ref<int>> = «x»; global x: ref<int> = 0;"],
    ["logic.unsupported", "pred p() = <«PX»> true;"],
    ["logic.unsupported", "pred p(v: View) = <«message»(v, true)> true;"],
    ["logic.unsupported", "pred p() = true; main { open «promised(p)» {} }"],
    ["spec.table-only", "fn f(n: int) ensures «old(n)» == n {}"],
  ]);

  test.each([
    ["o: Option<bool>", "None => {} Some(true) => {}", "Some(false)"],
    ["o: (int, Option<int>)", "(0, _) => {} (_, None) => {}", "(_, Some(_))"],
    ["o: int", "0 => {} -1 => {}", "_"],
  ])("a match on %s names the case that it lacks", (param, arms, missing) => {
    expect(refused("pattern.incomplete", `fn f(${param}) { match «o» { ${arms} } }`).message).toContain(
      `\`${missing}\``,
    );
  });

  test("the commonest slips point the way", () => {
    expect(refused("type.not-cell", "main { assert !«false»; }").message).toContain("`not`");
    expect(refused("spec.read", "fn f(x: ref<int>) requires «!x» == 1 {}").message).toContain("`|->`");
    expect(refused("type.array", "fn f(a: «array<int>») {}").help).toEqual(["write `array<ref<int>>`"]);
    expect(refused("type.mismatch", "fn f(x: ref<int>) -> int { «x» + 1 }").help).toEqual([
      "read the cell with `!`",
    ]);
  });

  test.each([
    ["syntax.unexpected", "main { let mut «x» = 1; }", "`var`"],
    ["syntax.unexpected", "fn f() requires true«,» true {}", "`**`"],
    ["syntax.unexpected", "pred p() = exists n «::» n > 0;", "`exists n: int ::`"],
    ["type.mismatch", "pred p(a: ref<int>) = «a |-> 1 * a |-> 2»;", "`**`"],
    ["type.mismatch", "pred p(a: ref<int>) = a == «1»;", "`c |-> v`"],
    ["type.mismatch", "fn f() -> int { «while true {}» }", "a loop gives no value"],
    ["global.value", "global x: ref<int> = «ref(0)»;", "only the value"],
  ])("%s: %s has help", (code, text, help) => expect(refused(code, text).help![0]).toContain(help));

  test("recursion through a cell or an option is finite", () => {
    accepted("struct A { a: ref<A>, b: Option<B> } struct B { a: A } struct C { s: seq<A> }");
  });
});
