import { TRUE, alternatives, not } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import type { Expr, ExprOf } from "../../typed/expr.js";
import type { ViewUpdate } from "../../typed/table.js";
import type { Type } from "../../typed/types.js";
import { makeChunk, plainKind, predKind, resourceKind, type Chunk } from "../heap/chunk.js";
import type { Goal } from "../heap/state.js";
import { mentionedLocals } from "../program/tree.js";
import { sharedViews, transferableViews } from "../program/view-use.js";
import { blaming, enter, under, type Context } from "../values/context.js";
import { demandQualities, evaluate, evaluateAll, plainPred, typeArgsIn } from "../values/evaluate.js";
import { afterLets, armCases, type Case } from "../values/patterns.js";
import { protocolMember } from "../values/protocols.js";
import { qualitiesOf, referenceOf } from "../values/references.js";
import { emptyViews, onlyViews, type Views } from "../values/views.js";

/** The outermost shape of an assertion. Producing and consuming are the two readings of it. */
export type Form = { context: Context } & (
  | { form: "all"; goals: Goal[] }
  /** Mutually exclusive. If `total`, one of them applies. */
  | { form: "cases"; cases: Case[]; total: boolean }
  | { form: "fact"; fact: Term }
  | { form: "chunk" | "mention"; chunk: Chunk; filter: Term }
  | { form: "exists" | "forall"; expr: ExprOf<"exists" | "forall"> }
  | { form: "either"; options: Expr[] }
  /** `context` is guarded by the modality's condition, and has the views after the crash. */
  | { form: "afterCrash"; body: Expr }
  | { form: "spec"; spec: ExprOf<"spec">; callee: Term }
  /** Its shape depends on witnesses that are not yet found. */
  | { form: "blocked"; on: Term[] }
);

export type Resolve = (term: Term) => Term;

export function formOf({ expr, context: outer }: Goal, resolve: Resolve = (term): Term => term): Form {
  const context = blaming(outer, expr);
  const value = (operand: Expr): Term => resolve(evaluate(operand, context));
  const all = (...exprs: Expr[]): Form => ({
    form: "all",
    context,
    goals: exprs.map((part) => ({ expr: part, context })),
  });
  const split = (cases: Case[], total: boolean): Form => {
    const on = cases.map(({ condition }) => condition).filter((condition) => condition.hasHoles);
    if (on.length === 0) return { form: "cases", context, cases, total };
    return expr.type.kind === "bool"
      ? { form: "fact", context, fact: value(expr) }
      : { form: "blocked", context, on };
  };
  switch (expr.kind) {
    case "star":
      return all(expr.left, expr.right);
    case "binary":
      if (expr.operator === "&&") return all(expr.left, expr.right);
      if (expr.operator !== "==>") break;
      return split([{ condition: value(expr.left), body: expr.right, context }], false);
    case "when":
      return split([{ condition: value(expr.condition), body: expr.body, context }], false);
    case "if": {
      const test = value(expr.condition);
      const cases = [
        { condition: test, body: expr.then, context },
        { condition: not(test), body: expr.else, context },
      ];
      return split(cases, true);
    }
    case "match":
      return split(armCases(value(expr.subject), expr.arms, context), true);
    case "block":
      return {
        form: "all",
        context,
        goals: [{ expr: expr.value, context: afterLets(expr.statements, context) }],
      };
    case "either":
      return { form: "either", context, options: optionsOf(expr) };
    case "forall":
      return expr.type.kind === "bool"
        ? { form: "fact", context, fact: value(expr) }
        : { form: "forall", context, expr };
    case "exists":
      return { form: "exists", context, expr };
    case "modal": {
      const { condition, inner, crash } = shift(expr, context, resolve);
      if (condition.hasHoles) return { form: "blocked", context, on: [condition] };
      if (crash) return { form: "afterCrash", context: under(inner, condition), body: expr.body };
      if (condition === TRUE) return { form: "all", context, goals: [{ expr: expr.body, context: inner }] };
      return split([{ condition, body: expr.body, context: inner }], false);
    }
    case "pred":
      return predForm(expr, context);
    case "predApply":
    case "member": {
      if (expr.type.kind === "bool") break;
      const target = value(expr.kind === "member" ? expr.protocol : expr.pred);
      if (target.hasHoles && !referenceOf(target)) return { form: "blocked", context, on: [target] };
      return appliedForm(expr, target, context);
    }
    case "resource":
      return { form: "chunk", context, ...resourceChunk(expr, context) };
    case "mentioned": {
      if (expr.resource.kind !== "resource") throw new Error("only a resource can be mentioned");
      return { form: "mention", context, ...resourceChunk(expr.resource, context) };
    }
    case "spec": {
      const callee = value(expr.callee);
      return callee.hasHoles
        ? { form: "blocked", context, on: [callee] }
        : { form: "spec", context, spec: expr, callee };
    }
    default:
      break;
  }
  return { form: "fact", context, fact: value(expr) };
}

function optionsOf(expr: Expr): Expr[] {
  return expr.kind === "either" ? [...optionsOf(expr.left), ...optionsOf(expr.right)] : [expr];
}

export function updatedViews(updates: readonly ViewUpdate[], from: Views, context: Context): Views {
  return new Map([...from, ...updates.map(({ view, value }) => [view, evaluate(value, context)] as const)]);
}

/** What a modality does to the context of its operand. */
export function shift(
  modal: Pick<ExprOf<"modal">, "name" | "typeArgs" | "args">,
  context: Context,
  resolve: Resolve = (term): Term => term,
): { condition: Term; inner: Context; crash: boolean } {
  const { catalog } = context.session;
  const modality = catalog.modality(modal.name);
  const own = enter(context, modality, typeArgsIn(context, modal), evaluateAll(modal.args, context));
  const condition = modality.when ? resolve(evaluate(modality.when, own)) : TRUE;
  const views = updatedViews(modality.updates, modality.crash ? emptyViews(catalog) : context.views, own);
  const after = modality.crash ? { epoch: context.epoch + 1, mentioned: [] } : {};
  return { condition, inner: { ...context, views, ...after }, crash: modality.crash };
}

export function resourceChunk(expr: ExprOf<"resource">, context: Context): { chunk: Chunk; filter: Term } {
  const decl = context.session.catalog.resource(expr.name);
  const terms = evaluateAll(expr.args, context);
  demandQualities(context, decl.params, terms, expr);
  const sharePosition = decl.params.findIndex((param) => param.role === "share");
  const args = terms.filter((_, i) => i !== sharePosition);
  const chunk = makeChunk(resourceKind(decl, typeArgsIn(context, expr)), args, context, terms[sharePosition]);
  if (!expr.where) return { chunk, filter: TRUE };
  const leads = [...mentionedLocals(expr.where)].flatMap((id) => context.locals.get(id)?.term ?? []);
  return { chunk: { ...chunk, leads }, filter: evaluate(expr.where, context) };
}

function predForm(expr: ExprOf<"pred">, context: Context): Form {
  const decl = context.session.catalog.pred(expr.id);
  const args = evaluateAll(expr.args, context);
  demandQualities(context, decl.params, args, expr);
  return instanceForm(expr.id, typeArgsIn(context, expr), args, context);
}

function instanceForm(id: string, typeArgs: Type[], args: readonly Term[], context: Context): Form {
  const { session } = context;
  const decl = session.catalog.pred(id);
  if (session.hides(decl) && decl.body.type.kind === "bool") {
    return { form: "fact", context, fact: plainPred(decl, typeArgs, args, context) };
  }
  if (decl.recursive || session.hides(decl)) {
    const chunk = makeChunk(predKind(session.catalog, decl, typeArgs), args, context);
    return { form: "chunk", context, chunk, filter: TRUE };
  }
  const inner = enter(context, decl, typeArgs, args);
  // Elsewhere an abstract predicate is one resource, so here too it cannot speak of its neighbours.
  return {
    form: "all",
    context,
    goals: [{ expr: decl.body, context: decl.abstract ? { ...inner, mentioned: [] } : inner }],
  };
}

/** A predicate value or a protocol's assertion, applied. */
function appliedForm(expr: ExprOf<"predApply" | "member">, target: Term, outer: Context): Form {
  const { catalog } = outer.session;
  const args = evaluateAll(expr.args, outer);
  const leaves = [...alternatives(target)];
  const [only] = leaves;
  if (!only || leaves.length > 1) {
    const cases = leaves.map(([term, condition]) => {
      const name: Expr = { kind: "local", id: "applied value", name: "", type: expr.type, span: expr.span };
      const locals = new Map(outer.locals).set("applied value", { name: "", type: expr.type, term });
      const body: Expr = expr.kind === "member" ? { ...expr, protocol: name } : { ...expr, pred: name };
      return { condition, body, context: { ...outer, locals } };
    });
    return { form: "cases", context: outer, cases, total: true };
  }
  const everyView = catalog.table.views.map((view) => view.name);
  const viewNames = expr.kind === "member" ? everyView : transferableViews(catalog);
  const context = { ...outer, views: onlyViews(catalog, outer.views, viewNames), mentioned: [] };
  const member = expr.kind === "member" ? protocolMember(target, expr.member, args, context) : undefined;
  if (member) return { form: "all", context, goals: [{ expr: member.body, context: member.context }] };
  const reference = referenceOf(target);
  if (reference) {
    const { decl, typeArgs } = reference;
    const all = [...target.args, ...args];
    demandQualities(context, decl.params, all, expr);
    return instanceForm(decl.id, typeArgs, all, context);
  }
  const qualities = qualitiesOf(target);
  const name = expr.kind === "member" ? `${target.fn.label}.${expr.member}` : target.fn.label;
  const traits = {
    qualities,
    knowledge: qualities.includes("knowledge"),
    views: qualities.includes("objective") ? sharedViews(catalog) : viewNames,
  };
  const kind = plainKind(
    `applied ${target.id} ${name} ${args.map((arg) => arg.sort.name).join()}`,
    name,
    traits,
  );
  return { form: "chunk", context, chunk: makeChunk(kind, args, context), filter: TRUE };
}

/** The body of a folded predicate. */
export function bodyOf(chunk: Chunk, context: Context): Goal {
  const { pred, typeArgs } = chunk.kind;
  if (!pred) throw new Error(`${chunk.kind.name} has no body`);
  const views = new Map([...emptyViews(context.session.catalog), ...chunk.views]);
  const inner = {
    ...enter(context, pred, typeArgs, chunk.args),
    views,
    guard: chunk.guard,
    index: chunk.index,
    mentioned: [],
  };
  return { expr: pred.body, context: inner };
}

export const isFoldable = ({ kind: { pred } }: Chunk, context: Context): boolean =>
  pred !== undefined && !context.session.hides(pred);
