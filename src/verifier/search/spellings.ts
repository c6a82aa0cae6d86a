// How the addresses in a linked structure are spelt, so that they can be compared without the solver.
import { variantOf } from "../../smt/datatypes.js";
import { equal, isEquation } from "../../smt/equality.js";
import { factsSince } from "../../smt/facts.js";
import { alternatives, firstOf } from "../../smt/logic.js";
import { BOOL, apply, argument, isOp, walk, type Term } from "../../smt/term.js";
import type { Store } from "../kernel/store.js";
import { locationSort } from "../values/locations.js";
import { dependsOnCut, oracleEpochs } from "../values/oracles.js";

const MOST_WRITES = 4;

/** The terms that this one may be, with its choices taken apart. */
export function spellingsOf(term: Term): Term[] {
  const found = new Set<Term>();
  const add = (whole: Term): void => {
    const variant = whole.sort.constructors[variantOf(whole)];
    if (!variant) found.add(apply(term.fn, [whole]));
    else if (variant.selectors.includes(term.fn))
      spellingsOf(apply(term.fn, [whole])).forEach((one) => found.add(one));
  };
  if (isOp(term, "ite"))
    for (const leaf of alternatives(term).keys()) spellingsOf(leaf).forEach((one) => found.add(one));
  else if (term.fn.kind === "selector") spellingsOf(argument(term, 0)).forEach(add);
  else found.add(term);
  return [...found];
}

/** Whether a cell is an anchor, or a field of it. */
export function liesIn(cell: Term, anchor: Term): boolean {
  if (cell === anchor || (cell.fn.kind === "selector" && liesIn(argument(cell, 0), anchor))) return true;
  const isRecord = anchor.fn.kind === "constructor" && anchor.sort !== locationSort();
  return isRecord && anchor.args.some((part) => liesIn(cell, part));
}

function equationsIn(fact: Term): Term[] {
  if (isOp(fact, "and")) return fact.args.flatMap(equationsIn);
  if (isOp(fact, "=>")) return equationsIn(argument(fact, 1));
  return isEquation(fact) ? [fact] : [];
}

/** The terms that some fact equates with one of these, as an empty segment does its two ends. */
export function aliasesOf(store: Store, terms: readonly Term[]): Term[] {
  return factsSince(store.facts, undefined)
    .flatMap(equationsIn)
    .flatMap(({ args }) => (args.some((side) => terms.includes(side)) ? args : []));
}

/** A crash leaves a cell holding "the write at the cut". To lead anywhere, that must be spelt as a choice of the values written. */
export function asWritten(store: Store, kept: Term): Term | undefined {
  if (kept.sort.kind !== "datatype" || !oracleEpochs().has(kept.fn)) return undefined;
  const isWrite = (side: Term): boolean => side.fn === kept.fn && side.args[0] === kept.args[0];
  const isValue = (side: Term): boolean =>
    !isWrite(side) && side.variables.length === 0 && !dependsOnCut(side, store.epoch);
  const [written, seen] = [new Set<Term>(), new Set<Term>()];
  const visit = (part: Term): boolean => {
    if (isEquation(part) && part.args.some(isWrite))
      part.args.filter(isValue).forEach((side) => written.add(side));
    return part.sort === BOOL;
  };
  for (const fact of factsSince(store.facts, undefined)) walk(fact, visit, seen);
  const values = [...written].reverse().slice(0, MOST_WRITES);
  return values.length > 0
    ? firstOf(values.map((value) => ({ condition: equal(kept, value), value })))
    : undefined;
}
