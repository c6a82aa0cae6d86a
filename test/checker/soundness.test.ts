import { accepted, declOf, nodesOf, refused } from "./support.js";

/** Each row is a code, a text that is refused with it, and what mends the marked part, or the whole text. */
function twins(prelude: string, rows: string[][]) {
  test.each(rows)("%s: %s", (code, text, mended) => {
    refused(code, `${prelude}\n${text}`);
    accepted(`${prelude}\n${mended.startsWith("=") ? mended.slice(1) : text.replace(/«.*»/, mended)}`);
  });
}

describe("ghost values and ghost control never reach the program", () => {
  const prelude = `global x: ref<int> = 0; lemma pick() -> int { 1 } ghost global secret: int = pick();
    pred ok(n: int) = n > 0; pure fn double(n: int) -> int = 2 * n; fn id<T>(v: T) -> T { v }
    pure fn all(n: int) -> bool = forall m: int :: m > n; pure fn via(n: int) -> bool = all(n);
    pure fn peek() -> int = secret; struct Model { items: seq<int> }`;
  twins(prelude, [
    ["ghost.leak", "fn f() given g: int { x := «g»; }", "1"],
    ["ghost.leak", "main { ghost let g = 1; if «g» > 0 { x := 1; } }", "1"],
    ["ghost.leak", "main { let g = pick(); x := «g»; }", "1"],
    ["ghost.leak", "main { var v = 0; v = «pick()»; }", "double(1)"],
    ["ghost.leak", "main { obtain g: int :: true; while «g» > 0 {} }", "1"],
    ["ghost.leak", "main { ghost let g = 1; let f = || «g»; }", "1"],
    ["ghost.leak", "main { x := «secret»; }", "1"],
    ["ghost.leak", "main { x := «peek()»; }", "double(1)"],
    ["ghost.leak", "main { assert «via(1)»; }", "double(1) == 2"],
    ["ghost.leak", "main { assert «ok(1)»; }", "true"],
    ["ghost.leak", "main { assert «exists n: int :: n > 0»; }", "true"],
    ["ghost.leak", "main { assert «x |-> 0»; }", "!x == 0"],
    ["ghost.type", "main { let n = len(«[1]»); }", "=main { ghost let n = len([1]); }"],
    ["ghost.type", "fn f(«m»: Model) {}", "=fn f() given m: Model {}"],
    ["ghost.type", "fn f(«c»: cell<int>) {}", "=fn f() given c: cell<int> {}"],
    ["ghost.type", "pred p(c: «ref<Model>») = true;", "ref<int>"],
    ["ghost.type", "fn f<T>() given v: T {} main { «f::<frac>()»; }", "f::<int>()"],
    ["ghost.effect", "main { ghost { «x := 1»; } }", "pick()"],
    ["ghost.effect", "main { ghost let g = «!x»; }", "1"],
    ["ghost.effect", "main { ghost let g = «ref(1)»; }", "x"],
    ["ghost.effect", "main { ghost { «fence_sync»; } }", "pick()"],
    ["ghost.effect", "main { ghost { «id(1)»; } }", "double(1)"],
    ["ghost.effect", "main { ghost { «fork {}» } }", "{}"],
    ["ghost.effect", "fn f(g: fn()) { ghost { «g()»; } }", "pick()"],
    ["ghost.effect", "main { var v = 0; ghost var w = 0; ghost { «v» = 1; } }", "w"],
    ["ghost.effect", "main { var v = 0; ghost var w = 0; x := 1 with ghost { «v» = 1; }; }", "w"],
    ["ghost.effect", "main { ghost if true { «return»; } }", "pick()"],
    [
      "ghost.effect",
      "lemma l(n: int) {} fn f() { l({ «return»; }) }",
      "=lemma l(n: int) {} fn f() { l({ 1 }) }",
    ],
    ["ghost.effect", "main { while true { ghost { «break»; } } }", "pick()"],
    ["ghost.effect", "main { ghost var g = 0; g = «faa(atomic(0), 1)»; }", "pick()"],
    ["spec.effect", "fn f() requires «id(true)» {}", "all(1)"],
    ["spec.effect", "fn f() requires «pick()» == 1 {}", "double(1)"],
    ["spec.effect", "pure fn f() { «x := 1»; }", "let a = 1"],
    ["spec.effect", "main { var v = 0; check { «v = 1»; true }; }", "let w = 1"],
    ["spec.read", "fn f() given v: int {} main { f() with (v = «!x»); }", "1"],
  ]);
});

describe("ghost code ends, and definitions are well founded", () => {
  const algebra = (valid) =>
    `enum E { A } algebra «E» { unit = A; compose(a, b) = A; without(a, b) = A; valid(a) = ${valid}; }`;
  const sound = `=${algebra("true").replace(/[«»]/g, "")}`;
  twins("global x: ref<int> = 0; pure fn is_valid<T>(v: T) -> bool = valid(v);", [
    ["ghost.effect", "lemma l() ensures false { «while true {}» }", "if true {}"],
    ["recursion.no-measure", "lemma «l»() ensures false { l(); }", "=lemma l(n: int) decreases n { l(n); }"],
    [
      "recursion.no-measure",
      "pure fn «f»() -> int = f() + 1;",
      "=pure fn f(n: int) -> int decreases n = f(n);",
    ],
    [
      "recursion.no-measure",
      "pure fn «f»() -> int ensures result == f() + 1 = 0;",
      "=pure fn f() -> int ensures result == 0 = 0;",
    ],
    [
      "recursion.no-measure",
      "lemma a(n: int) decreases n { b(); } lemma «b»() { a(1); }",
      "=fn a() { b(); } fn b() { a(); }",
    ],
    ["type.mismatch", "pred p() = not «p()»;", "true"],
    ["type.mismatch", "pred p() = «q()» ==> false; pred q() = p();", "true"],
    ["type.mismatch", "pred p() = if «p()» { false } else { true };", "true"],
    ["type.mismatch", "pred neg(p: pred()) = not «p()»;", "true"],
    ["type.mismatch", "pred p() = not «survives(x)»;", "true"],
    [
      "recursion.ill-founded",
      "pred «p»(n: int) = not f(n); pure fn f(n: int) -> bool decreases n = p(n);",
      "=pred p() = true; pure fn f() -> bool = p();",
    ],
    ["recursion.ill-founded", algebra("not valid(a)"), sound],
    ["recursion.ill-founded", algebra("not is_valid(a)"), sound],
    [
      "recursion.negative",
      "pred «p»(f: fn()) = spec f() { requires p(f) ensures false };",
      "=pred p(f: fn()) = spec f() {} ** p(f);",
    ],
    [
      "recursion.negative",
      "pred wrap(q: pred(), f: fn()) = spec f() { requires q() ensures false }; pred «p»(f: fn()) = wrap(p(f), f);",
      "=pred wrap(q: pred()) = q(); pred p() = wrap(p);",
    ],
    ["recursion.polymorphic", "fn f<T>(v: T) { «f((v, v))»; }", "f(v)"],
    ["recursion.polymorphic", "pred p<T>(v: T) = «p(Some(v))»;", "p(1)"],
    ["recursion.polymorphic", "protocol Q<T>(v: T) for int { kept(s, w) = stored(x, «Q((v, v))»); }", "Q(v)"],
    [
      "global.order",
      "lemma l() -> int ensures result == g + 1 { g + 1 } ghost global «g»: int = l();",
      "=lemma l() -> int { 1 } ghost global g: int = l();",
    ],
  ]);

  test("an abstract predicate is a bool only in its own file", () => {
    const files = { "lib.spr": "abstract pred p() = true; pred q() = not p();" };
    expect(declOf(accepted('import "lib.spr"; pred r() = p();', files), "r").body.type.kind).toBe(
      "assertion",
    );
  });
});

describe("no name is captured", () => {
  test("variables of one name have different ids", () => {
    const { body, params } = declOf(
      accepted("pred p(n: int) = n > 0 && (exists n: int :: n > 1) && { let n = n; n > 2 };"),
      "p",
    );
    const ids = nodesOf(body, "local").map((local) => local.id);
    expect(ids.map((id) => id === params[0].id)).toEqual([true, false, true, false]);
    expect(new Set(ids).size).toBe(3);
  });

  test("a program's names do not change what the table or an import means", () => {
    const program = accepted(
      `import "lib.spr"; enum Option { Other } pred points_to() = false; pred ok() = false;
       pred mine(c: ref<int>) = c |-> 1 ** points_to() ** ok() ** theirs();`,
      { "lib.spr": "pred ok() = true; pred theirs() = ok();" },
    );
    const used = (name) => nodesOf(declOf(program, name), "pred").map((pred) => pred.id);
    expect(used("mine")).toEqual(["points_to", "points_to#2", "ok#2", "theirs"]);
    expect(used("theirs")).toEqual(["ok"]);
    expect(new Set(program.decls.map((decl) => decl.id)).size).toBe(program.decls.length);
  });
});
