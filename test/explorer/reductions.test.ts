import fc from "fast-check";
import { explore, type Exploration } from "../../src/explorer/explore.js";
import { MODELS } from "../../src/explorer/memory/models.js";
import { MODEL_NAMES, type Reduction, REDUCTIONS } from "../../src/explorer/options.js";
import { exploreFile } from "../../src/linearizability/explore-file.js";
import { objects, SHAPES } from "./shapes.js";
import { digits, load, run } from "./support.js";

const RUNS = Number(process.env["SPIREA_AGREEMENT_RUNS"] ?? 24);
const SEED = Number(process.env["SPIREA_AGREEMENT_SEED"] ?? 7);

function observed({ status, finalStates, crashStates, diagnostics }: Exploration) {
  const warnings = new Set(diagnostics.map(({ code }) => code));
  return status === "safe" ? { status, finalStates, crashStates, warnings } : { status };
}

test.each([
  ["order", SHAPES.independent],
  ["private", SHAPES.published],
  ["symmetry", SHAPES.symmetric],
  ["order", SHAPES.spinning],
  ["leftovers", objects],
] as const)("the reduction %s agrees with the plain search, alone and with the rest (%#)", (name, shape) => {
  let [compared, saved] = [0, 0];
  const models = MODEL_NAMES.filter((model) => name !== "leftovers" || MODELS.get(model)?.crashes);
  const property = fc.property(shape, fc.constantFrom(...models), (text, model) => {
    const program = load(text);
    const options = { model, maxSeconds: 100, values: 1, operations: 2 };
    const plain = exploreFile(program, { ...options, reduce: false, maxStates: 10 * RUNS + 300 });
    if (plain.status === "unknown") return;
    const using = (reductions: readonly Reduction[]) => exploreFile(program, { ...options, reductions });
    const [none, alone, all] = [using([]), using([name]), using(REDUCTIONS)];
    expect([none, alone, all].map(observed)).toEqual([plain, plain, plain].map(observed));
    compared++;
    if (alone.states < none.states) saved++;
  });
  fc.assert(property, { seed: SEED, numRuns: RUNS });
  expect(compared).toBeGreaterThan(RUNS / 3);
  // Clients that the plain search can cover are too small to leave much behind.
  if (name !== "leftovers") expect(saved).toBeGreaterThan(0);
});

test.each([
  ["store_buffering", 3_000, 512],
  ["ticket_lock", 200, 1],
])("%s takes fewer than %d states", (name, maxStates, outcomes) => {
  const program = load(undefined, `bench/programs/explore/${name}.spr`);
  const { status, finalStates } = explore(program, { model: "release_acquire", maxStates });
  expect([status, finalStates.length]).toEqual(["safe", outcomes]);
});

test("what a crash leaves of finished operations is dropped, where nothing uses it", () => {
  const program = load(undefined, "examples/linearizability/durable_queue.spr");
  const using = (...reductions: Reduction[]) =>
    exploreFile(program, { operations: 3, threads: 1, reductions });
  const [dropped, kept] = [using("leftovers"), using()];
  expect([dropped.status, kept.status]).toEqual(["safe", "safe"]);
  expect(dropped.states).toBeLessThan(kept.states);
});

const CELLS = `global x: atomic<int> = 0; global a: ref<int> = 0; global b: ref<int> = 0;
  global p: atomic<ref<int>> = a; global q: ref<ref<int>> = a;\n`;

test("identical threads are merged with crashes too, and when they are written out", () => {
  const body = "{ faa(x, 1); flush x; fence_sync; faa(x, 1); }";
  const text = `${CELLS} main { par ${Array(4).fill(body).join(" and ")} } recover { assert !x <= 8; }`;
  const [merged, apart] = [run(text), run(text, { reductions: [] })];
  expect(observed(merged)).toEqual(observed(apart));
  expect(merged.states * 4).toBeLessThan(apart.states);
});

test("a model that declares no reduction gets none", () => {
  const model = MODELS.get("persistent")!;
  const text = `${CELLS} main { par { faa(x, 1); } and { faa(x, 1); } and { faa(x, 1); } }`;
  const [declared, none] = [run(text).states, run(text, { reductions: [] }).states];
  const undo = jest.replaceProperty(model, "reductions", []);
  expect(run(text).states).toBe(none);
  undo.restore();
  expect(declared).toBeLessThan(none);
});

test("a race shows what a private cell held before it was published", () => {
  const text = (pointer: string) =>
    `${CELLS} main { par { let n = ref(1); n := 2; n := 3; ${pointer} := n; } and { b := !(!${pointer}); } }`;
  expect(digits(run(text("p")).finalStates, "b")).toEqual(["0", "3"]);
  expect(digits(run(text("q")).finalStates, "b")).toEqual(["0", "1", "2", "3"]);
});

test("so does a crash, if a second thread passes the cell on with no fence", () => {
  const text = (fence: string) => `${CELLS} main {
    par { let n = ref(1); n := 2; n := 3; flush n; fence; p := n; } and { let n = !p; ${fence} q := n; } }
    recover { assert !(!q) != 2; }`;
  expect([run(text("fence;")).status, run(text("")).status]).toEqual(["safe", "unsafe"]);
});

test("a cell that is read as frozen may be written later", () => {
  const text = `${CELLS} main { let n = ref(0);
    par { let first = !n; assert first == !n; } and { while !x == 0 {} n := 1; } and { x := 1; } }`;
  expect(run(text, { model: "sequential" }).status).toBe("unsafe");
});

test.each([
  ["a function value", "let f = set_x; faa(y, 1); f();"],
  ["a closure", "let c = x; let f = || { c := 1; }; faa(y, 1); f();"],
  ["a call", "faa(y, 1); set_x();"],
  ["a pointer", "faa(y, 1); (!to_x) := 1;"],
  ["a thread of its own", "faa(y, 1); fork { x := 1; }"],
  ["what follows a `par`", "par { faa(y, 1); } and { faa(y, 1); } x := 1;"],
])("a read does not go first if another thread may yet write by way of %s", (_, writer) => {
  const text = `${CELLS} global y: atomic<int> = 0; global to_x: atomic<atomic<int>> = x; fn set_x() { x := 1; }
    main { par { b := !x; } and { ${writer} } }`;
  expect(digits(run(text).finalStates, "b")).toEqual(["0", "1"]);
});

test("a thread that never has to wait does not keep the others from moving", () => {
  for (const endless of ["while true { a := !a + 1; }", "while true { x := 1; }"]) {
    const text = `${CELLS} main { par { ${endless} } and { b := 1; assert !(!p) < 0; } }`;
    expect(run(text, { model: "ocaml" }).status).toBe("unsafe");
  }
});
