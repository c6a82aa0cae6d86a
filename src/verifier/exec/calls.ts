import type { Span } from "../../diagnostics/diagnostic.js";
import { once, type Term } from "../../smt/term.js";
import type { Expr, ExprOf, Hints, Local } from "../../typed/expr.js";
import type { FunctionDecl } from "../../typed/program.js";
import { showType, type Type } from "../../typed/types.js";
import { Attempt } from "../assertions/attempt.js";
import { consumeWith } from "../assertions/consume.js";
import { produceAll } from "../assertions/produce.js";
import { isCrashSafe } from "../heap/merge.js";
import type { State } from "../heap/state.js";
import { mayWrite } from "../program/effects.js";
import { eachExpr } from "../program/tree.js";
import { dischargeConditions } from "../report/discharge.js";
import { Refusal } from "../report/refusal.js";
import { cellResource } from "../report/resources.js";
import { useBuiltin } from "../rules/interpret.js";
import { bind, enter, invent, typeIn, type Condition, type Context } from "../values/context.js";
import { demandQualities, typeArgsIn } from "../values/evaluate.js";
import { demandDecrease } from "../values/pure-functions.js";
import { matchType } from "../values/sorts.js";
import { executeReturning, type Contracted } from "./bodies.js";
import { afterStep } from "./crashes.js";
import { execute } from "./execute.js";
import { evaluateHints, noteBuffered, refuseWhileOpen } from "./operations.js";
import { demandOwnAllocation } from "./recovery.js";

const DEEPEST_INLINING = 64;
const MOST_INLINED_CALLS = 5000;

export interface CallSite {
  span: Span;
  hints: Hints;
}

export function executeCall(state: State, call: ExprOf<"call">, args: readonly Term[]): Term {
  const decl = state.session.catalog.function(call.id);
  const typeArgs = typeArgsIn(state.context(), call);
  const conditions: Condition[] = [];
  const context = { ...state.context(), conditions };
  demandQualities(context, decl.params, args, call);

  dischargeConditions(state, conditions);
  return callFunction(state, decl, typeArgs, args, call);
}

export function callFunction(
  state: State,
  decl: FunctionDecl,
  typeArgs: readonly Type[],
  args: readonly Term[],
  at: CallSite,
): Term {
  const context = enter(state.context(), decl, typeArgs, args);
  if (decl.inline) return inline(state, decl.name, decl.body, context, at.span);
  const writes = state.frame.allocated !== undefined && mayWrite(state.session.catalog, decl.id);
  return callContract(state, decl, context, at, { isGhost: decl.kind === "lemma", writes, decl });
}

export function inline(state: State, name: string, body: Expr, context: Context, span: Span): Term {
  const { locals, frame } = state;
  if (
    frame.inlinedAt.length >= DEEPEST_INLINING ||
    once("inlined calls", () => ({ count: 0 })).count++ > MOST_INLINED_CALLS
  ) {
    throw new Refusal("limit.inlining", `too many calls are inlined here; give \`${name}\` a contract`, span);
  }
  const inlinedAt = [{ span, message: `in this call of \`${name}\`` }, ...frame.inlinedAt];
  state.locals = context.locals;
  const value = state.within({ types: context.types, inlinedAt }, () =>
    executeReturning(state, () => execute(state, body)),
  );
  state.locals = locals;
  return value;
}

/** Takes the precondition, shows the caller's duties for a crash inside, and gives the postcondition. */
export function callContract(
  state: State,
  { name, contract }: Contracted,
  callee: Context,
  { span, hints }: CallSite,
  effects: { isGhost: boolean; writes: boolean; decl?: FunctionDecl },
): Term {
  useBuiltin(state, "HT-CALL", span);
  if (!effects.isGhost) refuseWhileOpen(state, span);
  const given = evaluateHints(state, hints);
  const hinted = contract.given.filter((local) => given.has(local.name));
  for (const [hint, { type }] of given) {
    const local = hinted.find((one) => one.name === hint);
    if (local && matchType(typeIn(callee, local.type), type, [], new Map())) continue;
    const expected = local
      ? `must be of type \`${showType(typeIn(callee, local.type))}\``
      : `is no \`given\` variable of \`${name}\``;
    throw new Refusal("hint.type", `\`${hint}\` ${expected}`, span);
  }
  const terms = hinted.flatMap((local) => given.get(local.name)?.term ?? []);
  const conditions: Condition[] = [];
  demandQualities({ ...callee, conditions }, hinted, terms, { span });
  dischargeConditions(state, conditions.splice(0));
  const unknowns = contract.given.filter((local) => !hinted.includes(local));
  const site = {
    code: "precondition.failed",
    subject: `the precondition of \`${name}\``,
    span,
    rule: "HT-CALL",
    operation: "call",
    help: unknowns
      .filter((local) => isOnlyApplied(local, contract.requires))
      .map(
        (local) =>
          `nothing tells which \`${local.name}\` is meant; give it as \`with (${local.name} = ...)\``,
      ),
  };
  const attempt = new Attempt(state, {});
  const context = consumeWith(
    attempt,
    site,
    contract.requires,
    bind(state.refresh(callee), hinted, terms),
    unknowns,
  );
  if (effects.decl) demandDecrease({ span }, effects.decl, context, { ...state.context(), conditions });
  dischargeConditions(state, conditions);
  if (state.heap.some(({ kind }) => !kind.knowledge)) useBuiltin(state, "HT-FRAME", span);
  if (effects.writes) {
    // A protocol or a function value may lead the callee to any cell, so it may be given plain cells only.
    const { used } = attempt;
    demandOwnAllocation(
      state,
      used.map(cellResource).map((resource) => resource?.value && resource.cell),
      span,
      used.map(({ guard }) => guard),
    );
  }
  if (!effects.isGhost) {
    const before = state.views;
    state.advance();
    noteBuffered(state, before, "call", span);
    crashInside(state, name, contract.crash, context, span);
  }
  const result = invent(context, `${name}(…)`, contract.result.type);
  produceAll(state, contract.ensures, bind(state.refresh(context), [contract.result], [result]));
  // The callee's crash condition covers the time until the next step. Its ghost code may have moved on since.
  if (!effects.isGhost) state.crashSafe = undefined;
  return result;
}

/** A predicate is found by matching only where it is the argument of something. */
function isOnlyApplied(local: Local, clauses: readonly Expr[]): boolean {
  if (local.type.kind !== "pred") return false;
  let isPassed = false;
  eachExpr(clauses, (expr) => {
    isPassed ||= expr.kind === "local" && expr.id === local.id;
    return expr.kind !== "predApply" || expr.pred.kind !== "local";
  });
  return !isPassed;
}

/** Inside a call there is only the frame, and what the callee says that it keeps. */
function crashInside(state: State, name: string, crash: readonly Expr[], context: Context, span: Span): void {
  const { own, borrowed } = state.frame.duties;
  if (own.length + borrowed.length === 0 || isCrashSafe(state)) return;
  const inside = state.copy();
  produceAll(inside, crash, inside.refresh(context));
  const hint = crash.length === 0 ? ", which has no crash condition" : "";
  afterStep(inside, { span, message: `during this call of \`${name}\`${hint}` });
}
