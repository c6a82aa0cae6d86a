// Calls of named functions: inlined if they have no contract, and otherwise by their contract.
import type { Span } from "../../diagnostics/diagnostic.js";
import { nextSymbolId, once, type Term } from "../../smt/term.js";
import type { Expr, ExprOf, Hints, Local } from "../../typed/expr.js";
import type { FunctionDecl } from "../../typed/program.js";
import { showType, type Type } from "../../typed/types.js";
import { cellResource } from "../assertions/cells.js";
import { clausesOf, someOf } from "../assertions/forms.js";
import { noteGuesses } from "../explain/guesses.js";
import type { State } from "../kernel/state.js";
import { mayWrite } from "../program/effects.js";
import { Refusal } from "../program/refusal.js";
import { eachExpr } from "../program/tree.js";
import { bind, enter, invent, typeIn, type Condition, type Context } from "../values/context.js";
import { demandQualities, typeArgsIn } from "../values/evaluate.js";
import { demandDecrease } from "../values/pure-functions.js";
import { matchType } from "../values/sorts.js";
import { callOwning } from "./atomic-calls.js";
import { executeReturning, type Contracted } from "./bodies.js";
import { execute } from "./execute.js";
import { evaluateHints, noteBuffered } from "./operations.js";
import { demandOwnAllocation } from "./recovery.js";

const DEEPEST_INLINING = 64;
const MOST_INLINED_CALLS = 5000;

export interface CallSite {
  span: Span;
  hints: Hints;
}

export interface Effects {
  isGhost: boolean;
  writes: boolean;
  decl?: FunctionDecl;
}

export function executeCall(state: State, call: ExprOf<"call">, args: readonly Term[]): Term {
  const decl = state.session.catalog.function(call.id);
  return callFunction(state, decl, checkedTypeArgs(state, call, args), args, call);
}

/** The type arguments of a call, once its arguments are shown to have the qualities that the callee asks for. */
export function checkedTypeArgs(state: State, call: ExprOf<"call">, args: readonly Term[]): Type[] {
  const decl = state.session.catalog.function(call.id);
  const conditions: Condition[] = [];
  const context = { ...state.context(), conditions };
  demandQualities(context, decl.params, args, call);
  state.proveSense(conditions);
  return typeArgsIn(context, call);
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
  const writes = state.notes.frame.allocated !== undefined && mayWrite(state.session.catalog, decl.id);
  return callContract(state, decl, context, at, { isGhost: decl.kind === "lemma", writes, decl });
}

export function inline(state: State, name: string, body: Expr, context: Context, span: Span): Term {
  const { locals, frame } = state.notes;
  if (
    frame.inlinedAt.length >= DEEPEST_INLINING ||
    once("inlined calls", () => ({ count: 0 })).count++ > MOST_INLINED_CALLS
  ) {
    throw new Refusal("limit.inlining", `too many calls are inlined here; give \`${name}\` a contract`, span);
  }
  const inlinedAt = [{ span, message: `in this call of \`${name}\`` }, ...frame.inlinedAt];
  state.note({ locals: context.locals });
  const onCrash = frame.onCrash && { locals, ...frame.onCrash };
  const value = state.within({ types: context.types, inlinedAt, onCrash }, () =>
    executeReturning(state, () => execute(state, body)),
  );
  state.note({ locals: locals });
  return value;
}

/** Takes the precondition, shows the caller's duties for a crash inside, and gives the postcondition. */
export function callContract(
  state: State,
  owner: Contracted,
  callee: Context,
  at: CallSite,
  effects: Effects,
): Term {
  const { name, contract } = owner;
  if (contract.atomic) return callOwning(state, owner, callee, at, effects);
  const context = takePrecondition(state, owner, callee, at, effects);
  if (!effects.isGhost) runCallee(state, owner, context, at.span);
  const result = invent(context, `${name}(…)`, contract.result.type);
  state.produce(clausesOf(contract.ensures, bind(state.context(context), [contract.result], [result])));
  return result;
}

/** Gives the callee's context, with its `given` variables. */
export function takePrecondition(
  state: State,
  { name, contract }: Contracted,
  callee: Context,
  { span, hints }: CallSite,
  effects: Effects,
): Context {
  state.session.useBuiltin("HT-CALL", span);
  if (!effects.isGhost) state.takeSteps(Infinity, span);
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
  state.proveSense(conditions.splice(0));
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
  const hintedContext = bind(state.context(callee), hinted, terms);
  const beforeCall = nextSymbolId();
  const { witnesses, taken } = state.consume(site, someOf(unknowns, contract.requires, hintedContext));
  noteGuesses(state.store, name, span, unknowns, witnesses, beforeCall);
  const context = bind(hintedContext, unknowns, witnesses);
  if (effects.decl) demandDecrease({ span }, effects.decl, context, { ...state.context(), conditions });
  state.proveSense(conditions);
  if (state.store.heap.some(({ kind }) => !kind.knowledge)) state.session.useBuiltin("HT-FRAME", span);
  if (effects.writes) {
    // A protocol or a function value may lead the callee to any cell, so it may be given plain cells only.
    demandOwnAllocation(
      state,
      taken.map(cellResource).map((resource) => resource?.value && resource.cell),
      span,
      taken.map(({ guard }) => guard),
    );
  }
  return context;
}

/** The callee's steps, as far as its caller can tell. */
export function runCallee(state: State, { name, contract }: Contracted, context: Context, span: Span): void {
  const before = state.store.views;
  state.advance();
  noteBuffered(state, before, "call", span);
  crashInside(state, name, contract.crash, context, span);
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

/** From the call until the next step there is only the frame, and what the callee says that it keeps. */
export function crashInside(
  state: State,
  name: string,
  crash: readonly Expr[],
  context: Context,
  span: Span,
): void {
  if (state.isCrashSafe) return;
  const inside = state.copy();
  inside.produce(clausesOf(crash, inside.context(context)));
  const hint = crash.length === 0 ? ", which has no crash condition" : "";
  inside.checkCrash({ span, message: `during this call of \`${name}\`${hint}` });
}
