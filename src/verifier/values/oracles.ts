// The symbols that speak of a crash before it comes: oracles, and views that are taken within its cut.
import { conjuncts } from "../../smt/logic.js";
import { BOOL, once, walk, type Fn, type Term } from "../../smt/term.js";

/** The oracles that have been asked, each with the number of crashes before the time that it is about. */
export const oracleEpochs = (): Map<Fn, number> => once("oracles", () => new Map<Fn, number>());

/** Those of one time that a term mentions. */
export function oraclesIn(term: Term, epoch: number): Fn[] {
  const [epochs, found] = [oracleEpochs(), new Set<Fn>()];
  walk(term, ({ fn }) => {
    if (epochs.get(fn) === epoch) found.add(fn);
    return true;
  });
  return [...found];
}

const viewEpochs = (): Map<Fn, number> => once("views of the cut", () => new Map<Fn, number>());

export function noteViewOfCut(view: Term, epoch: number): void {
  viewEpochs().set(view.fn, epoch);
}

/** Notes what views have just grown by. */
export function noteViewsOfCut(
  before: ReadonlyMap<string, Term>,
  after: ReadonlyMap<string, Term>,
  epoch: number,
): void {
  for (const [name, view] of after) {
    const added = view.sort === BOOL && view !== before.get(name) ? conjuncts(view).at(-1) : undefined;
    if (added) noteViewOfCut(added, epoch);
  }
}

/** Whether a term depends on a crash that, after `epoch` crashes, is still to come. */
export function dependsOnCut(term: Term, epoch: number): boolean {
  if (term.fn.kind === "literal") return false;
  const independent = once(["independent of the cut", epoch], () => new Set<Term>());
  const [oracles, views, seen] = [oracleEpochs(), viewEpochs(), new Set<Term>()];
  let found = false;
  const visit = (part: Term): boolean =>
    !independent.has(part) && !(found ||= (oracles.get(part.fn) ?? views.get(part.fn) ?? -1) >= epoch);
  walk(term, visit, seen);
  if (!found) for (const part of seen) independent.add(part);
  return found;
}
