import { equal } from "../../smt/equality.js";
import { FALSE, TRUE, alternatives, and, or } from "../../smt/logic.js";
import { argument, type Term } from "../../smt/term.js";
import { NO_HINTS } from "../../typed/program.js";
import type { ExprOf } from "../../typed/expr.js";
import type { Type } from "../../typed/types.js";
import type { Attempt } from "../assertions/attempt.js";
import { produceAll, specKind } from "../assertions/produce.js";
import { makeChunk, type Chunk } from "../heap/chunk.js";
import { branch } from "../heap/merge.js";
import { State } from "../heap/state.js";
import { mentionedLocals } from "../program/tree.js";
import { discharge, dischargeConditions, tentatively } from "../report/discharge.js";
import {
  bind,
  bindInvented,
  invent,
  localTerm,
  typeIn,
  type Condition,
  type Context,
} from "../values/context.js";
import { typeArgsIn } from "../values/evaluate.js";
import { functionBehind, knownFunctions, type FunctionValue } from "../values/functions.js";
import { pureValue } from "../values/pure-functions.js";
import { typeKey } from "../values/sorts.js";
import { advanceViews, viewsIncluded } from "../values/views.js";
import { contractDuties, runContracted } from "./bodies.js";
import { callContract, callFunction, inline, type CallSite } from "./calls.js";
import { demandOwnAllocation } from "./recovery.js";

type Call = CallSite & { type: Type };

export function applyValue(
  state: State,
  callee: Term,
  args: readonly Term[],
  call: Call,
  calleeType: Type,
): Term {
  const value = functionBehind(callee);
  if (value) return applyKnown(state, value, args, call);
  const specified = state.heap.findLast(
    (chunk) =>
      chunk.payload?.kind === "spec" &&
      sameSignature(chunk, calleeType) &&
      state.proves(specFits(state, chunk, callee)),
  );
  if (specified?.payload?.kind === "spec") {
    const { spec, context } = specified.payload;
    const owner = {
      name: state.session.catalog.text(spec.callee.span),
      nameSpan: spec.span,
      contract: spec.contract,
    };
    const inner = bind({ ...context, guard: TRUE, blame: {} }, spec.params, args);
    demandOwnAllocation(state, [undefined], call.span);
    return callContract(state, owner, inner, call, { isGhost: false, writes: false });
  }
  const leaves = [...alternatives(callee)];
  const alike = [...knownFunctions()]
    .filter(([, { type }]) => type === typeKey([calleeType]))
    .map(([term]) => [term, equal(callee, term)] as const);
  const cases = leaves.length > 1 ? leaves : alike;
  const site = {
    code: "call.unknown",
    subject: "a contract for this function value",
    message: "nothing is known of this function value; give it a `spec`",
    span: call.span,
  };
  if (
    !discharge(state, site, [{ formula: or(...cases.map(([, condition]) => condition)), blame: {} }]) ||
    cases.length === 0
  ) {
    return invent(state.context(), "result", call.type);
  }
  const byCases = (at: State, from: number): Term => {
    const [term = callee, condition = FALSE] = cases[from] ?? [];
    const run = (inner: State): Term => applyValue(inner, term, args, call, calleeType);
    return from === cases.length - 1 ? run(at) : branch(at, condition, run, (no) => byCases(no, from + 1));
  };
  return byCases(state, 0);
}

function sameSignature({ payload }: Chunk, type: Type): boolean {
  return (
    payload?.kind === "spec" &&
    typeKey([typeIn(payload.context, payload.spec.callee.type)]) === typeKey([type])
  );
}

function specFits(state: State, chunk: Chunk, callee: Term): Term {
  if (chunk.index) return FALSE;
  return and(
    chunk.guard,
    equal(argument(chunk, 0), callee),
    viewsIncluded(state.session.catalog, chunk.views, state.views),
  );
}

function applyKnown(state: State, { expr, context }: FunctionValue, args: readonly Term[], call: Call): Term {
  if (expr.kind === "closure")
    return inline(state, "closure", expr.body, bind(context, expr.params, args), call.span);
  const decl = state.session.catalog.function(expr.id);
  const typeArgs = typeArgsIn(context, expr);
  if (decl.kind !== "pure") return callFunction(state, decl, typeArgs, args, call);
  const conditions: Condition[] = [];
  const value = pureValue(decl, typeArgs, args, call, { ...state.context(), conditions });
  dischargeConditions(state, conditions);
  return value;
}

/** Shows that a function value meets a contract. It may be called many times, so it gets only knowledge. */
export function proveSpec(attempt: Attempt, spec: ExprOf<"spec">, callee: Term, outer: Context): void {
  const { session } = outer;
  attempt.settle([...mentionedLocals(spec)].flatMap((id) => outer.locals.get(id)?.term ?? []));
  const locals = new Map(
    [...outer.locals].map(([id, binding]) => [
      id,
      { ...binding, term: attempt.witnesses.resolve(binding.term) },
    ]),
  );
  attempt.used.push(makeChunk(specKind(outer), [callee], outer));
  const state = new State(session);
  Object.assign(state, {
    facts: attempt.state.facts,
    epoch: outer.epoch,
    path: and(attempt.state.path, outer.guard),
  });
  state.heap = attempt.state.heap.filter(({ kind }) => kind.knowledge);
  state.views = advanceViews(
    session.catalog,
    new Map([...outer.views].map(([name, view]) => [name, attempt.witnesses.resolve(view)])),
  );
  const base = { ...state.context(), locals, types: outer.types };
  const context = bindInvented(base, [...spec.params, ...spec.contract.given]);
  const owner = {
    name: session.catalog.text(spec.callee.span),
    nameSpan: spec.span,
    contract: spec.contract,
  };
  const outcome = tentatively(state, (inner) => {
    produceAll(inner, spec.contract.requires, context);
    inner.frame = {
      ...inner.frame,
      types: outer.types,
      duties: { own: contractDuties(owner, context), borrowed: [], outermost: false },
    };
    const args = spec.params.map(({ id }) => localTerm(context, id));
    const call = { span: spec.span, hints: NO_HINTS, type: spec.contract.result.type };
    runContracted(inner, owner, context, () =>
      applyValue(inner, callee, args, call, typeIn(context, spec.callee.type)),
    );
  });
  if ("failure" in outcome)
    attempt.claim(
      outer,
      FALSE,
      `the function does not meet its \`spec\`, since ${outcome.failure.explain()}`,
    );
}
