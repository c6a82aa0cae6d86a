import { exploreFile, type FileOptions } from "../../src/linearizability/explore-file.js";
import { load } from "./support.js";

const CELLS = "global x: atomic<int> = 0; global y: atomic<int> = 0; global z: atomic<int> = 0;\n";

const check = (text: string, options?: FileOptions) => exploreFile(load(CELLS + text), options);

function hangs(text: string, options?: FileOptions) {
  const { status, diagnostics } = check(text, options);
  expect(status).toBe("safe");
  return diagnostics.some(({ code }) => code === "run.hang");
}

test.each([
  [true, "a spin that nobody ends", "main { while !x == 0 {} }"],
  [true, "a loop with no step", "main { par { if !x == 0 { while true {} } } and { x := 1; } }"],
  [true, "a value that goes by", "main { par { while !x != 1 {} } and { x := 1; x := 2; } }"],
  [true, "a forked thread that outlives main", "main { fork { while !x == 0 {} } }"],
  [
    true,
    "two locks in two orders",
    `fn both(a: atomic<int>, b: atomic<int>) { while not cas(a, 0, 1) {} while not cas(b, 0, 1) {} b := 0; a := 0; }
     main { par { both(x, y); } and { both(y, x); } }`,
  ],
  [
    true,
    "two threads that are stuck only if both read early",
    `main { par { if !x == 0 { while !y == 0 {} } z := 1; } and { if !x == 0 { while !z == 0 {} } y := 1; }
     and { x := 1; } }`,
  ],
  [
    true,
    "one thread stuck in its reads while another keeps updating",
    `main { par { if !x == 0 { while !y == 0 {} } z := 1; } and { x := 1; while faa(z, 0) == 0 {} } }`,
  ],
  [false, "a spin that another thread ends", "main { par { while !x == 0 {} } and { x := 1; } }"],
  [false, "a loop that may choose to end", "main { while any_int(0, 2) == 0 {} }"],
  [
    false,
    "a lock that is always released",
    "fn f() { while not cas(x, 0, 1) {} y := !y + 1; x := 0; } main { par { f(); } and { f(); } and { f(); } }",
  ],
  [
    false,
    "a lock that the recovery resets",
    "main { x := 1; x := 0; } recover { x := 0; while not cas(x, 0, 1) {} x := 0; }",
  ],
])("hang is %s for %s", (expected, _, text) => {
  const found = ["persistent", "sequential"].map((model) => hangs(text, { model }));
  expect(found).toEqual([expected, expected]);
});

test("a stale read can hang a thread, where the model allows one", () => {
  const text =
    "main { par { x := 1; if !y == 1 { z := 1; } } and { y := 1; if !x == 1 { z := 1; } } while !z == 0 {} }";
  expect(["release_acquire", "sequential"].map((model) => hangs(text, { model }))).toEqual([true, false]);
});

const HELD_LOCK = "main { x := 1; x := 0; }\nrecover { while not cas(x, 0, 1) {} }";

test("a lock that a crash leaves held is a warning, with the run that leads there", () => {
  const { status, summary, diagnostics, crashStates } = check(HELD_LOCK);
  expect([status, crashStates.length]).toEqual(["safe", 2]);
  expect(summary).toContain("one hangs");
  expect(diagnostics).toMatchObject([{ severity: "warning", code: "run.hang", span: { line: 3 } }]);
  expect(diagnostics[0]?.execution?.steps.slice(-3)).toMatchObject([
    { kind: "crash", cells: [{ name: "x", value: "1" }] },
    { action: "reads x = 1, so the cas fails" },
    { kind: "failure" },
  ]);
});

test("a hang can be made a failure, and a real failure comes before it", () => {
  expect(check(HELD_LOCK, { failOnHang: true })).toMatchObject({
    status: "unsafe",
    diagnostics: [{ severity: "error", code: "run.hang" }],
  });
  expect(check("main { x := 1; }", { failOnHang: true }).status).toBe("safe");
  const both = "main { par { if !x == 0 { while true {} } assert false; } and { x := 1; } }";
  expect(check(both, { failOnHang: true }).diagnostics).toMatchObject([{ code: "run.assert" }]);
});

test("a bound is no hang, and hides none that was found", () => {
  const codes = (text: string) => check(text, { maxStates: 40 }).diagnostics.map(({ code }) => code);
  const counting = "while faa(y, 1) < 1000000 && any_int(0, 2) == 0 {}";
  expect(codes(`main { ${counting} }`)).toEqual(["bound.states"]);
  expect(codes(`main { if any_int(0, 2) == 0 { while true {} } ${counting} }`)).toEqual([
    "run.hang",
    "bound.states",
  ]);
  expect(codes("fn f() -> int { 1 + f() } main { f(); }")).toEqual(["bound.size"]);
});

describe("in an object", () => {
  const slot = (put: string, get: string, { requires = "", recovery = "" } = {}) => `
    object Slot { initial = zero; recovery = mend; operation put = put_spec; operation get = get_spec; operations = 3; values = 1; }
    pure fn zero() -> int = 0;
    pure fn put_spec(s: int, v: int) -> (int, ()) = (v, ());
    pure fn get_spec(s: int) -> (int, int) ${requires} = (s, s);
    fn mend() { ${recovery} } fn put(v: int) { ${put} } fn get() -> int { ${get} }`;
  const [LOCK, PUT] = ["while not cas(y, 0, 1) {}", "x := v; flush x; fence_sync;"];
  const WAITING_GET = "while !x == 0 {} flush x; fence_sync; 1";
  const locked = [`${LOCK} ${PUT} y := 0;`, `${LOCK} let v = !x; y := 0; v`] as const;
  const requires = "requires s > 0";

  test.each([
    [true, "a lock that outlives a crash", slot(...locked)],
    [false, "a lock that the recovery resets", slot(...locked, { recovery: "y := 0;" })],
    [true, "a recovery that waits", slot(PUT, WAITING_GET, { requires, recovery: "while !x == 0 {}" })],
    [false, "a wait that the specification has too", slot(PUT, WAITING_GET, { requires })],
    [true, "a wait that the specification lacks", slot(PUT, WAITING_GET)],
    [true, "a wait that goes on when it need not", slot(PUT, "while !x != 2 {} 1", { requires })],
    [
      true,
      "a wait that keeps out the call that would end it",
      slot(locked[0], `${LOCK} while !x == 0 {} y := 0; 1`, { requires, recovery: "y := 0;" }),
    ],
  ])("hang is %s for %s", (expected, _, text) => {
    expect(["persistent", "sequential"].map((model) => hangs(text, { model }))).toEqual([expected, expected]);
  });

  test("the verdict says so, and a flag makes it unsafe", () => {
    expect(check(slot(...locked)).summary).toContain("but a client can hang");
    expect(check(slot(...locked), { failOnHang: true })).toMatchObject({
      status: "unsafe",
      objects: [{ status: "unsafe", summary: expect.stringContaining("makes it hang") }],
    });
  });

  test("Folly's queue waits only as its specification does", () => {
    const program = load(undefined, "examples/linearizability/mpmc_queue.spr");
    expect(exploreFile(program, { operations: 4, values: 1 })).toMatchObject({
      status: "safe",
      diagnostics: [],
    });
  });
});
