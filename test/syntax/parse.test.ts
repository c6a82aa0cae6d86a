import { LIMITS } from "../../src/source/limits.js";
import { Lines } from "../../src/source/lines.js";
import { parse } from "../../src/syntax/parse.js";
import { RecentCache } from "../../src/syntax/recent-cache.js";
import { accepted, declOf, load, loadRules, nodesOf, refused, shape } from "../checker/support.js";

const parsed = (text) => parse(new Lines("f", text), "program");
const bodyOf = (assertion) =>
  shape(declOf(accepted(`pred p(c: ref<int>, a: int, b: bool, V: View) = ${assertion};`), "p").body);

describe("precedence", () => {
  test.each([
    ["a - 1 - 2 * -a % 3 == 0", "(== (- (- a 1) (% (* 2 (- a)) 3)) 0)"],
    ["b ==> b ==> b || b && not b", "(==> b (==> b (|| b (&& b (not b)))))"],
    ["b <==> b ==> b", "(== b (==> b b))"],
    ["c |-> a + 1 ** a == 0 || a>=1", "(star (points_to c 1 (+ a 1)) (|| (== a 0) (>= a 1)))"],
    ["b ** exists n: int :: c |-> n ** b", "(star b (exists n (star (points_to c 1 n) b)))"],
    ["<PC> durable c |-> a ** b", "(star (<PC> (durable_points_to c 1 a)) b)"],
    ["<PF> <obj> exists n: int :: b ** b", "(<PF> (<obj> (exists n (star b b))))"],
    ["c |-> a @ V ** b", "(star (<at> V (points_to c 1 a)) b)"],
    ["durable (c |-> a) && durable (c) |-> a", "(star (durable_points_to c 1 a) (durable_points_to c 1 a))"],
    ["readonly flushed c |-> a", "(flushed_readonly_points_to c a)"],
    ["c |->[1/2] a", "(points_to c (/ 1 2) a)"],
    ["a in [1] ++ [2]", "(contains a (concat (seq 1) (seq 2)))"],
  ])("%s", (text, expected) => expect(bodyOf(text)).toBe(expected));

  test("the papers' symbols mean what their ASCII does", () => {
    expect(
      bodyOf("⟨PC⟩ ∃ n: int :: c ↦ n ∗ c ↪[1] a ∗ ⟨PF_S⟩ ∀ m: int :: ¬b ∧ m ≤ n ∨ m ≥ 0 ⇒ m ≠ a ∧ m ∈ [a]"),
    ).toBe(
      bodyOf(
        "<PC> exists n: int :: c |-> n ** c |->[1] a ** <PFS> forall m: int :: not b && m <= n || m >= 0 ==> m != a && m in [a]",
      ),
    );
  });

  test("a hint belongs to the write, the read or the call", () => {
    const program = accepted(`
      fn f() -> int given k: int { 1 }
      fn g(c: atomic<int>) { c := f() with (a = 1); let v = !c with (b = 1) + f() with (k = 1); flush c with (d = 1); }`);
    const hinted = nodesOf(declOf(program, "g")).filter((node) => node.hints?.values.length);
    expect(hinted.map((node) => `${node.operation ?? node.id} ${node.hints.values[0].name}`)).toEqual([
      "write a",
      "read b",
      "f k",
      "flush d",
    ]);
  });

  test("a block-like statement ends at its brace", () => {
    const { body } = declOf(accepted("fn f(b: bool) -> int { if b {} -1 }"), "f");
    expect([body.statements.length, shape(body.value)]).toEqual([1, "(- 1)"]);
    accepted("global y: ref<int>= 0; global x: ref<ref<int>>= y;");
  });
});

describe("an added word is a keyword only where it is expected", () => {
  const words =
    `atomically opens commit peek match for return break check ghost open in with set len stored history flushed spec array old
    obtain lemma pure struct protocol decreases readonly mentioned where object min map None Some Option
    __proto__ constructor toString σ`.split(/\s+/);

  test.each(words)("%s", (w) => {
    accepted(`
      fn a(${w}: int) -> int requires ${w} > 0 ensures result == ${w} { if ${w} < 0 { ${w} - 1 } else { ${w} } }
      fn b() -> int { var ${w} = 1; ${w} = ${w} + 1; while ${w} < 3 invariant ${w} > 0 { ${w} = 3; } ${w} }`);
    accepted(
      `global ${w}: ref<int> = 0; main ensures durable ${w} |-> 1 ** ${w} |-> 1 { ${w} := !${w}; flush ${w}; }`,
    );
    const program = accepted(`fn ${w}(n: int) -> int { n } main { ${w}(1); if ${w}(2) == 2 { ${w}(3); } }`);
    expect(nodesOf(declOf(program, "main"), "call")).toHaveLength(3);
  });

  test.each(["check", "return", "break"])("an imported function may be called `%s`", (w) => {
    const files = { "c.spr": `fn ${w}(n: int) -> int { n }` };
    const f = declOf(accepted(`import "c.spr"; fn f() -> int { if true { ${w}(1); } ${w}(2) }`, files), "f");
    expect(nodesOf(f, "call")).toHaveLength(2);
  });

  test("`check` is both a statement and a function, declared here or imported", () => {
    const main = "main { check(1); check 1 == 1; }";
    for (const program of [
      accepted(`fn check(n: int) {} ${main}`),
      accepted(`import "c.spr"; ${main}`, { "c.spr": "fn check(n: int) {}" }),
    ]) {
      expect(declOf(program, "main").body.statements.map((statement) => statement.kind)).toEqual([
        "call",
        "ghost",
      ]);
    }
  });
});

describe("syntax errors", () => {
  test.each([
    ["main { let x = «;» }", "expected an expression, found `;`"],
    ["main {\n  let x = «1»\n  let y = 2;\n}", "expected `;` after `1`"],
    ["global x: ref<int> = «0»\nmain {}", "expected `;` after `0`"],
    ["fn f(x: «)» {}", "expected a type, found `)`"],
    ["fn f(x«)» {}", "expected `:`, found `)`"],
    ["fn «if»() {}", "expected a name, found `if`"],
    ["main { let «=» 1; }", "expected a pattern, found `=`"],
    ["main { f(1 «2»); }", "expected `,` or `)`, found `2`"],
    ["main { if a «=» 1 {} }", "expected `{`, found `=`"],
    ["fn f() requires true«;» {}", "expected `{` or a clause such as `requires`, found `;`"],
    ["main { «)» }", "expected a statement or `}`, found `)`"],
    [
      "«function» f() {}",
      "expected a declaration, such as `global`, `fn`, `pred` or `main`, found `function`",
    ],
    ["main {} «}»", "expected a declaration, such as `global`, `fn`, `pred` or `main`, found `}`"],
    ["pred p(a: bool) = «durable a»;", "expected a points-to after `durable`"],
  ])("%j", (text, message) => expect(refused("syntax.unexpected", text).message).toBe(message));

  test.each([
    ["syntax.unclosed", "main «{»\n  if true {}\nfn g() {}"],
    ["syntax.character", "main { «#» }"],
    ["syntax.character", "main { let x = «0x1G»; }"],
    ["syntax.character", "main {} «/*» never closed"],
    ["syntax.character", 'import «"»a.spr;'],
    ["syntax.order", "main {} logic «spirea»;"],
    ["hint.misplaced", "main { let x = 1 with («a = 1»); }"],
  ])("%s: %j", (code, text) => void refused(code, text));

  test("each declaration has its own", () => {
    const { diagnostics, declarations } = parsed(
      "fn a() { (1 }\nfn b() {}\nfn c( {}\npure\nfn d() = ;\nmain { 1 + }",
    );
    expect(diagnostics.map((d) => d.span.line)).toEqual([1, 3, 5, 6]);
    expect(declarations.map((d) => d.syntax.name.text)).toEqual(["b"]);
  });

  test("a table's are worded for tables", () => {
    expect(refused("syntax.unexpected", "«fn» f() {}", loadRules).message).toContain("such as `rule`");
    expect(refused("syntax.unexpected", "rule A on fence() { «1» }", loadRules).message).toContain("a step");
    refused("syntax.unexpected", "builtin rule «A - B»;", loadRules);
  });
});

describe("limits", () => {
  const many = 20_000;
  const codes = (body) => load(`fn f(b: bool) { ${body} }`).diagnostics.map((d) => d.code);

  test.each([
    ["parentheses", `${"(".repeat(many)}1${")".repeat(many)};`],
    ["blocks", "{".repeat(65) + "}".repeat(65)],
    ["operators", `${"1 + ".repeat(LIMITS.depth)}1;`],
    ["many operators", `${"b ==> ".repeat(many)}b;`],
    ["prefixes", `${"not ".repeat(many)}b;`],
    ["suffixes", `b${".0".repeat(many)};`],
    ["else if", `${"if b {} else ".repeat(300)}{}`],
    ["conditions", `${"if ".repeat(many)}b`],
    ["types", `let x: ${"ref<".repeat(many)}int${">".repeat(many)} = 1;`],
  ])("%s", (_, body) => expect(codes(body)).toEqual(["limit.nesting"]));

  test.each([
    ["digits", `${"9".repeat(LIMITS.digits + 1)};`],
    ["tokens", "1;".repeat(LIMITS.declarationTokens)],
    ["bytes", " ".repeat(LIMITS.fileBytes)],
    ["a type that doubles", `let a = 1; ${"let a = (a, a);".repeat(80)} a == a;`],
  ])("%s", (_, body) => expect(codes(body)).toEqual(["limit.size"]));

  test("input just within them is accepted", () => {
    const nested = LIMITS.brackets - 1;
    expect(codes(`${"(".repeat(nested)}1${")".repeat(nested)};`)).toEqual([]);
    expect(codes(`${"match b { _ => ".repeat(nested)}1${"}".repeat(nested)};`)).toEqual([]);
    expect(codes("if b {".repeat(nested) + "}".repeat(nested))).toEqual([]);
    expect(
      codes(`${"1 + ".repeat(LIMITS.depth - 5)}1; ${"if b {} else ".repeat(LIMITS.depth - 5)}{}`),
    ).toEqual([]);
    expect(codes("let a = 1;".repeat(2000))).toEqual([]);
  });

  test("errors stop at a bound", () => {
    expect(load("fn ;\n".repeat(500)).diagnostics).toHaveLength(LIMITS.errorsPerFile);
    expect(codes("nothing;".repeat(500))).toHaveLength(LIMITS.errorsPerFile);
  });
});

describe("the cache", () => {
  test("a declaration that moves is not parsed again, and its spans move with it", () => {
    const text = "fn moved() { missing; }";
    const [before] = parsed(text).declarations;
    expect(parsed(`main {}\n\n  ${text}`).declarations[1]!.syntax).toBe(before!.syntax);
    expect(load(`main {}\n\n  ${text}`).diagnostics[0]!.span).toMatchObject({ line: 3, column: 16 });
  });

  test("it drops what was used longest ago", () => {
    const cache = new RecentCache<number>(4);
    cache.set("aa", 1);
    cache.set("bb", 2);
    cache.get("aa");
    cache.set("cc", 3);
    expect(["aa", "bb", "cc"].map((key) => cache.get(key))).toEqual([1, undefined, 3]);
  });
});
