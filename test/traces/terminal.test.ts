import { renderOutcomes } from "../../src/traces/outcomes.js";
import { PLAIN } from "../../src/traces/paint.js";
import { renderExecution } from "../../src/traces/story.js";
import { explored, LOST_PUSH, MESSAGE } from "./fixtures.js";

function story(text: string | undefined, path?: string) {
  return renderExecution(explored(text, path).diagnostics[0]!.execution!, PLAIN, 92);
}

test("an execution reads as a story, with a column a thread", () => {
  expect(story(MESSAGE.replace(/ \/\*.*/, "")).split("\n")).toEqual([
    "   | main               main.1             main.2",
    "   | line 5: par {",
    " 1 |   starts main.1, main.2",
    "   |                    line 6: x := 1;",
    " 2 |                      writes x = 1",
    "   |                    line 7: flush x;",
    " 3 |                      flushes x",
    "   |                    line 8: fence;",
    " 4 |                      fences",
    "   |                    line 9: y := 1;",
    " 5 |                      writes y = 1",
    "   |                                       line 11: if !y == 1 { z := 1; }",
    " 6 |                                         reads y = 1 (from step 5)",
    " 7 |                                         writes z = 1",
    " 8 | -------- crash ------------------------------------------------",
    "   |   x = 0: step 2 is lost",
    "   |   y = 0: step 5 is lost",
    "   |   z = 1: step 7 survives",
    "   |",
    "   | recover",
    "   | line 14: recover { if !z == 1 { assert !x == 1; } }",
    " 9 |   reads z = 1 (from step 7)",
    "10 |   reads x = 0 (left by the crash)",
    "11 |   this assertion fails",
  ]);
});

test("source text cannot drive the terminal", () => {
  expect(story(MESSAGE.replace(/<.div.*>/, ""))).toContain("\ufffd[2J");
});

test("a long run is abridged, and keeps its end", () => {
  const lines = story(
    "global x: ref<int> = 0; main { for i in 0..300 { x := !x + 1; } assert !x == 0; }",
  ).split("\n");
  expect(lines.length).toBeLessThan(200);
  expect(lines).toContainEqual(expect.stringMatching(/\.\.\. \d+ steps \.\.\./));
  expect(lines.at(-1)).toBe("602 |   this assertion fails");
});

test("a violation gives the shortest history, and why no order explains it", () => {
  expect(story(undefined, LOST_PUSH).split("\n").slice(0, 8)).toEqual([
    "the history:",
    "  thread 0 calls push(1)",
    "  thread 0 returns from push(1)",
    "  crash",
    "  thread 2 calls pop()",
    "  thread 2 returns None from pop()",
    "in every order that fits the earlier events, the last pop() gives not None but:",
    "  Some(1), as in push(1); pop() = Some(1)",
  ]);
});

test("the states are tables, which say when they are not complete", () => {
  const file = explored("global n: ref<int> = -10; global on: ref<bool> = false; main { n := 5; }");
  expect(renderOutcomes(file, PLAIN)).toBe(
    "final states (1)\n  n     on\n  5  false\n\ncrash states (2)\n    n     on\n  -10  false\n    5  false",
  );
  expect(renderOutcomes({ ...file, status: "unknown" }, PLAIN)).toContain("crash states (2 found so far)");
  expect(renderOutcomes(explored("main {}"), PLAIN)).toBe("");
});
