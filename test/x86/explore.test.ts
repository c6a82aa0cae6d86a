import { readFileSync } from "node:fs";
import { exploreFile } from "../../src/linearizability/explore-file.js";
import { PLAIN } from "../../src/traces/paint.js";
import { renderExecution } from "../../src/traces/story.js";
import { timeline } from "../../src/traces/timeline.js";
import { digits, load, run } from "../explorer/support.js";

test.each([
  ["sb", "ab", "00", true],
  ["mp", "ab", "10", false],
  ["lb", "ab", "11", false],
  ["iriw", "abcd", "1010", false],
  ["wrc", "abc", "110", false],
  ["two_plus_two_w", "xy", "11", false],
])("whether %s can end with %s = %s in total store order: %s", (name, registers, outcome, allowed) => {
  const text = readFileSync(`examples/litmus/${name}.spr`, "utf8").replace(/^ *assert .*$/m, "");
  expect(digits(run(text, { model: "x86" }).finalStates, registers).includes(outcome)).toBe(allowed);
});

test("a trace shows which stores share a cache line", () => {
  const { execution } = run(`logic x86;
global a: array<ref<int>> = packed_array(10, ref(0));
main { a[6] := 1; a[7] := 1; a[8] := 1; }
recover { if !a[8] == 1 { assert !a[7] == 1; } }`).diagnostics[0]!;
  expect(execution!.cacheLines![1]).toEqual(["a[8]", "a[9]"]);
  expect(execution!.steps.slice(0, 3)).toMatchObject([
    { cacheLine: 0 },
    { cacheLine: 0, persistsAfter: [0] },
    { cacheLine: 1 },
  ]);
  const story = renderExecution(execution!, PLAIN);
  expect(story).toContain("cache line B holds a[8], a[9]");
  expect(story).toContain("writes a[7] = 1 (cache line A)");
  expect(JSON.stringify(timeline(execution!, () => undefined))).toContain("cache line B holds a[8], a[9]");
});

test("a trace shows a stream that a store overtakes", () => {
  const { execution } = run(`logic x86;
global data: atomic<int> = 0; global flag: atomic<int> = 0;
main { par { stream(data, 1); flag := 1; } and { if !flag == 1 { assert !data == 1; } } }`).diagnostics[0]!;
  const actions = execution!.steps.map((step) => step["action"]);
  expect(actions.slice(1, 4)).toEqual([
    "streams data = 1, not yet visible",
    "writes flag = 1",
    "reads flag = 1",
  ]);
});

describe("a register whose read persists what it saw", () => {
  const status = (write: string, read: string) =>
    exploreFile(
      load(`logic x86;
global cell: atomic<int> = 0;
fn write(v: int) { ${write} }
fn read() -> int { let v = !cell; ${read} v }
pure fn zero() -> int = 0;
pure fn set(state: int, v: int) -> (int, ()) = (v, ());
pure fn get(state: int) -> (int, int) = (state, state);
object Register { initial = zero; operation write = set; operation read = get; operations = 3; }`),
    ).status;

  test.each([
    ["cell := v; clflush(cell);", "clflush(cell);", "safe"],
    ["stream(cell, v); fence;", "flush cell; fence;", "safe"],
    ["cell := v; flush cell;", "clflush(cell);", "unsafe"],
    ["stream(cell, v);", "clflush(cell);", "unsafe"],
    ["cell := v; clflush(cell);", "", "unsafe"],
  ])("with `%s` and `%s` is %s", (write, read, expected) => {
    expect(status(write, read)).toBe(expected);
  });
});
