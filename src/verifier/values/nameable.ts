// Terms that are well typed, but that no proof may choose as a value.
import { TRUE } from "../../smt/logic.js";
import { once, walk, type Term } from "../../smt/term.js";
import { isForged } from "./locations.js";
import { qualityHolds, referenceOf } from "./references.js";

/** The `id`s of the symbols that were made during some part of a proof. */
export interface Period {
  from: number;
  to: number;
}

/**
 * A predicate or a protocol has its laws proved for arguments of certain qualities. Those are demanded where it is
 * written, but only in the cases that reach it, and the search may take it from there.
 */
function lacksQuality(term: Term): boolean {
  return (referenceOf(term)?.decl.params ?? []).some(({ type }, i) => {
    const arg = term.args[i];
    return (
      arg && type.kind === "pred" && type.qualities.some((quality) => qualityHolds(arg, quality) !== TRUE)
    );
  });
}

/** Whether a term has no unlawful predicate or protocol, no cell of the future, and no value invented in `hidden`. */
export function isNameable(term: Term, hidden: readonly Period[]): boolean {
  const passed = once(["nameable", ...hidden.flatMap(({ from, to }) => [from, to])], () => new Set<Term>());
  const isHidden = ({ fn }: Term): boolean =>
    fn.isInvented === true && hidden.some(({ from, to }) => from <= fn.id && fn.id < to);
  const seen = new Set<Term>();
  let isBarred = false;
  walk(
    term,
    (part) => !passed.has(part) && !(isBarred ||= lacksQuality(part) || isForged(part) || isHidden(part)),
    seen,
  );
  if (!isBarred) for (const part of seen) passed.add(part);
  return !isBarred;
}
