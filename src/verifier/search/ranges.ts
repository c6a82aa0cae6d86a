// A witness that is bound outside a `forall` or a crash may not depend on the index or on what the crash leaves.
// So it is fixed beforehand, from a trial whose other results are dropped.
import { equal, lengthFn, nthFn } from "../../smt/equality.js";
import { alternatives } from "../../smt/logic.js";
import { length, tabulate } from "../../smt/sequences.js";
import { node, substitute, type Term } from "../../smt/term.js";
import { atEvery, isNoneOf, type Clause, type FormOf, type Goal } from "../assertions/forms.js";
import { ROOT } from "../kernel/plan.js";
import { mentionedLocals } from "../program/tree.js";
import { under, type Context } from "../values/context.js";
import { arrayLength, arrayValueSort } from "../values/locations.js";
import { solve } from "./conjuncts.js";
import type { Draft, Task } from "./draft.js";
import { remembered } from "./memory.js";
import { positionsToPeel } from "./singles.js";
import { hasUnfound } from "./witnesses.js";

/** False if it `mayWait`, and has a witness that it cannot fix itself. */
export function putOffRange(draft: Draft, form: FormOf<"forall">, task: Task, mayWait: boolean): boolean {
  const inside = atEvery(form, form.index(draft.store.variables.length));
  const open = "expr" in inside ? fixOuterWitnesses(draft, inside) : [];
  if (mayWait && open.length > 0) return false;
  giveUpOn(draft, open);
  const body = (at: Term, context: Context): Goal => {
    const goal = form.body(at, context);
    return "expr" in goal ? { ...goal, context: draft.resolved(goal.context) } : goal;
  };
  const peeled: Term[] = [];
  for (const position of draft.onlyMatches ? [] : positionsToPeel(draft, inside)) {
    draft.steps.push({ kind: "peel", at: task.address, position });
    draft.rehearse(body(position, under(form.context, isNoneOf(position, peeled))), task.named);
    peeled.push(position);
  }
  const others = (at: Term, context: Context): Goal => body(at, under(context, isNoneOf(at, peeled)));
  draft.ranges.push({ ...task, goal: { ...form, body: others } });
  return true;
}

/** What a crash will leave is guessed from what is there now. */
export function fixWitnessesOfCrashes(draft: Draft): void {
  const { views, epoch } = draft.store;
  for (const { expr, context } of draft.afterCrash)
    giveUpOn(draft, fixOuterWitnesses(draft, { expr, context: { ...context, views, epoch } }));
}

function giveUpOn(draft: Draft, open: readonly Term[]): void {
  const [recalled] = remembered(draft, open);
  if (recalled) draft.witnesses.values = recalled.values;
  draft.settle(open);
}

/** Gives the holes that are still open. */
function fixOuterWitnesses(draft: Draft, goal: Clause): Term[] {
  const { expr, context } = goal;
  const terms = [...mentionedLocals(expr)].flatMap((id) => context.locals.get(id)?.term ?? []);
  const open = draft.witnesses.open([...terms, ...context.views.values()]);
  if (open.length === 0) return [];
  const trial = draft.trial();
  trial.onlyMatches = true;
  solve(trial, { goal, address: ROOT, named: [] });
  for (const one of open) {
    const value = trial.witnesses.resolve(one);
    const isFixed = (term: Term): boolean =>
      !term.hasHoles && term.variables.length === 0 && !hasUnfound(term);
    // Within the range's own guard the value may be fixed, though outside it nothing is known.
    const [only, another] = [...alternatives(value).keys()].filter((leaf) => !leaf.hasHoles);
    const found = isFixed(value)
      ? value
      : only && !another && isFixed(only)
        ? only
        : sequenceFromClues(trial, one, context, terms.map(draft.witnesses.resolve));
    if (found) draft.witnesses.values.set(one, found);
  }
  return draft.witnesses.open(open);
}

/** From `a[i] |-> xs[i]`, the sequence of the values in `a`. */
function sequenceFromClues(
  { witnesses, store }: Draft,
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
  if (source?.variables.length === 0 && position === index && store.proves(equal(length(source), size)))
    return source;
  return tabulate(open.sort, size, (i) => substitute(item, index, i));
}
