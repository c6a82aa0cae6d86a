import { errorsOf, loadSource, verifySource } from "../support/verify.js";

const CELL = "manual pred cell(c: ref<int>) = c |-> _;\n";

test.each([
  ["fn f(c: ref<int>) requires cell(c) { c := 1; }", "`unfold cell(c);`"],
  ["fn f(c: ref<int>, d: ref<int>) requires cell(d) ** cell(c) ensures c |-> _ {}", "`unfold cell(c);`"],
  ["fn f(c: ref<int>) requires c |-> 1 ensures cell(c) {}", "`fold cell(c);`"],
  [
    "manual pred outer(c: ref<int>) = cell(c);\nlemma f(c: ref<int>) requires outer(c) { unfold cell(c); }",
    "`unfold outer(c);`",
  ],
])("%s is told to write %s", async (text, step) => {
  const { diagnostics } = await verifySource(CELL + text);
  expect(diagnostics.flatMap(({ help }) => help ?? []).join()).toContain(step);
});

test.each([
  ["manual pred positive(n: int) = n > 0;", "type.misplaced"],
  ["lemma l(c: ref<int>) { fold cell(c) ** cell(c); }", "type.mismatch"],
  ["pure fn p(c: ref<int>) -> int { fold cell(c); 1 }", "spec.effect"],
  ["lemma l() { forall c: ref<int> :: cell(c) by { } }", "type.mismatch"],
  ["lemma l() { var n = 0; forall i: int :: i == n by { n = i; } }", "assign.captured"],
  ["lemma l() ensures false { forall i: int :: true by { return; } }", "control.misplaced"],
  ["fn f(c: ref<int>) { forall i: int :: true by { c := i; } }", "ghost.effect"],
  ["fn f(c: ref<int>) { on crash { flush c; } }", "ghost.effect"],
  ["fn f() { ghost var n = 0; on crash { n = 1; } }", "assign.captured"],
  ["fn f() { on crash { return; } }", "control.misplaced"],
  ["lemma l() { on crash { } }", "ghost.effect"],
])("%s is refused as %s", async (text, code) => {
  expect(errorsOf(await loadSource(CELL + text))).toEqual([`2:${code}`]);
});

test("only its own file opens an abstract predicate", async () => {
  const files = { "lib.spr": "abstract pred cell(c: ref<int>) = c |-> _;" };
  const text = 'import "lib.spr";\nlemma l(c: ref<int>) requires cell(c) { unfold cell(c); }';
  expect(errorsOf(await loadSource(text, files))).toEqual(["2:type.misplaced"]);
});
