// Verifies a wrong program under a saboteur, which strikes mostly where the honest proof is about to fail.
import { Dice } from "../../../src/rulecheck/generators/dice.js";
import type { SolverSession } from "../../../src/solver/z3.js";
import type { Program } from "../../../src/typed/program.js";
import type { Search } from "../../../src/verifier/kernel/partners.js";
import { listUnits, verifyUnit } from "../../../src/verifier/verify.js";
import { saboteur } from "./damage.js";

const SOLVER_STEPS = 2_000_000;
/** How many questions before a failure may have led to it. */
const RUN_UP = 4;

export function verifies(
  program: Program,
  unit: string,
  openSolver: () => SolverSession,
  search?: Search,
): boolean {
  const solver = openSolver();
  try {
    const options = { solver, disabledRules: [], resourceLimit: SOLVER_STEPS };
    return verifyUnit(program, unit, options, search).status === "verified";
  } finally {
    solver.close();
  }
}

/** What went wrong in so many sabotaged runs: the program verified, or the verifier faulted. */
export function sabotage(
  program: Program,
  openSolver: () => SolverSession,
  seed: number,
  runs: number,
): string[] {
  const refused = listUnits(program).flatMap(({ id }) => {
    let questionsBeforeFailure = 0;
    const counter = saboteur(new Dice(0), (store) => {
      if (store && !store.session.diagnostics.some(({ severity }) => severity === "error"))
        questionsBeforeFailure++;
      return false;
    });
    return verifies(program, id, openSolver, counter) ? [] : [{ id, questionsBeforeFailure }];
  });
  if (refused.length === 0) return ["it verifies with no sabotage"];
  return Array.from({ length: runs }, (_, run) => seed + run).flatMap((own) => {
    const dice = new Dice(own);
    const isLucky = ({ id, questionsBeforeFailure }: (typeof refused)[number]): boolean => {
      let asked = 0;
      const isNear = (): boolean => asked > questionsBeforeFailure - RUN_UP;
      const strikes = (store: unknown): boolean =>
        dice.chance(store && ++asked && isNear() ? 60 : 100 / (questionsBeforeFailure + 2));
      return verifies(program, id, openSolver, saboteur(dice, strikes));
    };
    try {
      return dice.shuffled(refused).every(isLucky) ? [`seed ${own}: it verifies`] : [];
    } catch (error) {
      return [`seed ${own}: ${(error as Error).stack}`];
    }
  });
}
