import { readFileSync } from "node:fs";
import { join } from "node:path";
import { showType } from "../../src/typed/types.js";
import { accepted, declOf, nodesOf, shape } from "./support.js";

const TOUR = readFileSync(join(__dirname, "tour.spr"), "utf8");
const typesOf = (decl, kind) => nodesOf(decl, kind).map((node) => showType(node.type));

describe("the tour of the language", () => {
  const program = accepted(TOUR);
  const decl = (name) => declOf(program, name);

  test("is plain data with every type resolved", () => {
    const json = JSON.stringify(program.decls) + JSON.stringify(program.table);
    expect(json).not.toContain('"name":"?"');
    expect(JSON.parse(JSON.stringify(program))).toEqual(program);
  });

  test("has spans that cover their source", () => {
    const texts = (name, kind) =>
      nodesOf(decl(name), kind).map(({ span }) => TOUR.slice(span.start, span.end));
    expect(texts("shares", "pred")).toEqual(["c |->[q / 2] _", "c |->[1 - q] _", "flushed readonly c |-> 1"]);
    expect(texts("find", "operation")).toEqual(["!slots[i].valid", "!slots[i].key"]);
  });

  test("infers type arguments from arguments, hints and results", () => {
    const calls = nodesOf(decl("main"), "call").filter((call) => call.typeArgs.length > 0);
    expect(calls.map((call) => `${call.id}<${call.typeArgs.map(showType)}>`)).toEqual([
      "twice<int>",
      "height<bool>",
      "push<int>",
      "push<int>",
    ]);
  });

  test("makes literals fractions where one is wanted", () => {
    expect(typesOf(decl("shares"), "number")).toEqual(["frac", "frac", "frac", "int"]);
  });

  test("fills in a protocol, a unit state and a protocol's members", () => {
    expect(shape(nodesOf(decl("Flag"), "pred")[0])).toBe("(flushed z (&Plain) (#0))");
    expect(shape(decl("main").contract.ensures[0])).toBe("(stored y (&Flag) (#1 1))");
    expect(shape(decl("push").contract.ensures[0])).toBe("(observed result (&Link item) (#0))");
    const { members } = decl("Plain");
    expect(Object.values(members).map((member: { body }) => shape(member.body))).toEqual([
      "(== a b)",
      "true",
      "true",
      "s",
    ]);
  });

  test("turns predicates into values where one is wanted", () => {
    expect(shape(nodesOf(decl("main"), "ghostOperation")[0])).toBe("(lend (&one) (&points_to x 1 1))");
  });

  test("knows which predicates are bools, and which are recursive", () => {
    const facts = ["small", "list", "one"].map((name) => [decl(name).body.type.kind, decl(name).recursive]);
    expect(facts).toEqual([
      ["bool", false],
      ["assertion", true],
      ["assertion", false],
    ]);
  });

  test("lists objects with the functions that they name", () => {
    expect(program.objects![0]!.entries).toMatchObject([
      { key: "criterion", value: { kind: "name", name: "durable" } },
      { key: "operation", subject: { name: "next" }, value: { id: "increment" } },
      { key: "threads", value: { kind: "number", value: "2" } },
    ]);
  });
});

test("ghost statements are wrapped once, and their variables are ghosts", () => {
  const program = accepted(`lemma l() -> int { check true; 1 }
    main { let g = l(); ghost var h = g; h = 2; obtain n: int :: n > h; ghost { l(); } assert true; l() }`);
  const { statements } = declOf(program, "main").body;
  expect(statements.map((each) => (each.kind === "ghost" ? each.body.kind : `program ${each.kind}`))).toEqual(
    ["let", "let", "assign", "obtain", "block", "program assert", "call"],
  );
  expect(statements[0].body.pattern.local.ghost).toBe(true);
  expect(nodesOf(statements[4].body, "ghost")).toEqual([]);
  expect(nodesOf(declOf(program, "l"), "ghost")).toEqual([]);
});

test("only a clause-less function on no cycle is inlined", () => {
  const program = accepted("fn a() { b(); } fn b() { let f = a; } fn c() { a(); } fn d() requires true {}");
  const facts = ["a", "c", "d"].map((name) => declOf(program, name)).map((decl) => [decl.inline, decl.cycle]);
  expect(facts).toEqual([
    [false, ["a", "b"]],
    [true, []],
    [false, []],
  ]);
});

test("a closure lists what it captures, through inner closures too", () => {
  const main = declOf(
    accepted("main { let a = 1; let b = 2; ghost let g = 3; let f = |c: int| || { check g > 0; a + c }; }"),
    "main",
  );
  const names = nodesOf(main, "closure").map((closure) => closure.captures.map((id) => id.split("#")[0]));
  expect(names).toEqual([["a"], ["a", "c"]]);
});

test("fields that are written out of order are evaluated as written", () => {
  const f = declOf(
    accepted("struct S { a: int, b: int } fn f(c: atomic<int>) -> S { S { b: faa(c, 1), a: !c } }"),
    "f",
  );
  expect(nodesOf(f, "operation").map((node) => node.operation)).toEqual(["faa", "read"]);
  expect(shape(nodesOf(f, "record")[0])).toBe("(#0 a b)");
});

test("the flush of a range evaluates its array and its index once", () => {
  const f = declOf(
    accepted(
      "struct S { a: ref<int> } fn f(c: ref<array<S>>, i: atomic<int>) { flush !c; flush (!c)[faa(i, 1)]; flush (!c)[1..]; }",
    ),
    "f",
  );
  expect(nodesOf(f, "operation").map((node) => node.operation)).toEqual(["read", "read", "faa", "read"]);
  expect(nodesOf(f, "flushRange").map(({ from, to }) => `${shape(from)} ${shape(to)}`)).toEqual([
    "0 (len flushed)",
    "flushed (+ flushed 1)",
    "1 (len flushed)",
  ]);
});

test("`_` is bound just around its atom", () => {
  const p = declOf(accepted("pred p(c: ref<Option<int>>) = <PC> c |-> Some(_) ** true;"), "p");
  expect(shape(p.body)).toBe("(star (<PC> (exists _ (points_to c 1 (#1 _)))) true)");
});

test("a jump takes the type of its place", () => {
  const f = declOf(
    accepted(
      "fn f(b: bool) -> int { let a = if b { return 1; } else { true }; if a { return 2; } return 3; }",
    ),
    "f",
  );
  expect(typesOf(f, "return")).toEqual(["bool", "()", "int"]);
});

test("the expected type tells two variants of one name apart", () => {
  const f = declOf(
    accepted("enum A { X } enum B { Y, X } fn f(b: B) -> A { match b { X => X, Y => A::X } }"),
    "f",
  );
  expect(f.body.value.arms.map((arm) => arm.pattern.variant)).toEqual([1, 0]);
});

test("long chains of declarations do not exhaust the stack", () => {
  const chain = Array.from({ length: 3000 }, (_, i) => `pred p${i}() = p${i + 1}();`).join("\n");
  expect(declOf(accepted(`${chain} pred p3000() = true;`), "p0").body.type.kind).toBe("bool");
});
