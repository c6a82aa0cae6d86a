// Ghost steps at a crash point. They run on the copy of the state from which a crash condition is shown.
import type { Expr, ExprOf } from "../../typed/expr.js";
import { lawsToPropose } from "../assertions/laws.js";
import type { Duty } from "../kernel/duties.js";
import type { LemmaUse, Preparation } from "../kernel/partners.js";
import type { State } from "../kernel/state.js";
import { bind, type Condition } from "../values/context.js";
import { demandQualities } from "../values/evaluate.js";
import { takeClauses } from "./bodies.js";
import { execute } from "./execute.js";

type Preparations = readonly [...Preparation[], Preparation];

export function noteCrashCode(state: State, { code }: ExprOf<"onCrash">): undefined {
  const { frame } = state.notes;
  return void state.note({ frame: { ...frame, onCrash: { code, types: frame.types } } });
}

/** An `on crash` that a body starts with serves before its first step too. A thread does not have its parent's. */
export function startCrashCode(state: State, body: Expr): void {
  const [first] = body.kind === "block" ? body.statements : [];
  if (first?.kind === "ghost" && first.body.kind === "onCrash") noteCrashCode(state, first.body);
  else state.note({ frame: { ...state.notes.frame, onCrash: undefined } });
}

/** The user's code comes first. It also comes last, since it is its failure that the user can mend. */
export function crashPreparations(state: State, duty: Duty): Preparations {
  const automatic = lemmasFor(state, duty);
  if (!state.notes.frame.onCrash) return automatic;
  const andThen = (next: Preparation) => (at: State) => [runCrashCode, next].forEach((step) => step(at));
  return [...automatic.map(andThen), ...automatic, runCrashCode];
}

function runCrashCode(state: State): void {
  const { onCrash } = state.notes.frame;
  if (!onCrash) return;
  const { code, types, locals = state.notes.locals } = onCrash;
  state.note({ locals });
  // Ghost code takes no time, so no crash strikes within it.
  const duties = { own: [], borrowed: [], outermost: false };
  state.within({ types, duties }, () => execute(state, code));
}

function lemmasFor(state: State, duty: Duty): Preparations {
  const { session, store } = state;
  const laws = lawsToPropose(session, "crash");
  const clauses = [...(duty.before ?? []), ...(duty.after ?? []), ...state.notes.frame.duties.borrowed];
  const uses = laws.length > 0 ? store.search.crashLemmas(store, laws, clauses) : [];
  const ways = (areLikely: boolean): Preparation[] =>
    uses
      .filter(({ law, isLikely }) => isLikely === areLikely && laws.includes(law))
      .map((use) => (at) => applyLemma(at, use, duty));
  const asItIs: Preparation = () => undefined;
  const unlikely = ways(false);
  return [...ways(true), ...(unlikely.length > 0 ? [asItIs, ...unlikely] : []), asItIs];
}

/** As if the lemma were called, with the search finding its other arguments. */
function applyLemma(state: State, { law, types, values }: LemmaUse, { span }: Duty): void {
  if (!law.typeParams.every((name) => types.has(name))) return;
  const base = { ...state.context(), locals: new Map(), types };
  const known = [...values].filter(
    ([local, term]) => law.params.includes(local) && state.allows(base, local, term),
  );
  const [locals, terms] = [known.map(([local]) => local), known.map(([, term]) => term)];
  const conditions: Condition[] = [];
  demandQualities({ ...base, conditions }, locals, terms, { span });
  state.proveSense(conditions);
  const site = { code: "precondition.failed", subject: "the premises of a lemma", span };
  const unknowns = law.params.filter((local) => !locals.includes(local));
  state.produce({
    expr: law.right,
    context: takeClauses(state, site, unknowns, [law.left], bind(base, locals, terms)),
  });
}
