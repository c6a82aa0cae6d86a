import { equal, lengthFn, nthFn } from "../../smt/equality.js";
import { alternatives } from "../../smt/logic.js";
import { forall } from "../../smt/quantifiers.js";
import { length, tabulate } from "../../smt/sequences.js";
import { node, substitute, type Term } from "../../smt/term.js";
import type { ExprOf } from "../../typed/expr.js";
import type { Goal } from "../heap/state.js";
import { mentionedLocals } from "../program/tree.js";
import type { Context } from "../values/context.js";
import { arrayLength, arrayValueSort } from "../values/locations.js";
import { showAfterCrash } from "./after-crash.js";
import { mark, type Attempt } from "./attempt.js";
import { solve } from "./consume.js";
import { iterating } from "./produce.js";

/** Shows an iterated `**` for one arbitrary index, while the heap gives up the resources of them all. */
export function solveForall(attempt: Attempt, expr: ExprOf<"exists" | "forall">, context: Context): void {
  // With one index for the trial and the proof, the solver's answers to the first serve the second.
  const inner = iterating(expr, context);
  fixOuterWitnesses(attempt, { expr: expr.body, context: inner });
  forEveryIndex(attempt, inner, () => solve(attempt, [{ expr: expr.body, context: inner }]));
}

export function forEveryIndex(attempt: Attempt, { index }: Context, body: () => void): void {
  const { claims, afterCrash, folds } = attempt;
  const [since, assumed] = [mark(), attempt.assumptions.length];
  Object.assign(attempt, { claims: [], afterCrash: [], folds: [] });
  body();
  showAfterCrash(attempt, false);
  attempt.close(since);
  attempt.assumptions.length = assumed;
  const general = attempt.claims.map((claim) => ({
    ...claim,
    formula: forall(index ? [index] : [], claim.formula),
  }));
  Object.assign(attempt, { claims: [...claims, ...general], afterCrash, folds });
}

/**
 * A witness bound outside a `forall` or a crash may not depend on the index or on what the crash
 * leaves. So it is fixed first, from a trial whose other results are dropped.
 */
export function fixOuterWitnesses(attempt: Attempt, { expr, context }: Goal): void {
  const terms = [...mentionedLocals(expr)].flatMap((id) => context.locals.get(id)?.term ?? []);
  const open = attempt.witnesses.open([...terms, ...context.views.values()]);
  if (open.length === 0) return;
  const trial = attempt.trial();
  solve(trial, [{ expr, context: { ...context, mentioned: [] } }]);
  for (const one of open) {
    const value = trial.witnesses.resolve(one);
    const isFixed = (term: Term): boolean => !term.hasHoles && term.variables.length === 0;
    // Within the range's own guard the value may be fixed, though outside it nothing is known.
    const [only, another] = [...alternatives(value).keys()].filter((leaf) => !leaf.hasHoles);
    const found = isFixed(value)
      ? value
      : only && !another && isFixed(only)
        ? only
        : sequenceFromClues(trial, one, context, terms.map(attempt.witnesses.resolve));
    if (found) attempt.witnesses.values.set(one, found);
  }
  attempt.settle(open);
}

/** From `a[i] |-> xs[i]`, the sequence of the values in `a`. */
function sequenceFromClues(
  { witnesses, state }: Attempt,
  open: Term,
  { index }: Context,
  nearby: Term[],
): Term | undefined {
  if (open.sort.kind !== "sequence" || !index) return undefined;
  const item = witnesses.clues.get(node(nthFn(open.sort), [open, index]));
  const array = nearby.find((term) => term.sort === arrayValueSort() && !term.hasHoles);
  const size = witnesses.clues.get(node(lengthFn(open.sort), [open])) ?? (array && arrayLength(array));
  if (!item || !size || size.variables.length > 0) return undefined;
  const [source, position] = item.fn === nthFn(open.sort) ? item.args : [];
  if (source?.variables.length === 0 && position === index && state.proves(equal(length(source), size)))
    return source;
  return tabulate(open.sort, size, (i) => substitute(item, index, i));
}
