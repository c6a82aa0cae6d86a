import { readFileSync } from "node:fs";
import { errorsOf, verifySource } from "../support/verify.js";

const helpOf = ({ diagnostics }) => diagnostics.flatMap(({ help = [] }) => help).join("\n");
const statusOf = async (text) => (await verifySource(text)).status;

describe("a loop with no invariant", () => {
  test.each([
    ["a break", "var n = 0; while true { n += 1; if n == 3 { break; } } assert n == N;", 3],
    ["a continue", "var n = 0; for i in 0..5 { if i % 2 == 0 { continue; } n += i; } assert n == N;", 4],
    ["nesting", "var n = 0; for i in 0..3 { for j in 0..i { n += 1; } } assert n == N;", 3],
    [
      "an input as its bound",
      "let k = any_int(0, 4); var n = 0; for i in 0..k { n += 2; } assert n != 2 * k + 3 - N;",
      2,
    ],
    ["a return", "assert first() == N;", 2],
  ])("is unrolled exactly, with %s", async (_, body, right) => {
    const program = (n) =>
      `fn first() -> int { for i in 0..9 { if i * i > 3 { return i; } } 0 } main { first(); ${body.replace("N", n)} }`;
    expect(await statusOf(program(right))).toBe("verified");
    expect(errorsOf(await verifySource(program(right + 1)))).toEqual(["1:assert.failed"]);
  });

  test("is not taken to have ended at the bound", async () => {
    const result = await verifySource("main { var n = 0; while n < 100 { n += 1; } assert n <= 70; }");
    expect(result.status).toBe("failed");
    expect(helpOf(result)).toContain("may go on for more than 64 rounds, so it needs an `invariant`");
  });

  test("that changes nothing may run for any time", async () => {
    expect(await statusOf("global c: ref<int> = 1; main { for i in 0..1000000 { assert !c == 1; } }")).toBe(
      "verified",
    );
  });
});

describe("a recovery that writes and has no precondition", () => {
  test("is refused if only a second crash breaks it", async () => {
    const result = await verifySource(`global a: ref<int> = 0; global b: ref<int> = 0;
      main {} recover { assert !b <= !a; a := 1; b := 1; }`);
    expect(errorsOf(result)).toEqual(["2:recover.writes"]);
    expect(helpOf(result)).toContain("a run that fails");
  });

  test("is refused without the fence between applying a log and clearing it", async () => {
    const text = readFileSync("examples/unannotated/redo_replay.spr", "utf8").replace(
      "  fence;\n  used := 0;",
      "  used := 0;",
    );
    const result = await verifySource(text);
    expect(result.status).toBe("failed");
    expect(result.diagnostics[0].crash.cells.map(({ name }) => name)).toEqual(
      expect.arrayContaining(["log[0].off", "log[0].val"]),
    );
  });

  test("has one verdict, with or without the search for failing runs", async () => {
    const text = "global v0: ref<bool> = false; main {} recover { v0 := true; }";
    for (const explore of [false, true])
      expect((await verifySource(text, { explore })).status).toBe("verified");
  });

  test("may write an array within a struct", async () => {
    const text = `struct S { a: ref<int>, b: array<ref<bool>> } global s: S = S { a: ref(0), b: array(2, ref(false)) };
      main {} recover { s.b[0] := true; }`;
    expect(await statusOf(text)).toBe("verified");
  });

  test("needs one written if crashes leave too many states", async () => {
    const result = await verifySource(`global a: array<ref<int>> = array(8, ref(0));
      main { for i in 0..8 { a[i] := 1; } } recover { a[0] := 0; }`);
    expect(helpOf(result)).toContain("more than 128 different states");
  });
});
