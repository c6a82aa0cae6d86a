import { loadTable } from "../../src/loader/load.js";
import { Dice } from "../../src/rulecheck/generators/dice.js";
import { Laboratory } from "../../src/rulecheck/testing/laboratory.js";
import { loadZ3Sessions } from "../../src/solver/z3.js";
import { loadSource } from "../support/verify.js";
import { BAD_PLANS } from "./saboteur/bad-plans.js";
import { sabotage, verifies } from "./saboteur/sabotage.js";
import { falseClaims, soundnessCases, twins, unsafeGenerated } from "./saboteur/victims.js";

test.each(BAD_PLANS)("the kernel refuses $name", async ({ text, files, search }) => {
  const { program, diagnostics } = loadSource(text, files);
  expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  expect(verifies(program, program.decls.at(-1).id, await loadZ3Sessions(), search)).toBe(false);
});

async function expectRefused(victims, runs, fewest) {
  const openSolver = await loadZ3Sessions();
  const loaded = victims
    .map(({ name, load }) => ({ name, program: load() }))
    .filter(({ program }) => program);
  const problems = loaded.flatMap(({ name, program }, i) =>
    sabotage(program, openSolver, 100 * i, runs).map((problem) => `${name}: ${problem}`),
  );
  expect(problems).toEqual([]);
  expect(loaded.length).toBeGreaterThanOrEqual(fewest);
}

describe("under a search that spoils its answers, nothing faults and there is no proof of", () => {
  test("a soundness case", () => expectRefused(soundnessCases(), 2, 100));

  test("a twin", () => {
    const quick = twins().filter(({ name }) => /^proofs\/(spirea|ghost|cosmo)\//.test(name));
    return expectRefused(new Dice(1).shuffled(quick).slice(0, 12), 2, 10);
  });

  test("a claim that a small heap refutes", () => expectRefused(falseClaims(0, 25), 3, 20));

  test.each(["spirea", "igps", "cosmo", "sequential"])(
    "an unsafe generated program under %s",
    async (logic) => {
      const [laboratory, dice] = [
        new Laboratory(loadTable(logic).program, await loadZ3Sessions()),
        new Dice(1),
      ];
      return expectRefused(
        dice.several(5, 5, () => unsafeGenerated(laboratory, dice)),
        2,
        1,
      );
    },
  );
});
