import fc from "fast-check";
import { exploreFile, type FileOptions } from "../../src/linearizability/explore-file.js";
import { load } from "../explorer/support.js";

const SPECIFICATION = `
pure fn zero() -> int = 0;
pure fn put_spec(s: int, v: int) -> (int, ()) = (v, ());
pure fn get_spec(s: int) -> (int, int) = (s, s);
global x: atomic<int> = 0; global y: atomic<int> = 0;`;

function register(put: string, get: string, entries = "", more = "") {
  return `object Register { initial = zero; operation put = put_spec; operation get = get_spec; ${entries} }
    ${SPECIFICATION} fn put(v: int) { ${put} } fn get() -> int { ${get} } ${more}`;
}

function check(text: string, options: FileOptions = {}) {
  return exploreFile(load(text), { operations: 3, ...options });
}

const DURABLE_GET = "let v = !x; flush x; fence_sync; v";

test.each([
  ["x := v;", "!x", ["safe", "safe", "unsafe"]],
  // A reader may return a value that a crash then takes back.
  ["x := v; flush x; fence_sync;", "!x", ["safe", "safe", "unsafe"]],
  ["x := v; flush x; fence_sync;", DURABLE_GET, ["safe", "safe", "safe"]],
  ["x := v; flush x; fence;", DURABLE_GET, ["safe", "safe", "unsafe"]],
  ["x := 0; x := v;", "!x", ["unsafe", "unsafe", "unsafe"]],
])("put { %s } get { %s } is linearizable, buffered, durable: %j", (put, get, expected) => {
  const criteria = ["linearizable", "buffered", "durable"] as const;
  expect(criteria.map((criterion) => check(register(put, get), { criterion }).status)).toEqual(expected);
});

test("a sync must persist what came before it, in any thread", () => {
  const withSync = (body: string) =>
    check(register("x := v;", "!x", "criterion = buffered; sync = save;", `fn save() { ${body} }`));
  expect([withSync("flush x; fence_sync;").status, withSync("flush x; fence;").status]).toEqual([
    "safe",
    "unsafe",
  ]);
});

test("overlapping operations are not synchronised under a weak model", () => {
  // Each call raises its own flag and looks at the other's. Some call must see the other.
  const text = `object Pair { criterion = linearizable; initial = none; operation left = left_spec; operation right = right_spec; }
    global x: atomic<int> = 0; global y: atomic<int> = 0;
    pure fn none() -> set<int> = set();
    pure fn left_spec(s: set<int>) -> (set<int>, bool) = (union(s, set(0)), 1 in s);
    pure fn right_spec(s: set<int>) -> (set<int>, bool) = (union(s, set(1)), 0 in s);
    fn left() -> bool { x := 1; !y == 1 } fn right() -> bool { y := 1; !x == 1 }`;
  const results = (model: string) =>
    check(text, { model, operations: 2 }).diagnostics[0]?.execution?.steps.filter(
      ({ kind }) => kind === "respond",
    );
  expect(results("persistent")).toHaveLength(2);
  expect(check(text, { threads: 1 }).status).toBe("safe");
});

test("a specification may keep a map", () => {
  const text = (
    put: string,
  ) => `object Table { criterion = linearizable; initial = none; operation put = put_spec; operation get = get_spec; }
    global a: array<atomic<int>> = array(3, atomic(0));
    pure fn none() -> map<int, int> = map();
    pure fn put_spec(m: map<int, int>, k: int, v: int) -> (map<int, int>, ()) = (m[k := v], ());
    pure fn get_spec(m: map<int, int>, k: int) -> (map<int, int>, int) = (m, if k in m { m[k] } else { 0 });
    fn put(k: int, v: int) { ${put} } fn get(k: int) -> int { !a[k] }`;
  const status = (put: string) => check(text(put), { model: "sequential" }).status;
  expect([status("a[k] := v;"), status("a[v] := k;")]).toEqual(["safe", "unsafe"]);
});

test("a recovery is crashed too", () => {
  const recovery = "fn mend() { let v = !x; x := 0; x := v; flush x; fence_sync; }";
  const text = register("x := v; flush x; fence_sync;", DURABLE_GET, "recovery = mend;", recovery);
  expect([1, 2].map((crashes) => check(text, { crashes, threads: 1 }).status)).toEqual(["safe", "unsafe"]);
});

test("the verdict states its bounds, and a bound on work makes it unknown", () => {
  const text = register("x := v;", "!x", "criterion = linearizable; threads = 3;");
  const { summary, objects } = check(text);
  expect(objects).toMatchObject([
    { status: "safe", bounds: { threads: 3, operations: 3, values: 2, crashes: 0 } },
  ]);
  expect(summary).toContain("3 threads at once, 3 operations in all, 2 values, 0 crashes");
  expect(summary).not.toMatch(/prov|verif/);
  expect(check(text, { maxStates: 20 })).toMatchObject({ status: "unknown", bound: "states" });
});

test("a failure inside an operation is reported as such", () => {
  expect(check(register("assert v == 1;", "0"))).toMatchObject({
    status: "unsafe",
    diagnostics: [{ code: "run.assert" }],
  });
});

test.each([
  ["object.key", "colour = red;"],
  ["object.key", "operation = put;"],
  ["object.duplicate", "initial = zero;"],
  ["object.value", "criterion = strict;"],
  ["object.value", "threads = 0;"],
  ["object.function", "recovery = nothing;"],
  ["object.function", "constructor = zero;"],
  ["object.signature", "recovery = put;"],
  ["object.signature", "operation other = get_spec;"],
  ["object.model", "model = ocaml; criterion = durable;"],
  ["object.specification", "operation other = partial;"],
])("%s: %s", (code, entry) => {
  const more = "fn other() {} pure fn partial(s: int) -> (int, ()) = (1 / s, ());";
  expect(check(register("", "0", entry, more))).toMatchObject({ status: "invalid", diagnostics: [{ code }] });
});

test("an object needs a first state and an operation, and a file needs something to run", () => {
  expect(check("object Empty {}").diagnostics.map(({ code }) => code)).toEqual([
    "object.missing",
    "object.missing",
  ]);
  expect(check("fn f() {}").diagnostics).toMatchObject([{ code: "explore.nothing" }]);
});

test("the reduced and the plain search agree on random registers", () => {
  const sequence = (parts: string[], maxLength: number) =>
    fc.array(fc.constantFrom(...parts), { maxLength }).map((all) => all.join(" "));
  const ordering = ["flush x;", "flush x; fence_sync;", "flush y; fence;"];
  const put = fc.tuple(sequence(["y := v;", "x := 0;", "faa(y, 0);"], 1), sequence(ordering, 2));
  const get = fc.tuple(fc.constantFrom("!x", "!x", "faa(x, 0)", "max(!y, !x)"), sequence(ordering, 1));
  const options = fc.record({
    model: fc.constantFrom("persistent", "sequential"),
    criterion: fc.constantFrom("linearizable" as const, "durable" as const, "buffered" as const),
  });
  const statuses = new Set<string>();
  const property = fc.property(put, get, options, ([before, after], [read, then], chosen) => {
    const text = register(`${before} x := v; ${after}`, `let v = ${read}; ${then} v`);
    const bounds = {
      ...chosen,
      values: 1,
      operations: Number(process.env["SPIREA_AGREEMENT_OPERATIONS"] ?? 2),
    };
    const { status } = check(text, bounds);
    expect(check(text, { ...bounds, reduce: false }).status).toBe(status);
    statuses.add(status);
  });
  fc.assert(property, { seed: 5, numRuns: Number(process.env["SPIREA_AGREEMENT_RUNS"] ?? 30) });
  expect([...statuses].sort()).toEqual(["safe", "unsafe"]);
});
