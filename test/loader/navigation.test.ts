import { navigate, outline } from "../../src/loader/navigation.js";
import { overlayOf, ROOT } from "../checker/support.js";

const TEXT = `import "lib.spr";
enum Phase { Idle, Busy }
fn f(phase: Phase) -> int { let early = 1; { let inner = early; } shared_cell := 1; /*here*/ let late = Busy; early }
fn broken(param: int) { let typed = 1; ty /*there*/`;
const overlay = overlayOf({ "main.spr": TEXT, "lib.spr": "\nglobal shared_cell: ref<int> = 0;" });
const { definitionAt, namesAt, loaded } = navigate(ROOT, { overlay });

test("a half-written declaration is the only error", () => {
  expect(loaded.diagnostics.map((d) => d.span.line)).toEqual([4]);
});

test.each([
  ["early }", { file: ROOT, start: TEXT.indexOf("early") }],
  ["Phase)", { start: TEXT.indexOf("Phase") }],
  ["Busy;", { start: TEXT.indexOf("Busy") }],
  ["shared_cell", { file: "/virtual/lib.spr", line: 2, column: 8 }],
])("the definition of %s", (use, span) => expect(definitionAt(TEXT.indexOf(use) + 1)).toMatchObject(span));

test("the names in scope", () => {
  const locals = (mark) =>
    namesAt(TEXT.indexOf(mark))
      .filter(({ kind }) => kind === "local")
      .map(({ name }) => name);
  expect(locals("/*here")).toEqual(["early", "phase"]);
  expect(locals("/*there")).toEqual(["typed", "param"]);
  const names = namesAt(0);
  expect(names).toContainEqual({ name: "f", kind: "function", detail: "(phase: Phase) -> int" });
  expect(names.map(({ name }) => name)).toEqual(
    expect.arrayContaining(["shared_cell", "flushed", "cas", "Option"]),
  );
  expect(names.map(({ name }) => name)).not.toContain("last");
});

test("the outline", () => {
  expect(outline(ROOT, TEXT)).toMatchObject([
    {
      name: "Phase",
      kind: "enum",
      nameSpan: { line: 2, column: 6 },
      children: [{ name: "Idle" }, { name: "Busy" }],
    },
    { name: "f", kind: "fn" },
  ]);
  expect(outline("t.rules", 'extends "base"; builtin rule HT-X;')).toMatchObject([{ name: "HT-X" }]);
});

test("a table's names lead into the table that it extends", () => {
  const text = 'extends "base"; pred p(l: ref<int>) = survives(l);';
  const table = navigate("/virtual/t.rules", { overlay: overlayOf({ "t.rules": text }) });
  expect(table.definitionAt(text.indexOf("survives"))?.file).toBe("logic/base.rules");
});
