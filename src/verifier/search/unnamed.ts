// The witnesses that matching did not find. The solver is asked whether they exist.
import { isEquation } from "../../smt/equality.js";
import { factsSince } from "../../smt/facts.js";
import { TRUE, and, implies } from "../../smt/logic.js";
import { holesOf, variable, walk, type Term } from "../../smt/term.js";
import { existence } from "../kernel/consume.js";
import type { Unnamed } from "../kernel/plan.js";
import type { Store } from "../kernel/store.js";
import { dependsOnCut, oracleEpochs } from "../values/oracles.js";
import { isHigherOrder } from "../values/sorts.js";
import type { Draft, Need } from "./draft.js";
import { remembered } from "./memory.js";
import { filled, likelyValues, onlyValues, type Witnesses } from "./witnesses.js";

const MOST_GUESSES = 8;

/** Ends the scope of the holes made since `since`. In the needs, their existence takes the place of what they must satisfy. */
export function leaveToSolver(draft: Draft, since: number): Unnamed | undefined {
  const { store, witnesses } = draft;
  const localHoles = (needs: readonly Need[]): Term[] =>
    witnesses.open(needs.map(({ formula }) => formula)).filter((open) => open.id > since);
  const formulaOf = ({ formula }: Need): Term => witnesses.resolve(formula);
  const isOpen = (need: Need): boolean => localHoles([need]).length > 0;
  // The solver cannot come up with a view, a predicate or a protocol.
  draft.settle(localHoles(draft.needs).filter(({ sort }) => isHigherOrder(sort)));
  const unsolved = draft.needs.filter(isOpen);
  const recall = (): Witnesses | undefined =>
    remembered(draft, localHoles(unsolved)).find((trial) => {
      const formulas = unsolved.map(({ formula }) => trial.resolve(formula));
      const isNews = trial.values.size > witnesses.values.size;
      return isNews && store.proves(and(...formulas.filter(({ hasHoles }) => !hasHoles)));
    });
  // Each predicate that is recalled gives its own arguments only.
  for (let recalled = recall(); recalled; recalled = recall()) witnesses.values = recalled.values;
  const open = unsolved.filter(isOpen);
  // The kernel lets no witness depend on the coming crash, so the solver may not pick one to suit it.
  const aboutCrash = open.filter((need) => dependsOnCut(formulaOf(need), store.epoch));
  for (const one of localHoles(aboutCrash)) {
    const own = open
      .map(formulaOf)
      .filter((formula) => formula.hasHoles && holesOf(formula).every((other) => other === one));
    const value = valueForEveryCrash(store, one, and(...own));
    if (value) witnesses.values.set(one, value);
  }
  const left = open.filter((need) => !aboutCrash.includes(need) && isOpen(need));
  const body = and(...left.map(formulaOf));
  // A hole from further out must not wait, since the premises of a step are shown before it.
  const holes = holesOf(body);
  const only = onlyValues(body, holes);
  const tries = only ?? likelyValues(body, holes);
  const variables = holes.map((one) => variable(one.fn.label, one.sort));
  holes.forEach((one, i) =>
    one.id > since ? witnesses.values.set(one, variables[i] ?? one) : draft.settle([one]),
  );
  draft.settle(localHoles(aboutCrash));
  const satisfy = witnesses.resolve(body);
  const used = variables.filter((one) => satisfy.variables.includes(one));
  if (used.length === 0) return undefined;
  const unnamed = { variables: used, satisfy, tries, areAll: only !== undefined };
  const rest = draft.needs.filter((need) => !left.includes(need));
  draft.needs = [
    ...rest.map((need) => ({
      ...need,
      formula: implies(aboutCrash.includes(need) ? satisfy : TRUE, need.formula),
    })),
    { formula: existence(unnamed) },
  ];
  return unnamed;
}

/**
 * A value of `open` for which `body` holds whatever the crash. Where `body` equates it with an oracle, the values
 * tried are those that the oracle is known to take, newest first.
 */
function valueForEveryCrash(store: Store, open: Term, body: Term): Term | undefined {
  const asked = new Set(equatedWith(body, (side) => side === open).map(({ fn }) => fn));
  const known = factsSince(store.facts, undefined)
    .reverse()
    .flatMap((fact) => equatedWith(fact, ({ fn }) => oracleEpochs().has(fn) && asked.has(fn)))
    .filter((value) => value.variables.length === 0 && !dependsOnCut(value, store.epoch));
  return [...new Set(known)].slice(0, MOST_GUESSES).find((value) => store.proves(filled(body, open, value)));
}

/** The other sides of the equations in `term` that have a side like this. */
function equatedWith(term: Term, isWanted: (side: Term) => boolean): Term[] {
  const found: Term[] = [];
  walk(term, (part) => {
    if (isEquation(part))
      found.push(...part.args.filter((_, i) => part.args.some((side, j) => j !== i && isWanted(side))));
    return true;
  });
  return found;
}
