import { FALSE, TRUE, not } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import type { Expr, Local } from "../../typed/expr.js";
import { proveSpec } from "../exec/function-values.js";
import { keysOf, mapTerms } from "../heap/chunk.js";
import type { Goal, State } from "../heap/state.js";
import { discharge, type Site } from "../report/discharge.js";
import type { Condition, Context } from "../values/context.js";
import { showAfterCrash } from "./after-crash.js";
import { Attempt, mark, type Mode } from "./attempt.js";
import { candidatesIn } from "./candidates.js";
import { solveCases, solveEither } from "./cases.js";
import { foresightIn } from "./foresight.js";
import { formOf, type Form } from "./forms.js";
import { forEveryIndex, solveForall } from "./iteration.js";
import { likeliest } from "./produce.js";
import { find } from "./search.js";
import { takeFrom } from "./take.js";

/** Shows the assertions and takes their resources. Gives the context with `unknowns` bound to witnesses. */
export function consume(
  state: State,
  site: Site,
  assertions: readonly Expr[],
  context: Context,
  unknowns: readonly Local[] = [],
  mode: Mode = {},
): Context {
  return consumeWith(new Attempt(state, mode), site, assertions, context, unknowns);
}

export function consumeWith(
  attempt: Attempt,
  site: Site,
  assertions: readonly Expr[],
  context: Context,
  unknowns: readonly Local[] = [],
): Context {
  const { state, mode } = attempt;
  const before = state.heap;
  const found = gather(attempt, assertions, context, unknowns);
  discharge(state, site, attempt.claims);
  attempt.assumptions.forEach((fact) => state.assume(fact));
  if (!mode.final) tidy(state, before);
  return found;
}

/** Does all of consuming but ask the solver about the claims. */
export function gather(
  attempt: Attempt,
  assertions: readonly Expr[],
  context: Context,
  unknowns: readonly Local[] = [],
): Context {
  const since = mark();
  const open = attempt.withHoles({ ...context, mentioned: [] }, unknowns);
  const goals = assertions.map((expr) => ({ expr, context: open }));
  if (context.index) forEveryIndex(attempt, context, () => solve(attempt, goals));
  else solve(attempt, goals);
  showAfterCrash(attempt, attempt.mode.final === true);
  attempt.close(since);
  return attempt.resolved(open);
}

/** Drops what turns out to have been taken, so that later searches need not rule it out. */
function tidy(state: State, before: State["heap"]): void {
  if (before === state.heap) return;
  const old = new Set(before);
  const doubtful = state.heap.filter(
    (chunk) => !old.has(chunk) && chunk.guard !== TRUE && !chunk.kind.knowledge,
  );
  const proves = state.guesser(doubtful.flatMap(({ guard, index }) => (index ? [] : [not(guard), guard])));
  for (const chunk of doubtful) {
    if (proves(not(chunk.guard))) state.replace(chunk);
    else if (!chunk.index && proves(chunk.guard)) state.replace(chunk, { ...chunk, guard: TRUE });
  }
}

interface Pending {
  goal: Goal;
  form: Form;
}

/** Works through the conjuncts in the order that finds most witnesses: plain resources first, guesses last. */
export function solve(attempt: Attempt, goals: readonly Goal[]): void {
  const { witnesses } = attempt;
  const pending: Pending[] = [];
  const equations: Term[] = [];

  const expand = (goal: Goal): void => {
    if (goal.context.guard === FALSE) return;
    const conditions: Condition[] = [];
    const form = formOf({ ...goal, context: { ...goal.context, conditions } }, witnesses.resolve);
    attempt.claims.push(...conditions.splice(0));
    const { context } = form;
    if (form.form === "all") form.goals.forEach(expand);
    else if (form.form === "exists")
      expand({ expr: form.expr.body, context: attempt.withHoles(context, form.expr.locals) });
    else if (form.form === "afterCrash") attempt.afterCrash.push({ expr: form.body, context });
    else if (form.form !== "fact") pending.push({ goal, form });
    else {
      attempt.claim(context, form.fact);
      if (form.fact.hasHoles && !foresightIn(attempt.state)(form.fact)) equations.push(form.fact);
    }
  };

  goals.forEach(expand);
  for (;;) {
    let next = pending.findIndex((one) => rank(one.form, attempt) === 0);
    if (next < 0) {
      const known = witnesses.values.size;
      equations.forEach((fact) => witnesses.satisfy(fact));
      if (witnesses.values.size > known) continue;
      const ranks = pending.map((one) => rank(one.form, attempt));
      next = ranks.indexOf(Math.min(...ranks));
    }
    const [chosen] = next < 0 ? [] : pending.splice(next, 1);
    if (!chosen) return;
    if (chosen.form.form === "blocked") {
      attempt.settle(chosen.form.on);
      expand(chosen.goal);
    } else step(attempt, chosen.form);
  }
}

function rank(form: Form, { witnesses }: Attempt): number {
  const isKnown = (term: Term): boolean => !witnesses.resolve(term).hasHoles;
  switch (form.form) {
    case "chunk": {
      const { kind, args, views } = form.chunk;
      const keys = keysOf(kind, args);
      if (![...keys.slice(0, 1), ...views.values()].every(isKnown)) return 5;
      return (kind.knowledge && !keys.every(isKnown)) ||
        (kind.roles.includes("composed") && !args.every(isKnown))
        ? 2
        : 0;
    }
    case "blocked":
      return form.on.every(isKnown) ? 0 : 7;
    case "cases":
      return 1;
    case "either":
      return 3;
    case "forall":
      return 4;
    default:
      return 6;
  }
}

function step(attempt: Attempt, form: Form): void {
  const { context } = form;
  switch (form.form) {
    case "chunk":
      context.mentioned.push(form.chunk);
      return find(attempt, form, context);
    case "mention": {
      const { resolve } = attempt.witnesses;
      const looking = new Attempt(attempt.state, { keep: true }, attempt.witnesses);
      const wanted = { chunk: mapTerms(form.chunk, resolve), filter: resolve(form.filter) };
      const named = context.mentioned
        .map((chunk) => mapTerms(chunk, resolve))
        .filter((chunk) => !chunk.args.some((arg) => arg.hasHoles));
      const found = candidatesIn(
        likeliest(named, wanted.chunk).map((chunk) => ({ ...chunk, views: new Map() })),
        wanted,
        looking,
      );
      takeFrom(looking, found, wanted, context);
      const reason = "this speaks of a cell that no earlier conjunct of the same assertion owns";
      attempt.claims.push(
        ...looking.claims.map((claim) => ({ ...claim, blame: { ...claim.blame, reason } })),
      );
      return;
    }
    case "cases":
      return solveCases(attempt, form.cases, form.total);
    case "either":
      return solveEither(attempt, form.options, context);
    case "forall":
      return solveForall(attempt, form.expr, context);
    case "spec":
      return proveSpec(attempt, form.spec, form.callee, context);
    default:
      throw new Error(`a ${form.form} is never put off`);
  }
}
