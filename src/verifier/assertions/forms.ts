// The outermost shape of an assertion. Producing, consuming and searching are three readings of the same forms.
import { equal } from "../../smt/equality.js";
import { TRUE, alternatives, and, not } from "../../smt/logic.js";
import { once, variable, type Sort, type Term } from "../../smt/term.js";
import type { Expr, ExprOf, Local } from "../../typed/expr.js";
import type { ViewUpdate } from "../../typed/table.js";
import type { Type } from "../../typed/types.js";
import { Refusal } from "../program/refusal.js";
import { mentionedLocals } from "../program/tree.js";
import { sharedViews, transferableViews } from "../program/view-use.js";
import {
  bind,
  blaming,
  enter,
  sortIn,
  typeIn,
  under,
  type Condition,
  type Context,
} from "../values/context.js";
import { demandQualities, evaluate, evaluateAll, plainPred, typeArgsIn } from "../values/evaluate.js";
import { afterLets, armCases, type Case } from "../values/patterns.js";
import { protocolMember } from "../values/protocols.js";
import { qualitiesOf, referenceOf } from "../values/references.js";
import { emptyViews, onlyViews, type Views } from "../values/views.js";
import { makeChunk, plainKind, predKind, resourceKind, specChunk, type Chunk } from "./chunk.js";

/** An assertion with the variables that it speaks of. */
export interface Clause {
  expr: Expr;
  context: Context;
}

/** A resource that is asked for or given, where `filter` holds of it. */
export interface Wanted {
  chunk: Chunk;
  filter: Term;
}

/** A predicate that stands for its body. The search remembers those that were given, to guess the arguments of others. */
export interface Inlined {
  pred: string;
  args: readonly Term[];
}

/** What a `fold` or an `unfold` tells the search to do first. The kernel does not read it. */
export interface Told {
  /** The predicate in this goal is to be made from its body. */
  mustFold?: boolean;
  /** The names of the chunks to open. */
  unfolds?: readonly string[];
}

export type Form = { context: Context } & Told &
  /** Parts that are apart cannot mention each other's resources, nor those around them. */
  (
    | { form: "all"; goals: readonly Goal[]; isApart?: boolean; inlined?: Inlined }
    /** Mutually exclusive, and each guarded by its condition. If `total`, one of them applies. */
    | { form: "cases"; cases: { key: string | number; condition: Term; goal: Goal }[]; total: boolean }
    | { form: "fact"; fact: Term }
    | ({ form: "chunk" } & Wanted)
    | ({ form: "mention" } & Wanted)
    | { form: "exists"; locals: readonly Local[]; body: (bound: Context) => Goal; asFact?: () => Term }
    /** `index` gives a variable for it, unlike any of the `depth` that are in use. */
    | { form: "forall"; index: (depth: number) => Term; body: (at: Term, context: Context) => Goal }
    | { form: "either"; options: Expr[] }
    /** `context` is guarded by the modality's condition, and has the views after the crash. */
    | { form: "afterCrash"; body: Expr }
    | { form: "spec"; spec: ExprOf<"spec">; callee: Term; chunk: Chunk }
  );

export type FormOf<K extends Form["form"]> = Extract<Form, { form: K }>;
export type Goal = Clause | Form;

/** The shape depends on witnesses that the search has not yet found. */
export interface Blocked {
  form: "blocked";
  context: Context;
  on: Term[];
}

type Resolve = (term: Term) => Term;

export const allOf = (goals: readonly Goal[], context: Context, isApart = false): Form => ({
  form: "all",
  goals,
  context,
  isApart,
});

export const clausesOf = (exprs: readonly Expr[], context: Context): Form =>
  allOf(
    exprs.map((expr) => ({ expr, context })),
    context,
  );

/** The clauses, for some values of `locals`. */
export function someOf(locals: readonly Local[], exprs: readonly Expr[], context: Context): FormOf<"exists"> {
  return { form: "exists", context, locals, body: (bound) => clausesOf(exprs, bound) };
}

/** With one variable for every attempt at a range, the solver's answers to one serve the next. */
export const indexFor =
  (label: string, sort: Sort) =>
  (depth: number): Term =>
    once(["index", label, sort.name, depth], () => variable(label, sort));

/** The body of a `forall` at all the values of `index` at once, or at all but those `peeled`. */
export function atEvery(form: FormOf<"forall">, index: Term, peeled: readonly Term[] = []): Goal {
  return form.body(index, { ...under(form.context, isNoneOf(index, peeled)), index });
}

export const isNoneOf = (term: Term, others: readonly Term[]): Term =>
  and(...others.map((other) => not(equal(term, other))));

/** `conditions` receives what must hold for this much of the assertion to make sense. */
export function formOf(goal: Goal, conditions?: Condition[]): Form {
  const form = partialFormOf(goal, conditions, (term) => term);
  if (form.form === "blocked") throw new Error("an assertion with holes has no form");
  return form;
}

export function partialFormOf(
  goal: Goal,
  conditions: Condition[] | undefined,
  resolve: Resolve,
): Form | Blocked {
  if ("form" in goal) return goal;
  const form = shapeOf(goal.expr, { ...blaming(goal.context, goal.expr), conditions }, resolve);
  return { ...form, context: { ...form.context, conditions: undefined } };
}

function casesOf(cases: readonly (Case & { key?: string })[], total: boolean, context: Context): Form {
  const guarded = cases.map(({ key, condition, body, context: own }, i) => ({
    key: key ?? i,
    condition,
    goal: { expr: body, context: under(own, condition) },
  }));
  return { form: "cases", context, cases: guarded, total };
}

function shapeOf(expr: Expr, context: Context, resolve: Resolve): Form | Blocked {
  const value = (operand: Expr): Term => resolve(evaluate(operand, context));
  const split = (cases: Case[], total: boolean): Form | Blocked => {
    const on = cases.map(({ condition }) => condition).filter((condition) => condition.hasHoles);
    if (on.length === 0) return casesOf(cases, total, context);
    return expr.type.kind === "bool"
      ? { form: "fact", context, fact: value(expr) }
      : { form: "blocked", context, on };
  };
  switch (expr.kind) {
    case "star":
      return clausesOf([expr.left, expr.right], context);
    case "binary":
      if (expr.operator === "&&") return clausesOf([expr.left, expr.right], context);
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
      return clausesOf([expr.value], afterLets(expr.statements, context));
    case "either":
      return { form: "either", context, options: optionsOf(expr) };
    case "forall":
      return expr.type.kind === "bool"
        ? { form: "fact", context, fact: value(expr) }
        : rangeForm(expr, context);
    case "exists": {
      const body = (bound: Context): Goal => ({ expr: expr.body, context: bound });
      const asFact = expr.type.kind === "bool" && { asFact: (): Term => value(expr) };
      return { form: "exists", context, locals: expr.locals, body, ...asFact };
    }
    case "modal": {
      const { condition, inner, crash } = shift(expr, context, resolve);
      if (condition.hasHoles) return { form: "blocked", context, on: [condition] };
      if (crash) return { form: "afterCrash", context: under(inner, condition), body: expr.body };
      if (condition === TRUE) return clausesOf([expr.body], inner);
      return split([{ condition, body: expr.body, context: inner }], false);
    }
    case "pred":
      return predForm(expr, context);
    case "predApply":
    case "member": {
      if (expr.type.kind === "bool") break;
      const target = value(expr.kind === "member" ? expr.protocol : expr.pred);
      if (target.hasHoles && !referenceOf(target)) return { form: "blocked", context, on: [target] };
      return appliedCases(expr, target, context);
    }
    case "resource":
      return { form: "chunk", context, ...resourceChunk(expr, context) };
    case "mentioned": {
      if (expr.resource.kind !== "resource") throw new Error("only a resource can be mentioned");
      return { form: "mention", context, ...resourceChunk(expr.resource, context) };
    }
    case "spec": {
      const callee = value(expr.callee);
      if (callee.hasHoles) return { form: "blocked", context, on: [callee] };
      const chunk = specChunk(expr, callee, { ...context, conditions: undefined });
      return { form: "spec", context, spec: expr, callee, chunk };
    }
    default:
      break;
  }
  return { form: "fact", context, fact: value(expr) };
}

/** A `forall` that owns resources: the `**` of its body at every index. */
function rangeForm({ locals, body, span }: ExprOf<"exists" | "forall">, context: Context): Form {
  const [local, another] = locals;
  if (!local || another || context.index) {
    const message = "a `forall` that owns resources takes one variable, and cannot be nested in another";
    throw new Refusal("assertion.unsupported", message, span);
  }
  // All of one of these kinds are of one sort, so the kernel could not tell a position of the wrong type.
  if (["pred", "protocol", "function"].includes(typeIn(context, local.type).kind)) {
    const message = "a `forall` that owns resources cannot range over predicates, protocols or functions";
    throw new Refusal("assertion.unsupported", message, span);
  }
  return {
    form: "forall",
    context,
    index: indexFor(local.name, sortIn(context, local.type)),
    body: (at, outer) => ({ expr: body, context: bind(outer, [local], [at]) }),
  };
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
  const after = modality.crash ? { epoch: context.epoch + 1 } : {};
  return { condition, inner: { ...context, views, ...after }, crash: modality.crash };
}

export function resourceChunk(expr: ExprOf<"resource">, context: Context): Wanted {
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
  if (decl.recursive || decl.manual || session.hides(decl)) {
    const chunk = makeChunk(predKind(session.catalog, decl, typeArgs), args, context);
    return { form: "chunk", context, chunk, filter: TRUE };
  }
  // Elsewhere an abstract predicate is one resource, so here too it cannot speak of its neighbours.
  const goals = [{ expr: decl.body, context: enter(context, decl, typeArgs, args) }];
  const inlined = !session.catalog.isInTable(decl.span) && !context.index && { inlined: { pred: id, args } };
  return { form: "all", context, goals, isApart: decl.abstract, ...inlined };
}

/** A predicate value or a protocol's assertion, applied. Each value that it may be is a case, named after it. */
function appliedCases(expr: ExprOf<"predApply" | "member">, target: Term, context: Context): Form {
  const args = evaluateAll(expr.args, context);
  const leaves = [...alternatives(target)];
  const cases = leaves.map(([leaf, condition], i) => {
    const alike = leaves.slice(0, i).filter(([earlier]) => earlier.fn === leaf.fn);
    const form = appliedForm(expr, leaf, args, under(context, condition));
    const own = { ...form, context: { ...form.context, conditions: undefined } };
    return { key: `${leaf.fn.id}-${alike.length}`, condition, goal: allOf([own], own.context, true) };
  });
  return { form: "cases", context, cases, total: true };
}

function appliedForm(expr: ExprOf<"predApply" | "member">, target: Term, args: Term[], outer: Context): Form {
  const { catalog } = outer.session;
  const everyView = catalog.table.views.map((view) => view.name);
  const viewNames = expr.kind === "member" ? everyView : transferableViews(catalog);
  const context = { ...outer, views: onlyViews(catalog, outer.views, viewNames) };
  const member = expr.kind === "member" ? protocolMember(target, expr.member, args, context) : undefined;
  if (member) return clausesOf([member.body], member.context);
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

/** For messages: how often the body of each predicate was asked for. */
export const openings = (): Map<string, number> => once("openings", () => new Map<string, number>());

/** The body of a folded predicate. */
export function bodyOf(chunk: Chunk, context: Context): Clause {
  const { pred, typeArgs } = chunk.kind;
  if (!pred) throw new Error(`${chunk.kind.name} has no body`);
  openings().set(pred.name, (openings().get(pred.name) ?? 0) + 1);
  const views = new Map([...emptyViews(context.session.catalog), ...chunk.views]);
  const inner = {
    ...enter(context, pred, typeArgs, chunk.args),
    views,
    guard: chunk.guard,
    index: chunk.index,
  };
  return { expr: pred.body, context: inner };
}

export const isFoldable = ({ kind: { pred } }: Chunk, context: Context): boolean =>
  pred !== undefined && !context.session.hides(pred);
