// Calls of function values, and the proof that one meets a `spec`.
import { equal } from "../../smt/equality.js";
import { FALSE, TRUE, alternatives, and, or } from "../../smt/logic.js";
import { argument, type Term } from "../../smt/term.js";
import { NO_HINTS } from "../../typed/program.js";
import type { Type } from "../../typed/types.js";
import type { Chunk } from "../assertions/chunk.js";
import { clausesOf, type FormOf } from "../assertions/forms.js";
import { State } from "../kernel/state.js";
import { bind, bindInvented, invent, localTerm, typeIn, type Condition } from "../values/context.js";
import { typeArgsIn } from "../values/evaluate.js";
import { functionBehind, knownFunctions, type FunctionValue } from "../values/functions.js";
import { pureValue } from "../values/pure-functions.js";
import { typeKey } from "../values/sorts.js";
import { viewsIncluded } from "../values/views.js";
import { contractDuties, runContracted, setDuties } from "./bodies.js";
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
  const specified = state.store.heap.findLast(
    (chunk) =>
      chunk.payload?.kind === "spec" &&
      sameSignature(chunk, calleeType) &&
      state.store.proves(specFits(state, chunk, callee)),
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
    !state.prove(site, [{ formula: or(...cases.map(([, condition]) => condition)), blame: {} }]) ||
    cases.length === 0
  ) {
    return invent(state.context(), "result", call.type);
  }
  const byCases = (at: State, from: number): Term => {
    const [term = callee, condition = FALSE] = cases[from] ?? [];
    const run = (inner: State): Term => applyValue(inner, term, args, call, calleeType);
    return from === cases.length - 1 ? run(at) : at.branch(condition, run, (no) => byCases(no, from + 1));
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
    viewsIncluded(state.session.catalog, chunk.views, state.store.views),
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
  state.proveSense(conditions);
  return value;
}

/** Runs a function value against a contract, from the state that the kernel has made for it. */
export function runSpec(state: State, { spec, callee, context: outer }: FormOf<"spec">): void {
  const { contract, params, span } = spec;
  const base = { ...state.context(), locals: outer.locals, types: outer.types };
  const context = bindInvented(base, [...params, ...contract.given]);
  const owner = { name: state.session.catalog.text(spec.callee.span), nameSpan: span, contract };
  state.produce(clausesOf(contract.requires, context));
  setDuties(state, contractDuties(owner, context), false, { types: outer.types });
  const args = params.map(({ id }) => localTerm(context, id));
  const call = { span, hints: NO_HINTS, type: contract.result.type };
  runContracted(state, owner, context, () =>
    applyValue(state, callee, args, call, typeIn(context, spec.callee.type)),
  );
}
