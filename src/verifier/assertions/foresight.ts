// A proof is about the cut that the coming crash will pick, but no choice in it may depend on that cut. A choice
// that did could make the program's ghost state contradict it, and so rule out a crash that can happen.
import { isEquation } from "../../smt/equality.js";
import { factsSince } from "../../smt/facts.js";
import { conjuncts } from "../../smt/logic.js";
import { BOOL, walk, type Term } from "../../smt/term.js";
import type { State } from "../heap/state.js";
import { oracleEpochs } from "../values/oracles.js";
import type { Views } from "../values/views.js";
import { filled } from "./witnesses.js";

const MOST_GUESSES = 8;

/** Tells whether a term depends on the coming crash: through an oracle, or a view that is taken within the cut. */
export function foresightIn(state: State, ...more: Views[]): (term: Term) => boolean {
  const chunks = state.heap.flatMap((chunk) => [chunk, ...(chunk.contents ?? [])]);
  const views = [state.views, ...more, ...chunks.map((chunk) => chunk.views)].flatMap((one) => [
    ...one.values(),
  ]);
  const ofCut = new Set(views.flatMap((view) => (view.sort === BOOL ? conjuncts(view) : [])));
  return (term) => {
    let found = false;
    walk(
      term,
      (part) =>
        !(found ||=
          oracleEpochs().get(part.fn) === state.epoch || (ofCut.has(part) && part.fn.kind !== "literal")),
    );
    return found;
  };
}

/**
 * A value of `open` for which `body` holds whatever the crash. Where `body` equates it with an oracle, the values
 * tried are those that the oracle is known to take, newest first.
 */
export function steadyWitness(state: State, open: Term, body: Term): Term | undefined {
  const asked = new Set(equatedWith(body, (side) => side === open).map(({ fn }) => fn));
  const foresees = foresightIn(state);
  const known = factsSince(state.facts, undefined)
    .reverse()
    .flatMap((fact) => equatedWith(fact, ({ fn }) => oracleEpochs().has(fn) && asked.has(fn)))
    .filter((value) => value.variables.length === 0 && !foresees(value));
  return [...new Set(known)].slice(0, MOST_GUESSES).find((value) => state.proves(filled(body, open, value)));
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
