import { explore } from "../../src/explorer/explore.js";
import { Frontier } from "../../src/explorer/search/frontier.js";
import { load, run } from "./support.js";

const X = "global x: atomic<int> = 0;\n";

test.each([
  ["a spin that nobody ends", "main { while !x == 0 {} }"],
  ["a local loop", "main { x := 1; var b = true; while true { b = not b; } }"],
  ["a recursive spin", "fn wait() { if !x == 0 { wait(); } } main { par { wait(); } and { x := 1; } }"],
  ["a spin that allocates", "main { par { while !x == 0 { let t = ref(1); flush t; } } and { x := 1; } }"],
  ["a spin that fences", "main { par { x := 1; while true { flush x; fence_sync; } } and { x := 2; } }"],
  ["a loop of durable writes", "main { while true { x := 1 - !x; flush x; fence_sync; } }"],
  ["a loop that repeats a write", "main { while true { x := 1; } }"],
  ["a spin by read-modify-write", "main { par { while faa(x, 0) == 0 {} } and { faa(x, 1); } }"],
  ["a recovery that cycles", "recover { x := (!x + 1) % 3; }"],
])("%s comes back to its state", (_, text) => {
  const { status, diagnostics } = run(X + text);
  expect([status, diagnostics.filter(({ code }) => code !== "run.hang")]).toEqual(["safe", []]);
});

test.each([
  [
    "states",
    { maxStates: 50 },
    "main { par { while true { faa(x, 1); } } and { while true { faa(x, 1); } } }",
  ],
  ["time", { maxSeconds: 0.05 }, "main { var i = 0; while true { i = i + 1; } }"],
  ["time", { maxSeconds: 0.05 }, "main { while true { fork { while true {} } } }"],
  ["crashes", {}, "recover { x := !x + 1; }"],
  ["size", {}, "fn f(n: int) -> int { 1 + f(n) } main { f(0); }"],
  ["size", {}, "main { var i = 2; while true { i = i * i; } }"],
  ["size", {}, "enum T { L, B(T, T) } main { var t = L; while true { t = B(t, t); } }"],
  ["size", {}, "main { let a = array(1000000000000, ref(0)); }"],
  ["size", {}, "global a: array<ref<int>> = array(1000000000000, ref(0)); main {}"],
])("the bound on %s gives unknown: %j %s", (bound, options, text) => {
  expect(run(X + text, options)).toMatchObject({
    status: "unknown",
    bound,
    diagnostics: [{ code: `bound.${bound}` }],
  });
});

test("a failure is found beside a run that never ends", () => {
  const { diagnostics } = run(`${X}main { while true { faa(x, 1); } } recover { assert !x != 3; }`);
  const kinds = diagnostics[0]?.execution?.steps.map(({ kind }) => kind);
  expect(kinds).toEqual(["update", "update", "update", "crash", "read", "failure"]);
  expect(run(`${X}fn f() -> int { 1 + f() } main { par { f(); } and { assert false; } }`).status).toBe(
    "unsafe",
  );
});

test("a frontier that dives still gets to every state beside an endless run", () => {
  const frontier = new Frontier<string>(true);
  for (let i = 0; i < 5_000; i++) frontier.add(i === 3_000 ? "endless" : "short");
  let short = 0;
  for (let i = 0; i < 6_000; i++) {
    if (frontier.take() === "endless") frontier.add("endless");
    else short++;
  }
  expect(short).toBe(4_999);
});

test("a bound on crashes is unknown only if it cuts something off", () => {
  const twice = `${X}recover { assert !x != 1; x := 1; }`;
  expect(run(twice, { maxCrashes: 1 })).toMatchObject({ status: "unknown", bound: "crashes" });
  expect(run(twice, { maxCrashes: 2 }).status).toBe("unsafe");
  expect(run(`${X}main { x := 1; } recover { assert !x < 2; }`, { maxCrashes: 1 }).status).toBe("safe");
});

test("what a crash left is chosen only where recovery looks", () => {
  const text = (claim: string) => `global a: array<ref<int>> = array(60, ref(0));
    main { for i in 0..60 { a[i] := 1; } } recover { assert ${claim}; }`;
  expect(run(text("!a[7] <= 1")).states).toBeLessThan(10);
  const { status, diagnostics } = run(text("!a[59] <= !a[0]"));
  expect(status).toBe("unsafe");
  expect(diagnostics[0]?.execution?.steps.at(-2)).toMatchObject({ action: "reads a[0] = 0" });
});

test("too many crash states to list is unknown, and does not hide a failure", () => {
  const names = Array.from({ length: 30 }, (_, i) => `g${i}`);
  const text = `${names.map((name) => `global ${name}: ref<int> = 0;`).join("")} main { ${names.join(" := 1;")} := 1; }`;
  expect(run(text, { maxStates: 500 })).toMatchObject({ status: "unknown", bound: "states" });
  expect(run(`${text} recover { assert !g9 <= !g0; }`).status).toBe("unsafe");
});

test("the spin lock takes at least ten times fewer states than with no reduction", () => {
  const program = load(undefined, "bench/programs/explore/spin_lock.spr");
  const { status, states } = explore(program);
  expect(status).toBe("safe");
  expect(explore(program, { reduce: false, maxStates: 10 * states }).bound).toBe("states");
});

test("a failing run tells what each read saw and what the crash did, with no idle step", () => {
  const { diagnostics } = run(`global a: ref<int> = 0; global b: ref<int> = 0; global c: ref<int> = 0; ${X}
    main { par { a := 1; flush a; fence; b := 1; c := 1; } and { x := 1; x := 2; } }
    recover { if !c == 1 { assert !b == 1; } }`);
  expect(diagnostics[0]?.execution?.steps).toMatchObject([
    { kind: "spawn" },
    { action: "writes a = 1", fate: "survived" },
    { action: "flushes a" },
    { kind: "fence" },
    { action: "writes b = 1", fate: "lost", persistsAfter: [1] },
    { action: "writes c = 1", fate: "survived", persistsAfter: [1] },
    {
      kind: "crash",
      cells: [
        { name: "a", write: 1 },
        { name: "b", value: "0", lost: [4] },
        { name: "c", write: 5 },
      ],
    },
    { action: "reads c = 1", readsFrom: 5 },
    { action: "reads b = 0", readsFrom: 6 },
    { kind: "failure", source: "recover { if !c == 1 { assert !b == 1; } }" },
  ]);
});
