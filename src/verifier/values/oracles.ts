import { once, walk, type Fn, type Term } from "../../smt/term.js";

/** The oracles that have been asked about the time after this many crashes. */
export const oraclesOf = (epoch: number): Set<Fn> => once(`oracles ${epoch}`, () => new Set<Fn>());

/** Those of them that a term mentions. */
export function oraclesIn(term: Term, epoch: number): Fn[] {
  const [oracles, found] = [oraclesOf(epoch), new Set<Fn>()];
  walk(term, ({ fn }) => {
    if (oracles.has(fn)) found.add(fn);
    return true;
  });
  return [...found];
}
