import { digits, run } from "./support.js";

const XY = "global x: ref<int> = 0; global y: ref<int> = 0; global f: atomic<int> = 0;\n";

describe.each([true, false])("crash states, reduce = %s", (reduce) => {
  test.each([
    ["persistent", "x := 1; y := 1;", ["00", "01", "10", "11"]],
    ["persistent", "x := 1; flush x; y := 1;", ["00", "01", "10", "11"]],
    ["persistent", "x := 1; fence; y := 1;", ["00", "01", "10", "11"]],
    ["persistent", "x := 1; flush x; fence; y := 1;", ["00", "10", "11"]],
    ["persistent", "x := 1; flush x; fence_sync; y := 1; x := 2;", ["00", "10", "11", "20", "21"]],
    ["persistent", "par { x := 1; flush x; fence; } and { } y := 1;", ["00", "01", "10", "11"]],
    ["persistent", "par { x := 1; flush x; fence; } and { } fence; y := 1;", ["00", "10", "11"]],
    ["persistent", "par { x := 1; flush x; } and { } fence; y := 1;", ["00", "01", "10", "11"]],
    ["persistent", "x := 1; flush x; fork { fence; y := 1; }", ["00", "10", "11"]],
    [
      "persistent",
      "par { x := 1; flush x; fence; f := 1; } and { if !f == 1 { y := 1; } }",
      ["00", "01", "10", "11"],
    ],
    [
      "persistent",
      "par { x := 1; flush x; fence; f := 1; } and { if !f == 1 { fence; y := 1; } }",
      ["00", "10", "11"],
    ],
    [
      "persistent",
      "par { x := 1; flush x; f := 1; } and { if !f == 1 { fence; y := 1; } }",
      ["00", "01", "10", "11"],
    ],
    [
      "persistent",
      "par { x := 1; f := 1; } and { if !f == 1 { flush x; fence; y := 1; } }",
      ["00", "10", "11"],
    ],
    // The order passes through a cell that nothing reaches any more.
    [
      "persistent",
      "par { x := 1; flush x; fence; let n = ref(0); flush n; fence; f := 1; } and { if cas(f, 1, 2) { flush f; fence; y := 1; } }",
      ["00", "10", "11"],
    ],
    ["sequential", "x := 1; flush x; y := 1;", ["00", "10", "11"]],
    ["sequential", "x := 1; fence_sync; y := 1;", ["00", "01", "10", "11"]],
    ["release_acquire", "x := 1;", []],
    ["ocaml", "x := 1;", []],
  ])("%s: %s", (model, body, expected) => {
    expect(digits(run(`${XY}main { ${body} }`, { model, reduce }).crashStates, "xy")).toEqual(expected);
  });
});

test("a read-modify-write is atomic, and a failed cas may read what another has read", () => {
  const text = `${XY}main { par { faa(f, 1); } and { faa(f, 1); } and { if not cas(f, 2, 2) { x := 1; } } }`;
  expect(digits(run(text).finalStates, "fx")).toEqual(["20", "21"]);
});

describe("a race", () => {
  const racy = `${XY}main { par { x := 1; } and {\n y := !x; } }`;

  test.each(["persistent", "ocaml", "sequential"])("is a warning under %s", (model) => {
    const warning = {
      severity: "warning",
      code: "run.race",
      span: { line: 3 },
      related: [{ span: { line: 2 } }],
    };
    expect(run(racy, { model })).toMatchObject({ status: "safe", diagnostics: [warning] });
  });

  test("is an error under release_acquire", () => {
    expect(run(racy, { model: "release_acquire" })).toMatchObject({
      status: "unsafe",
      diagnostics: [{ code: "run.race" }],
    });
  });

  test("is found when the read comes after a release", () => {
    const text = `${XY}main { par { f := 1; y := !x; } and { while !f == 0 {} x := 1; } }`;
    expect(run(text).diagnostics).toMatchObject([{ code: "run.race" }]);
  });

  test.each(["persistent", "release_acquire", "ocaml", "sequential"])(
    "is not seen in message passing under %s",
    (model) => {
      const text = `${XY}main { par { x := 1; f := 1; } and { while !f == 0 {} assert !x == 1; } x := 2; }`;
      expect(run(text, { model })).toMatchObject({ status: "safe", diagnostics: [] });
    },
  );
});

test("under ocaml a write to an atomic cell acquires, and plain reads are not coherent", () => {
  const acquires = `${XY}main { par { x := 1; f := 1; } and { f := 2; y := !x; } }`;
  expect(digits(run(acquires, { model: "ocaml" }).finalStates, "fy")).not.toContain("20");
  expect(digits(run(acquires).finalStates, "fy")).toContain("20");
  const incoherent = `${XY}main { par { x := 1; } and { let first = !x; assert first <= !x; } }`;
  expect(run(incoherent, { model: "ocaml" }).status).toBe("unsafe");
  expect(run(incoherent, { model: "sequential" }).status).toBe("safe");
});

test("an unknown model is refused", () => {
  expect(run("main {}", { model: "tso" })).toMatchObject({
    status: "invalid",
    diagnostics: [{ code: "explore.model" }],
  });
});
