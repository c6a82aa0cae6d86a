import { loadTable } from "../../src/loader/load.js";
import { packagedTableNames } from "../../src/loader/tables.js";
import { accepted, declOf, load, loadRules, nodesOf, refused } from "./support.js";

const BASE = `model sequential; view S: View; view F: bool local;
  oracle age<T>(l: cell<T>): int;
  private resource held<T>(l: cell<T>, share q: frac, agree v: T) at S missing "{l} is not held";
  modality M { F := true; }
  pred points_to<T>(l: cell<T>, q: frac, v: T) = held(l, q, v);
  pred young<T>(l: cell<T>) = age(l) < 1;
  // First line,
  // second line.
  rule A<T> on read(l: cell<T>) -> T { given v: T; holds held(l, _, v) else "no"; returns v; }
  builtin rule B; // Not a doc.
  rule A on fence() {}
  rule C: true |- true;`;
const extending = (text) => loadRules(text, { "base.rules": BASE });
const EXTENDS = 'extends "base.rules";';

test.each(packagedTableNames())("the packaged table %s loads", (name) => {
  const { program, diagnostics } = loadTable(name);
  expect(diagnostics).toEqual([]);
  expect(program!.table).toMatchObject({ name, custom: false });
  expect(program!.files.every((file) => file.packaged)).toBe(true);
});

test("a table keeps its declarations, with the comment above each rule", () => {
  const { table } = loadRules(BASE).program!;
  expect(table).toMatchObject({
    custom: true,
    model: "sequential",
    views: [{ scope: "thread" }, { scope: "local" }],
  });
  expect(table.resources[0]).toMatchObject({ views: ["S"], missing: "{l} is not held" });
  expect(table.resources[0]!.params.map((param) => param.role)).toEqual(["key", "share", "agree"]);
  expect(table.rules.map((rule) => rule.doc)).toEqual(["First line, second line.", "", "", ""]);
});

test("a rule replaces all cases of its name in place, `extend` adds one, and the base is untouched", () => {
  const rules = (text) =>
    extending(EXTENDS + text).program!.table.rules.map((rule) => `${rule.name} ${rule.kind}`);
  expect(rules("builtin rule D; builtin rule A; rule A: true |- true;")).toEqual([
    "A builtin",
    "A entailment",
    "B builtin",
    "C entailment",
    "D builtin",
  ]);
  expect(rules("extend rule A: true |- true;")).toEqual([
    "A steps",
    "B builtin",
    "A steps",
    "C entailment",
    "A entailment",
  ]);
});

test("a predicate that is replaced keeps its id", () => {
  const { decls } = extending(`${EXTENDS} pred young<U>(c: cell<U>) = false;`).program!;
  expect(decls.filter((decl) => decl.name === "young")).toMatchObject([
    { id: "young", body: { value: false } },
  ]);
});

test("`_` under `mentioned` and `where` is bound around the whole", () => {
  const { program } = extending(
    `${EXTENDS} pred p(l: ref<int>, v: int) = mentioned held(l, _, v) where v > 0;`,
  );
  expect(declOf(program!, "p").body).toMatchObject({
    kind: "exists",
    body: { kind: "mentioned", resource: { where: { operator: ">" } } },
  });
});

test.each([
  ["rule.shape", "rule X<T> on «read»(l: cell<T>) -> int {}"],
  ["rule.shape", "rule X on «join»(v: View) {}"],
  ["rule.shape", "rule X on «open» held(l: ref<int>) {}"],
  ["rule.trigger", "rule X on «reed»() {}"],
  ["rule.trigger", "rule X on «ghost»() {}"],
  ["rule.step", "rule X on fence() { «body;» }"],
  ["rule.signature", "pred «young»(l: int) = true;"],
  ["rule.signature", "pred «young»<T>(l: cell<T>) = true ** true;"],
  ["rule.signature", "modality «M»(b: bool) {}"],
  ["rule.resource", "resource «r»(share q: int);"],
  ["rule.resource", "resource «r»<T>(composed a: T, agree b: int);"],
  ["rule.resource", "knowledge resource «r»(share q: frac);"],
  ["name.unknown", "extend rule «Z»: true |- true;"],
  ["name.unknown", "rule X on fence() { advance «Q»; }"],
  ["name.unknown", "rule X on fence() { if true { fresh n: int; } holds «n» > 0; }"],
  ["name.duplicate", "view «S»: View;"],
  ["name.duplicate", "resource «young»();"],
  ["type.mismatch", "view N: «int»;"],
  ["type.mismatch", "rule X on fence() { F := «S»; }"],
  ["type.mismatch", "rule X on fence() { each n: int :: «n > 0» {} }"],
  ["logic.model", "model «tso»;"],
  ["logic.unsupported", "rule X on fence() { enter «PF»; }"],
  ["syntax.order", 'extends «"core"»;'],
])("%s: %s", (code, text) => void refused(code, EXTENDS + text, extending));

test("a replacement cannot close a negative cycle", () => {
  const base = { "base.rules": "pred a() = true; pred b() = not a();" };
  refused("recursion.ill-founded", `${EXTENDS} pred «a»() = b();`, (text) => loadRules(text, base));
});

describe("a program under a user's table", () => {
  const run = (text) => load(text, { "t.rules": BASE });

  test.each([
    "fn f(c: ref<int>) { «flush c»; }",
    "pred p(c: ref<int>) = «durable c |-> 1»;",
    "pred p() = <«PC»> true;",
    "«recover» {}",
    "fn f() «crash» true {}",
  ])("lacks %s", (text) =>
    expect(refused("logic.unsupported", `logic "t.rules"; ${text}`, run).message).toContain("`t.rules`"),
  );

  test("uses its points-to for atomic cells, if it has one", () => {
    const table = `${BASE} pred atomic_points_to<T>(l: atomic<T>, q: frac, v: T) = held(l, q, v);`;
    const text = 'logic "t.rules"; pred p(a: atomic<int>, r: ref<int>) = a |-> 1 ** r |-> 1;';
    const ids = nodesOf(declOf(accepted(text, { "t.rules": table }), "p"), "pred").map((pred) => pred.id);
    expect(ids).toEqual(["atomic_points_to", "points_to"]);
  });

  test("cannot define a protocol's order by itself", () => {
    const files = { "t.rules": "pred before(p: protocol<int, int>) = p.order(0, 1);" };
    const text = (member) =>
      `logic "t.rules"; protocol «Q»: int for int { ${member}(a, b) = not before(Q); }`;
    refused("recursion.ill-founded", text("order"), (program) => load(program, files));
    accepted(text("kept").replace(/[«»]/g, ""), files);
  });

  test("sees a predicate on oracles as an assertion", () => {
    const program = accepted('logic "t.rules"; pred p(c: ref<int>) = young(c);', { "t.rules": BASE });
    expect(nodesOf(declOf(program, "p"), "pred")[0].type.kind).toBe("assertion");
  });
});
