import { FALSE, TRUE, and, firstOf, implies, ite, not } from "../../smt/logic.js";
import { hole, type Term } from "../../smt/term.js";
import type { Expr } from "../../typed/expr.js";
import { starParts } from "../program/tree.js";
import { under, type Context } from "../values/context.js";
import { evaluate } from "../values/evaluate.js";
import type { Case } from "../values/patterns.js";
import { showAfterCrash } from "./after-crash.js";
import { mark, type Attempt } from "./attempt.js";
import { solve } from "./consume.js";
import { foresightIn } from "./foresight.js";

/** Runs mutually exclusive cases. Each may find its own value for a witness that they share. */
export function splitCases(
  attempt: Attempt,
  cases: readonly { condition: Term; run: () => void }[],
  total: boolean,
): void {
  const possible = cases.filter(({ condition }) => condition !== FALSE);
  const [only] = possible;
  if (only?.condition === TRUE) return only.run();
  const since = mark();
  const { witnesses } = attempt;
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

export function solveCases(attempt: Attempt, cases: readonly Case[], total: boolean): void {
  const runs = cases.map(({ condition, body, context }) => ({
    condition: and(context.guard, condition) === FALSE ? FALSE : condition,
    run: (): void => solve(attempt, [{ expr: body, context: under(context, condition) }]),
  }));
  splitCases(attempt, runs, total);
}

/** Shows a disjunction of resources by the first alternative that can be had, case by case. */
export function solveEither(attempt: Attempt, alternatives: readonly Expr[], context: Context): void {
  const { state } = attempt;
  const ordered = attempt.mode.rightmost ? alternatives.toReversed() : alternatives;
  const options = ordered.map((body) => ({ body, facts: plainFacts(attempt, body, context) }));
  const possible = options.filter(
    ({ facts }) => facts === TRUE || !state.proves(not(and(context.guard, facts))),
  );
  const [last = options[0]] = possible.splice(-1);
  const cases: Case[] = [];
  let rest = TRUE;
  for (const { body, facts } of possible) {
    const here = and(context.guard, rest);
    const holds = and(facts, whenShown(attempt, body, under(context, and(rest, facts))));
    if (state.proves(implies(here, holds)))
      return solveCases(attempt, [...cases, { condition: rest, body, context }], true);
    if (holds === FALSE || state.proves(not(and(here, holds)))) continue;
    cases.push({ condition: and(rest, holds), body, context });
    rest = and(rest, not(holds));
  }
  if (last) solveCases(attempt, [...cases, { condition: rest, body: last.body, context }], true);
}

function plainFacts({ witnesses }: Attempt, option: Expr, context: Context): Term {
  const plain = starParts(option).filter((part) => part.type.kind === "bool");
  const facts = plain.map((part) => witnesses.resolve(evaluate(part, { ...context, conditions: undefined })));
  return and(...facts.filter((fact) => !fact.hasHoles));
}

/** The condition under which an alternative could be shown. It says nothing of the coming crash. */
function whenShown(attempt: Attempt, option: Expr, context: Context): Term {
  const trial = attempt.trial();
  solve(trial, [{ expr: option, context: { ...context, mentioned: [...context.mentioned] } }]);
  showAfterCrash(trial, true);
  trial.close(0);
  const foresees = foresightIn(attempt.state, context.views);
  const foreseeing = trial.claims.filter((claim) => claim.shownIn ?? foresees(claim.formula));
  const condition = and(
    ...trial.claims.filter((claim) => !foreseeing.includes(claim)).map(({ formula }) => formula),
  );
  const follows = foreseeing.every(({ formula, shownIn }) =>
    (shownIn ?? trial.state).proves(implies(condition, formula)),
  );
  return follows ? condition : FALSE;
}
