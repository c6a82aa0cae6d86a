import { readFileSync } from "node:fs";
import { adviseSource, ordered } from "../advise/support.js";

const messages = ({ changes }) => changes.map(({ message }) => message);

describe("under x86", () => {
  const advised = (main: string) => adviseSource(`logic x86;\n${ordered(`main { ${main} }`)}`);

  test.each([
    ["stream(data, 37); flag := 1;", ["insert `fence`"]],
    [
      "data := 37; clflush(data); fence; flag := 1; clflush(flag);",
      ["remove `fence`", "remove `clflush(flag)`"],
    ],
    ["data := 37; flush data; mfence(); flag := 1;", ["replace `mfence()` by `fence`"]],
    ["data := 37; flush data; fence_sync; flag := 1;", []],
  ])("the advice on `%s` is %j", async (main, expected) => {
    expect(messages(await advised(main))).toEqual(expected);
  });

  test("store buffering is repaired with mfence", async () => {
    const { result, summary } = await adviseSource(`logic x86;
global x: atomic<int> = 0; global y: atomic<int> = 0; global a: ref<int> = 0; global b: ref<int> = 0;
main { par { x := 1; fence_sync; a := !y; } and { y := 1; b := !x; } assert !a + !b > 0; }`);
    expect(result).toContain("par { x := 1; mfence(); a := !y; } and { y := 1; mfence(); b := !x; }");
    expect(summary).toContain("insert 1 mfence; strengthen 1 fence_sync to mfence");
  });
});

describe("a fence that only ARM needs", () => {
  const text = readFileSync("examples/from-c/arm_reader.spr", "utf8");
  const warned = async (source: string) => {
    const { diagnostics, status } = await adviseSource(source);
    expect(status).toBe("improvable");
    return diagnostics
      .filter(({ code }) => code === "advise.arm")
      .map(({ span }) => source.split("\n")[span.line - 1]!.trim());
  };
  const FENCE = "fence; // ARM needs this one";

  test("draws a warning when it is removed", async () => {
    expect(await warned(text)).toEqual([FENCE]);
  });

  test("also where the read and the flush are in other functions", async () => {
    const moved = text.replace("if !y == 1 {", "wait(); if true {").replace("flush x;", "save();");
    expect(await warned(`${moved}\nfn wait() { while !y == 0 {} }\nfn save() { flush x; }`)).toEqual([FENCE]);
  });

  test.each([
    ["before the read", text.replace(FENCE, "").replace("if !y == 1 {", "fence; if !y == 1 {")],
    [
      "before a flush of the cell that was read",
      text.replace("flush x;", "flush y;").replace("assert !x", "assert !y"),
    ],
    ["under x86", `logic x86;\n${text}`],
  ])("but not %s", async (_, source) => {
    expect(await warned(source)).toEqual([]);
  });
});
