import { explore } from "../../src/explorer/explore.js";
import { load } from "../explorer/support.js";
import { loadSource } from "../support/verify.js";

const codes = (text: string) => loadSource(text).diagnostics.map(({ code }) => code);

const TYPES = `struct Oid { pool: int, offset: int } struct Id { n: int } struct Node { key: ref<int>, next: ref<int> }
struct Span { start: ref<int>, length: int } enum Colour { Red, Green } enum List { Nil, Cons(int, List) }
struct Page { head: Node, rest: array<Node> } enum Either { Left(ref<int>), Right(ref<bool>) }`;
const storing = (type: string) => `${TYPES}\nfn put(c: ref<${type}>, v: ${type}) { c := v; }`;

describe("a cell under x86", () => {
  const WORDS = [
    "int",
    "bool",
    "ref<Oid>",
    "Option<ref<int>>",
    "Id",
    "Node",
    "Option<Node>",
    "Colour",
    "(bool, Colour)",
  ];
  test.each([...WORDS, "array<ref<int>>", "Option<bool>", "Page"])("may hold %s", (type) => {
    expect(codes(`logic x86;\n${storing(type)}`)).toEqual([]);
  });

  test.each(["Oid", "(int, bool)", "Option<int>", "Span", "List", "Either", "Option<(ref<int>, ref<int>)>"])(
    "may not hold %s",
    (type) => {
      expect(codes(`logic x86;\n${storing(type)}`)).toEqual(["type.torn"]);
      expect(codes(storing(type))).toEqual([]);
    },
  );

  test("is refused once, where it is made, with the way to split it", () => {
    const text = `logic x86;\n${storing("Oid")}\nglobal root: ref<Oid> = Oid { pool: 0, offset: 0 };`;
    expect(loadSource(text).diagnostics).toMatchObject([
      {
        span: { line: 6 },
        help: [
          expect.stringContaining("struct Oid { pool: ref<int>, offset: ref<int> }"),
          expect.any(String),
        ],
      },
    ]);
  });

  test("is refused at the call that gives a generic function a wide type", () => {
    const text = `logic x86;
fn make<T>(v: T) -> ref<T> { ref(v) }
fn again<T>(v: T) -> ref<T> { make(v) }
main { again(true);
  again((1, 2)); }`;
    expect(loadSource(text).diagnostics).toMatchObject([
      { code: "type.torn", span: { line: 5 }, related: [{ span: { line: 2 } }] },
    ]);
  });

  test("of another logic is judged when it is run on x86", () => {
    const run = (type, value) =>
      explore(load(`global c: ref<${type}> = ${value}; main { c := ${value}; }`), { model: "x86" });
    expect(run("(int, int)", "(1, 2)")).toMatchObject({
      status: "invalid",
      diagnostics: [{ code: "type.torn" }],
    });
    expect(run("Option<int>", "None")).toMatchObject({
      status: "safe",
      diagnostics: [{ severity: "warning" }],
    });
  });
});

test.each(["mfence();", "clflush(x);", "stream(x, 1);", "packed_array(1, ref(0));"])(
  "%s asks for the logic x86",
  (statement) => {
    expect(loadSource(`global x: ref<int> = 0; main { ${statement} }`).diagnostics).toMatchObject([
      { code: "logic.unsupported", help: [expect.stringContaining("`logic x86;`")] },
    ]);
  },
);

test.each([
  ["mfence(x);", "type.arity"],
  ["clflush(1);", "type.not-cell"],
  ["stream(x, true);", "type.mismatch"],
  ["packed_array(1);", "type.arity"],
  ["packed_array(1, 0);", "type.array"],
  ["check cache_line(x) == 0;", "spec.table-only"],
])("%s is refused", (statement, code) => {
  expect(codes(`logic x86; global x: ref<int> = 0; main { ${statement} }`)).toEqual([code]);
});
