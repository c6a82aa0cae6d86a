import fc from "fast-check";
import { explore, type Exploration } from "../../src/explorer/explore.js";
import { MODEL_NAMES } from "../../src/explorer/options.js";
import { programs } from "./programs.js";
import { load } from "./support.js";

const RUNS = Number(process.env["SPIREA_AGREEMENT_RUNS"] ?? 60);
const SEED = Number(process.env["SPIREA_AGREEMENT_SEED"] ?? 7);

function observed({ status, finalStates, crashStates, diagnostics }: Exploration) {
  const races = diagnostics.some(({ code }) => code === "run.race");
  const hangs = diagnostics.some(({ code }) => code === "run.hang");
  return status === "safe" ? { status, finalStates, crashStates, races, hangs } : { status };
}

test.each(MODEL_NAMES)("the reduced and the plain search agree under the %s model", (model) => {
  const counts = { safe: 0, unsafe: 0, unknown: 0, invalid: 0 };
  const property = fc.property(programs, (text) => {
    const program = load(text);
    const plain = explore(program, { model, reduce: false, maxStates: 10 * RUNS + 400, maxSeconds: 100 });
    counts[plain.status]++;
    if (plain.status === "unknown") return;
    expect(observed(explore(program, { model }))).toEqual(observed(plain));
    expect(explore(program, { model, outcomes: false }).status).toBe(plain.status);
  });
  fc.assert(property, { seed: SEED, numRuns: RUNS });
  expect(counts.safe).toBeGreaterThan(RUNS / 3);
  expect(counts.unsafe).toBeGreaterThan(0);
});
