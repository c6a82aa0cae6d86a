// What must be proved of each kind of declaration.
import { FALSE } from "../smt/logic.js";
import type { Term } from "../smt/term.js";
import type { Expr } from "../typed/expr.js";
import { speaksOfCrashMember } from "../typed/ghost-crash.js";
import type { AlgebraDecl, Decl, FunctionDecl, Named, PredDecl, ProtocolDecl } from "../typed/program.js";
import type { StepRule } from "../typed/table.js";
import { ASSERTION, type Quality, type Type } from "../typed/types.js";
import { clausesOf } from "./assertions/forms.js";
import { contractDuties, runBody, setDuties } from "./exec/bodies.js";
import { proveProgram, recoveryDuties, withGlobals } from "./exec/programs.js";
import { noteEntry } from "./explain/entry.js";
import { State } from "./kernel/state.js";
import { sharedViews } from "./program/view-use.js";
import { applyRule } from "./rules/interpret.js";
import { algebraMember, withLawLemmas } from "./values/algebras.js";
import { bindInvented, invent, localTerm, sortIn, type Condition, type Context } from "./values/context.js";
import { evaluate, evaluateAll } from "./values/evaluate.js";
import { protocolMember } from "./values/protocols.js";
import { makeReference } from "./values/references.js";
import { matchTypes } from "./values/sorts.js";
import { onlyViews } from "./values/views.js";

export function proveDeclaration(start: State, decl: Decl): void {
  /** A thread about which nothing is known. */
  const arbitrary = (): State => {
    const state = start.copy();
    state.advance();
    return state;
  };
  switch (decl.kind) {
    case "main":
      return proveProgram(start, decl);
    case "recover":
      if (!start.session.catalog.main) proveProgram(start, undefined);
      return decl.contract.requires.length > 0 ? proveFunction(arbitrary(), decl) : undefined;
    case "fn":
    case "lemma":
    case "pure":
      return proveFunction(decl.ownsGlobals ? withGlobals(start) : arbitrary(), decl);
    case "pred":
      return decl.qualities.forEach((quality) => proveQuality(arbitrary(), decl, quality));
    case "protocol":
      return proveProtocol(arbitrary(), decl);
    case "algebra":
      return proveAlgebra(arbitrary(), decl);
    default:
      throw new Error(`a ${decl.kind} has nothing to prove`);
  }
}

function warnIfContradictory(state: State, span: Named["span"], what: string): void {
  const { starved } = state.session;
  const isContradictory = state.store.facts !== undefined && state.store.proves(FALSE);
  state.session.starved = starved;
  if (!isContradictory) return;
  const message = `${what} is contradictory, so anything follows from it`;
  state.session.report({ severity: "warning", code: "specification.contradictory", message, span });
}

function arbitraryParameters(state: State, locals: FunctionDecl["params"]): Context {
  const context = bindInvented(state.context(), locals);
  for (const { name, term } of context.locals.values()) state.session.names.give(term, name);
  state.note({ locals: context.locals });
  return context;
}

function proveFunction(state: State, decl: FunctionDecl): void {
  const { contract, cycle, kind } = decl;
  const { session } = state;
  const context = arbitraryParameters(state, [...decl.params, ...contract.given]);
  if (cycle.length > 0 && kind !== "fn") {
    // The measure is evaluated with the recursion already hidden, in case it mentions the function.
    session.measure = { cycle, terms: [] };
    session.measure = { cycle, terms: evaluateAll(decl.decreases, context) };
  }
  state.produce(clausesOf(contract.requires, context), { isChecked: true, justCrashed: kind === "recover" });
  const [firstClause] = contract.requires;
  // `A |- false` is a lemma's way to say that `A` cannot be.
  const isRefutation =
    kind === "lemma" && contract.ensures.some((expr) => expr.kind === "boolean" && !expr.value);
  // No one can mend a generated clause, such as that of `could_answer` where every call changes the state.
  if (firstClause && !isRefutation && firstClause.span.standsFor === undefined)
    warnIfContradictory(state, firstClause.span, `the precondition of \`${decl.name}\``);
  if (kind === "fn" || kind === "recover") noteEntry(decl, state);
  const own = [...contractDuties(decl, context), ...(kind === "recover" ? recoveryDuties(state) : [])];
  setDuties(state, own, kind === "recover");
  runBody(state, decl, context);
}

/** Within the body, the predicate's own recursive instances already have the quality: this is induction on it. */
function proveQuality(state: State, decl: PredDecl, quality: Quality): void {
  const { body, name, nameSpan } = decl;
  const { session } = state;
  // The quality is relied on under modalities too, where even a shared view may be any.
  const shared = sharedViews(session.catalog);
  state.advance(shared);
  const context = arbitraryParameters(state, decl.params);
  state.produce({ expr: body, context }, { isChecked: true });
  const site = {
    code: "predicate.quality",
    subject: `that \`${name}\` is ${quality}`,
    message: `\`${name}\` may not be ${quality}`,
    span: nameSpan,
  };
  const show = (goals: Expr[], at = context): void =>
    void state.consume(site, clausesOf(goals, at), { isLast: true });
  if (quality === "knowledge") return show([body, body]);
  if (quality === "objective")
    return show([body], { ...context, views: onlyViews(session.catalog, state.store.views, shared) });
  const modality = quality === "durable" ? "PC" : "PCF";
  if (!session.catalog.findModality(modality)) return;
  show([{ kind: "modal", name: modality, typeArgs: [], args: [], body, type: ASSERTION, span: body.span }]);
}

const ownTypes = ({ typeParams }: { typeParams: string[] }): Type[] =>
  typeParams.map((name) => ({ kind: "param", name }));

function applyLaws(
  state: State,
  decl: Named,
  rules: StepRule[],
  subject: Term,
  type: Type,
  code: string,
  elements: Term[] = [],
): void {
  const args = [subject, ...elements];
  for (const rule of rules) {
    const types = new Map<string, Type>();
    if (
      !matchTypes(
        rule.params.map((param) => param.type),
        args.map(() => type),
        rule.typeParams,
        types,
      )
    )
      continue;
    const site = { code, subject: `a law of \`${decl.name}\``, span: decl.nameSpan };
    applyRule(state.copy(), { rule, types, args, site, isDeclaration: true });
  }
}

function proveProtocol(state: State, decl: ProtocolDecl): void {
  const { session } = state;
  const context = arbitraryParameters(state, decl.params);
  const type: Type = { kind: "protocol", state: decl.state, value: decl.value };
  const args = decl.params.map(({ id }) => localTerm(context, id));
  const protocol = makeReference({ decl, typeArgs: ownTypes(decl) }, args, sortIn(context, type));
  applyLaws(
    state,
    decl,
    session.catalog.rulesOn((trigger) => trigger.kind === "protocol"),
    protocol,
    type,
    "protocol.law",
  );
  const kept = protocolMember(
    protocol,
    "kept",
    [invent(context, "s", decl.state), invent(context, "v", decl.value)],
    context,
  );
  if (kept) state.produce({ expr: kept.body, context: kept.context });
  warnIfContradictory(state, decl.nameSpan, `the write assertion of \`${decl.name}\``);
}

function proveAlgebra(state: State, decl: AlgebraDecl): void {
  const { session } = state;
  const type: Type = { kind: "data", id: decl.carrier, args: ownTypes(decl) };
  for (const { params, body } of [...Object.values(decl.members), ...(decl.crash ? [decl.crash] : [])]) {
    const conditions: Condition[] = [];
    evaluate(body, { ...bindInvented(state.context(), params), conditions });
    state.proveSense(conditions);
  }
  const unit = algebraMember(state.context(), type, "unit", []);
  for (const stated of session.catalog.rulesOn((trigger) => trigger.kind === "algebra")) {
    if (!decl.crash && speaksOfCrashMember(stated)) continue;
    const { rule, elements, known } = withLawLemmas(decl, type, stated, state.context());
    state.assume(known);
    applyLaws(state, decl, [rule], unit, type, "algebra.law", elements);
  }
}
