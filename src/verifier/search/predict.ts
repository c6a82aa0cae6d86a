// Says beforehand under which condition the kernel would accept a goal.
import type { Facts } from "../../smt/facts.js";
import { FALSE, and, implies, not } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import type { Chunk } from "../assertions/chunk.js";
import type { Goal } from "../assertions/forms.js";
import { ROOT } from "../kernel/plan.js";
import { dependsOnCut } from "../values/oracles.js";
import { solve } from "./conjuncts.js";
import type { Draft, Need } from "./draft.js";
import { fixWitnessesOfCrashes } from "./ranges.js";
import { leaveToSolver } from "./unnamed.js";

/** All that the solver would be asked, with no holes. It uses the draft up. */
export function needsOf(draft: Draft, goal: Goal, named: readonly Chunk[] = []): Need[] {
  const { store } = draft;
  solve(draft, { goal, address: ROOT, named: [...named] });
  fixWitnessesOfCrashes(draft);
  draft.enterRanges();
  for (const spec of draft.specs)
    if (store.refuteSpec(store.copy(), spec)) draft.needs.push({ formula: not(spec.context.guard) });
  const { context } = goal;
  const goals = draft.afterCrash.map(({ expr, context: own }): Goal => ({
    form: "afterCrash",
    body: expr,
    context: draft.resolved(own),
  }));
  if (goals.length > 0) draft.rehearse({ form: "all", goals, context }, [], true);
  leaveToSolver(draft, 0);
  return draft.needs.map((need) => ({ ...need, formula: draft.witnesses.resolve(need.formula) }));
}

/** The condition under which a goal could be shown. It says nothing of the coming crash, so a plan may branch on it. */
export function whenShown(draft: Draft, goal: Goal, named: readonly Chunk[] = []): Term {
  const { store } = draft;
  const needs = needsOf(draft, goal, named);
  const isAboutCrash = ({ crashed, formula }: Need): boolean =>
    crashed !== undefined || dependsOnCut(formula, store.epoch);
  const condition = and(...needs.filter((need) => !isAboutCrash(need)).map(({ formula }) => formula));
  const aboutCrash = needs
    .filter(isAboutCrash)
    .map(({ formula, facts = store.facts }) => ({ formula, facts }));
  const follow = (facts: Facts): boolean => {
    const formulas = aboutCrash.filter((need) => need.facts === facts).map(({ formula }) => formula);
    return store.copy({ facts }).proves(implies(condition, and(...formulas)));
  };
  return [...new Set(aboutCrash.map(({ facts }) => facts))].every(follow) ? condition : FALSE;
}
