import { readFileSync } from "node:fs";
import { findSlowStep } from "../../src/driver/slow-step.js";
import { IN_PROCESS } from "../../src/driver/in-process.js";
import { PLAIN } from "../../src/output/colours.js";
import { renderResult } from "../../src/output/verdict.js";
import { loadZ3Sessions } from "../../src/solver/z3.js";
import { listUnits, verifyUnit } from "../../src/verifier/verify.js";
import { errorsOf, loadSource, verifySource } from "../support/verify.js";

const shown = async (text, options) => renderResult(await verifySource(text, options), { colours: PLAIN });

describe("a cell that threads share with no protocol", () => {
  const EXAMPLES = {
    atomic_persists: "lock",
    durable_mp: "y",
    epoch_persistency: "x",
    message_passing: "ready",
    optimised_mp: "y",
    rmw_carries_order: "y",
  };
  test.each(Object.entries(EXAMPLES))("is the one error of %s", async (example, cell) => {
    const { diagnostics } = await verifySource(readFileSync(`examples/concurrent/${example}.spr`, "utf8"), {
      explore: true,
    });
    expect(diagnostics).toMatchObject([
      { message: `\`${cell}\` is shared between threads, so it needs a protocol`, blame: "proof" },
    ]);
    expect(diagnostics[0].values).toBeUndefined();
  });

  const racing = (logic, global, more = "") =>
    `logic ${logic}; ${global} ${more} main { par { c := 1; } and { !c; } }`;
  test.each(["spirea", "igps"])("comes with a protocol that can be pasted, under %s", async (logic) => {
    const [{ help }] = (await verifySource(racing(logic, "global c: atomic<int> = 0;"))).diagnostics;
    const [protocol, global] = help.map((line) => /`(.*?)`/.exec(line)[1]);
    expect(errorsOf(await verifySource(racing(logic, global, protocol)))).toEqual([]);
  });

  test("is told to use an invariant where the logic has those", async () => {
    expect(await shown(racing("cosmo", "global c: atomic<int> = 0;"))).toContain("open inv(shared_c)");
  });

  test("does not hide an error from before the threads", async () => {
    const text =
      "global c: atomic<int> = 0; fn f() -> int ensures true { 1 }\nmain { assert f() == 2;\npar { c := 1; } and { !c; } }";
    expect(errorsOf(await verifySource(text))).toEqual(["2:assert.failed", "3:read.unowned"]);
  });
});

test("values that no run has are not shown", async () => {
  const text = await shown("fn f() -> int ensures true { 1 } main { let n = f(); assert n == 1; }", {
    explore: true,
  });
  expect(text).toContain("`spirea explore` confirms");
  expect(text).not.toContain("values:");
});

test("values are only possible where the solver stopped instantiating", async () => {
  expect(await shown("fn f(n: int) ensures true { assert n == 1; }")).toContain("= values: n =");
  const quantified =
    "lemma l(s: seq<int>, n: int) requires forall i: int :: s[i] < s[i + 1] ensures s[n] > 0 {}";
  expect(await shown(quantified)).toContain("= possible values: n =");
});

test("a guessed `given` is named when a later claim fails", async () => {
  const text =
    "fn f(n: int) -> int given k: int requires k > n ensures result == k - k + n + 0 * k && k > n { n }\nmain { assert f(1) == 5; }";
  expect(await shown(text)).toContain(
    "`k` of `f` on line 2 was guessed to be any value that meets the precondition",
  );
});

test("no term in a message is longer than two lines", async () => {
  const choice = Array.from({ length: 40 }, (_, i) => `if n == ${i} { a[${i} * n + 1000000 * m] } else`).join(
    " ",
  );
  const { diagnostics } = await verifySource(
    `lemma l(a: array<ref<int>>, n: int, m: int) ensures (${choice} { a[0] }) |-> 0 {}`,
  );
  expect(diagnostics[0].message.length).toBeLessThan(260);
});

describe("where the time went", () => {
  const CUBES =
    "lemma l(x: int, y: int, z: int) requires x > 0 && y > 0 && z > 0\nensures x * x * x + y * y * y != z * z * z {}";

  test("is said when the solver gives up", async () => {
    const { program } = loadSource(CUBES);
    const solver = (await loadZ3Sessions())();
    const [error] = verifyUnit(program, "l", {
      solver,
      disabledRules: [],
      resourceLimit: 50_000,
    }).diagnostics;
    solver.close();
    expect(error).toMatchObject({
      code: "solver.unknown",
      message: "the solver gave up on the postcondition of `l`",
    });
    expect(JSON.stringify(error)).toContain("nonlinear arithmetic: a product");
    expect(error.values).toBeUndefined();
  });

  test("is added to a time-out", async () => {
    const { program } = loadSource(CUBES);
    const timeOut = { help: ["more time"] };
    await findSlowStep(program, listUnits(program)[0], timeOut, { executor: IN_PROCESS });
    expect(timeOut.related[0]).toMatchObject({ span: { line: 2 } });
    expect(JSON.stringify(timeOut)).toContain("nonlinear arithmetic: a product");
  });
});
