import fc from "fast-check";
import { MODEL_NAMES } from "../../src/explorer/options.js";
import { packagedTableNames } from "../../src/loader/tables.js";
import { errorsOf, verifySource } from "../support/verify.js";
import { programs } from "./programs.js";
import { run } from "./support.js";

const failureOf = (text, options?) =>
  run(text, options).diagnostics.find(({ severity }) => severity === "error")?.code;

const CELLS = "global c: atomic<int> = 0; global go: atomic<int> = 0;";
const USES = ["!c;", "c := 1;", "cas(c, 0, 1);", "cas(c, 5, 1);", "faa(c, 1);", "flush c;", "free(c);"];

describe.each(MODEL_NAMES)("under the %s model", (model) => {
  test.each(USES)("`%s` fails if a `free` can come first, and only then", (use) => {
    const racing = (first) => `${CELLS} main { par { ${first} } and { while !go == 0 {} free(c); } }`;
    expect(failureOf(`${CELLS} main { free(c); ${use} }`, { model })).toBe("run.freed");
    expect(failureOf(racing(`go := 1; ${use}`), { model })).toBe("run.freed");
    if (use !== "free(c);") expect(run(racing(`${use} go := 1;`), { model }).status).toBe("safe");
  });
});

const RUNS = Number(process.env["SPIREA_AGREEMENT_RUNS"] ?? 20);

/** A random program, with a `free` after one of the statements of `main`. */
const freeing = fc
  .tuple(programs, fc.nat(), fc.constantFrom("x", "y", "a", "b", "!p"))
  .map(([text, place, cell]) =>
    text.replace(/^main .*/m, (main) => {
      const pieces = main.split(/(?<=;)/);
      return pieces.toSpliced(1 + (place % Math.max(1, pieces.length - 1)), 0, ` free(${cell});`).join("");
    }),
  )
  .filter((text) => !/\}\s*free\([^)]*\);$/m.test(text));

test.each(MODEL_NAMES)("the reduced and the plain search agree on programs that free, under %s", (model) => {
  const statuses = new Set();
  const observed = ({ status, finalStates, crashStates }) =>
    status === "safe" ? { finalStates, crashStates } : status;
  const property = fc.property(freeing, (text) => {
    const plain = run(text, { model, reduce: false, maxStates: 5 * RUNS + 400, maxSeconds: 100 });
    statuses.add(plain.status);
    if (plain.status !== "unknown") expect(observed(run(text, { model }))).toEqual(observed(plain));
  });
  fc.assert(property, { seed: 7, numRuns: RUNS });
  expect([...statuses]).toEqual(expect.arrayContaining(["safe", "unsafe"]));
});

const LOGICS = packagedTableNames().filter((name) => name !== "core" && name !== "atomic");

test.each(LOGICS)("under the logic %s, `free` takes the whole cell", async (logic) => {
  const lines = ["ref", "atomic"].flatMap((mode) => [
    `fn whole_${mode}(c: ${mode}<int>) requires c |-> _ { c := 1; free(c); }`,
    `fn half_${mode}(c: ${mode}<int>) requires c |->[1/2] _ { free(c); }`,
    `fn twice_${mode}(c: ${mode}<int>) requires c |-> _ { free(c); free(c); }`,
    `fn later_${mode}(c: ${mode}<int>) requires c |-> _ { free(c); !c; }`,
  ]);
  expect(errorsOf(await verifySource([`logic ${logic};`, ...lines].join("\n")))).toEqual(
    [2, 6].flatMap((n) => [`${n + 1}:free.unowned`, `${n + 2}:free.unowned`, `${n + 3}:read.unowned`]),
  );
});

test.each([
  ["linked := false; flush linked; fence; free(node);", true],
  ["linked := false; flush linked; fence_sync; free(node);", true],
  ["linked := false; flush linked; free(node);", false],
  ["free(node); linked := false; flush linked; fence_sync;", false],
  ["node := 8; linked := false; flush linked; fence; free(node);", false],
])("a crash may keep or undo a `free`, which is ordered as a write is: %s", async (body, isSafe) => {
  const text = `global node: ref<int> = 7; global linked: ref<bool> = true;
    main { ${body} }
    recover { if !linked { assert !node == 7; } }`;
  expect(run(text).status).toBe(isSafe ? "safe" : "unsafe");
  expect((await verifySource(text)).status).toBe(isSafe ? "verified" : "failed");
});

test("the tables of states show a freed global", () => {
  const { finalStates, crashStates } = run("global c: ref<int> = 7; main { free(c); }");
  expect(finalStates).toEqual([{ c: "freed" }]);
  expect(crashStates).toEqual([{ c: 7 }, { c: "freed" }]);
});

test("a program's own `free` is the one that it calls", async () => {
  const text = `logic igps; global c: ref<int> = 0;
    pred rel(n: int) = n > 0; pred acq() = c |-> 1;
    fn free(cell: ref<int>) { cell := 1; }
    main { free(c); check rel(1) ** acq(); assert !c == 1; }`;
  expect(run(text).status).toBe("safe");
  expect((await verifySource(text)).status).toBe("verified");
});
