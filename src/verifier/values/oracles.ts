import { once, walk, type Fn, type Term } from "../../smt/term.js";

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
