import { IN_PROCESS } from "../../src/driver/in-process.js";
import { stateAt } from "../../src/driver/state.js";
import { PLAIN } from "../../src/output/colours.js";
import { renderResult } from "../../src/output/verdict.js";
import { loadSource, verifySource } from "../support/verify.js";

const X = "global x: ref<int> = 0;\n";

const said = async (text: string) =>
  renderResult(await verifySource(text, { explore: true }), { colours: PLAIN });

test.each([
  ["`fn main`", `${X}fn main() { x := 1; }`, "write `main { ... }`, with no `fn`"],
  ["a function that nothing calls", `${X}fn set() { x := 1; }`, "nothing calls `set` and it has no contract"],
  [
    "a predicate that matching cannot find",
    'import "std/spirea/spin_lock.spr";\nmain { new_lock(); }',
    "give it as `with (resource = ...)`",
  ],
  [
    "an invariant with no `durable`",
    `${X}main { for i in 0..2 invariant x |-> i { x := i + 1; } }\nrecover { assert !x <= 2; }`,
    "with `durable` in an invariant",
  ],
  ["an empty array", "fn f(a: array<ref<int>>) ensures true { a[0]; }", "len(a) = 0"],
  ["a cell that is compared unread", `${X}main { assert x == 0; }`, "read the cell with `!`"],
  ["a fence with brackets", "main { fence(); }", "write `fence;`"],
  ["a table given as a program", 'extends "base";', "`spirea rules check`"],
  ["a packaged proof without its folder", 'import "std/spin_lock.spr";', '"std/spirea/spin_lock.spr"'],
  [
    "an object",
    "object O { initial = zero; operation get = spec; }\npure fn zero() -> int = 0;\n" +
      "pure fn spec(n: int) -> (int, int) = (n, n);\nfn get() -> int { 0 }",
    "the object `O` is not checked here",
  ],
])("%s gets its remedy", async (_, text, remedy) => {
  expect(await said(text)).toContain(remedy);
});

test("a failing run crashes early, and alone says what the crash left", async () => {
  const text = `${X}global y: ref<int> = 0;
    fn step() { x := !x + 1; y := !y + 1; }
    main { step(); step(); step(); }
    recover { assert !x >= !y; }`;
  const [{ execution }] = (await verifySource(text, { explore: true })).diagnostics;
  expect(execution.steps.findIndex(({ kind }) => kind === "crash")).toBe(4);
  expect(await said(text)).not.toContain("after the crash:");
});

describe("the proof state", () => {
  const stateOf = (text: string, line: number) => stateAt(loadSource(text).program, line, IN_PROCESS, {});

  test("in a recovery with no precondition is that after the last crash", async () => {
    expect(await stateOf(`${X}main {\nx := 1;\nx := 2;\n}\nrecover {\nassert !x <= 2;\n}`, 7)).toMatchObject({
      within: "recover",
      state: { afterCrash: { span: { line: 4 } }, owned: ["x |-> _"], persisted: ["x |-> _"] },
    });
  });

  test("at a function's last brace is that after its body", async () => {
    expect(await stateOf(`${X}main {\nx := 1;\n}`, 4)).toMatchObject({ state: { owned: ["x |-> 1"] } });
  });

  test("names elements by their index, and lengths as a program does", async () => {
    const text = `fn f(a: array<ref<int>>) requires len(a) > 1 ** forall i: int :: 0 <= i && i < len(a) ==> a[i] |-> _ {
      var k = 0; a[k] := 5; k = 1; a[k] := 6;
    }`;
    const { owned } = (await stateOf(text, 3))["state"];
    expect(owned).toEqual([
      expect.stringMatching(/i < len\(a\).* a\[i\] \|-> _$/),
      "a[0] |-> 5",
      "a[1] |-> 6",
    ]);
  });
});
