// Goals that come in cases: those that the assertion states, and the choice among the alternatives of a `||`.
import { construct } from "../../smt/datatypes.js";
import { elementSort } from "../../smt/equality.js";
import { FALSE, TRUE, and, firstOf, implies, ite, not } from "../../smt/logic.js";
import { concatenate, sequence } from "../../smt/sequences.js";
import { BOOL, INT, argument, hole, isOp, type Sort, type Term } from "../../smt/term.js";
import type { Expr } from "../../typed/expr.js";
import type { Blocked, FormOf } from "../assertions/forms.js";
import { below } from "../kernel/plan.js";
import { starParts } from "../program/tree.js";
import { under, type Context } from "../values/context.js";
import { evaluate } from "../values/evaluate.js";
import { unknownOf } from "../values/sorts.js";
import { solve } from "./conjuncts.js";
import { mark, type Draft, type Task } from "./draft.js";
import { whenShown } from "./predict.js";

/** Runs mutually exclusive cases. Each may find its own value for a witness that they share. */
export function splitCases(
  draft: Draft,
  cases: readonly { condition: Term; run: () => void }[],
  total: boolean,
): void {
  const possible = cases.filter(({ condition }) => condition !== FALSE);
  const [only] = possible;
  if (only?.condition === TRUE) return only.run();
  const since = mark();
  const { witnesses } = draft;
  const found = new Map<Term, { condition: Term; value: Term }[]>();
  for (const { condition, run } of possible) {
    const [known, clues] = [witnesses.values.size, new Map(witnesses.clues)];
    run();
    for (const [about, earlier] of clues) {
      const clue = witnesses.clues.get(about) ?? earlier;
      witnesses.clues.set(about, ite(condition, clue, earlier));
    }
    const shared = [...witnesses.values.keys()].slice(known).filter((open) => open.id < since);
    for (const open of shared)
      found.set(open, [...(found.get(open) ?? []), { condition, value: witnesses.resolve(open) }]);
    for (const open of shared) witnesses.values.delete(open);
  }
  for (const [open, values] of found) {
    const isComplete = total && values.length === possible.length;
    const rest = isComplete ? [] : [{ condition: TRUE, value: hole(open.fn.label, open.sort) }];
    // A value may name a hole that another case filled, which must not close a cycle.
    const value = firstOf([...values, ...rest]);
    if (!witnesses.open([value]).includes(open)) witnesses.values.set(open, value);
  }
}

export function solveCases(draft: Draft, { cases, total }: FormOf<"cases">, { address, named }: Task): void {
  const runs = cases.map(({ key, condition, goal }) => ({
    condition: goal.context.guard === FALSE ? FALSE : condition,
    run: (): void => solve(draft, { goal, address: below(address, key), named }),
  }));
  splitCases(draft, runs, total);
}

/** Shows a disjunction of resources by the first alternative that can be had, case by case. */
export function solveEither(draft: Draft, { options, context }: FormOf<"either">, task: Task): void {
  const { store } = draft;
  // Which alternative is shown decides what is left, so the quick search may pass one over only if nothing follows.
  const quick = draft.request.isLast || store.justCrashed ? draft.quick : undefined;
  const all = options.map((expr, option) => ({ option, expr, facts: plainFacts(draft, expr, context) }));
  const ordered = draft.request.prefersLast ? all.toReversed() : all;
  const possible = ordered.filter(
    ({ facts }) => facts === TRUE || !store.proves(not(and(context.guard, facts))),
  );
  let [last = ordered[0]] = possible.splice(-1);
  const chosen: { option: number; expr: Expr; when: Term; rest: Term }[] = [];
  let rest = TRUE;
  if (quick) quick.restsOnFacts = true;
  for (const one of possible) {
    const here = and(context.guard, rest);
    const goal = { expr: one.expr, context: under(context, and(rest, one.facts)) };
    const trial = Object.assign(draft.trial(), { quick });
    const when = and(one.facts, whenShown(trial, goal, task.named));
    if (store.proves(implies(here, when))) {
      last = one;
      break;
    }
    if (when === FALSE || (!quick?.isUsed && store.proves(not(and(here, when))))) continue;
    chosen.push({ ...one, when, rest });
    rest = and(rest, not(when));
  }
  if (last) chosen.push({ ...last, when: TRUE, rest });
  draft.alternatives.set(
    task.address,
    chosen.map(({ option, when }) => ({ option, when })),
  );
  const cases = chosen.map(({ option, expr, when, rest: remaining }) => {
    const condition = and(remaining, when);
    return { key: option, condition, goal: { expr, context: under(context, condition) } };
  });
  solveCases(draft, { form: "cases", cases, total: true, context }, task);
}

function plainFacts({ witnesses }: Draft, option: Expr, context: Context): Term {
  const plain = starParts(option).filter((part) => part.type.kind === "bool");
  const facts = plain.map((part) => witnesses.resolve(evaluate(part, context)));
  return and(...facts.filter((fact) => !fact.hasHoles));
}

/** A goal whose cases depend on an open witness is tried with each shape that the witness can have. False if it has none. */
export function solveByShape(draft: Draft, { on, context }: Blocked, task: Task): boolean {
  const { witnesses, store } = draft;
  const [open, another] = witnesses.open(on);
  if (open?.sort === INT && !another && !draft.onlyMatches) return solveBaseCase(draft, open, on, task);
  const shapes = open && !another ? shapesOf(open) : [];
  if (!open || shapes.length === 0 || draft.making.isShallow || draft.onlyMatches) return false;
  const cases: { condition: Term; run: () => void }[] = [];
  let rest = TRUE;
  for (const [i, shape] of shapes.entries()) {
    const within = (condition: Term): Task => ({
      ...task,
      goal: { ...task.goal, context: under(task.goal.context, condition) },
    });
    const trial = draft.trial();
    trial.witnesses.values.set(open, shape());
    if (trial.witnesses.open(on).length > 0) return false;
    trial.making = { ...trial.making, isShallow: true };
    const when = i === shapes.length - 1 ? TRUE : whenShown(trial, within(rest).goal, task.named);
    const isAll = store.proves(implies(and(context.guard, rest), when));
    if (!isAll && store.proves(not(and(context.guard, rest, when)))) continue;
    const condition = isAll ? rest : and(rest, when);
    const run = (): void => {
      witnesses.values.set(open, shape());
      solve(draft, within(condition));
    };
    cases.push({ condition, run });
    if (isAll) break;
    rest = and(rest, not(when));
  }
  splitCases(draft, cases, true);
  return true;
}

/** A count that nothing fixes is taken to be the bound that it is tested against: a segment from a link to itself is empty. */
function solveBaseCase(draft: Draft, open: Term, on: readonly Term[], task: Task): boolean {
  const { witnesses } = draft;
  const tests = on.map(witnesses.resolve).map((test) => (isOp(test, "not") ? argument(test, 0) : test));
  const bound = tests
    .find(({ args }) => args.includes(open))
    ?.args.find((side) => side.sort === INT && !side.hasHoles);
  if (!bound || draft.making.folds === 0) return false;
  witnesses.values.set(open, bound);
  solve(draft, task);
  return true;
}

/** Each makes the shape with holes of its own. */
function shapesOf({ sort, fn: { label } }: Term): (() => Term)[] {
  if (sort === BOOL) return [() => TRUE, () => FALSE];
  const part = (of: Sort): Term => unknownOf(label, of, hole);
  if (sort.kind === "sequence")
    return [
      () => sequence(sort, []),
      () => concatenate(sequence(sort, [part(elementSort(sort))]), part(sort)),
    ];
  return sort.constructors.map(
    ({ selectors }, variant) =>
      () =>
        construct(
          sort,
          variant,
          selectors.map((field) => part(field.sort)),
        ),
  );
}
