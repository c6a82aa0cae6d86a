import type { Diagnostic, Span } from "../../diagnostics/diagnostic.js";
import { TRUE, and } from "../../smt/logic.js";
import { makeFn, node, type Sort, type Term } from "../../smt/term.js";
import type { Expr, Local } from "../../typed/expr.js";
import type { PredDecl } from "../../typed/program.js";
import { substituteType, type Type, type TypeBindings } from "../../typed/types.js";
import type { Catalog } from "../program/catalog.js";
import { standsForView } from "../program/view-use.js";
import type { Names } from "./names.js";
import { noteViewOfCut } from "./oracles.js";
import { recordQualities } from "./references.js";
import { extended } from "./scopes.js";
import { sortOf, unknownOf } from "./sorts.js";
import type { Views } from "./views.js";

export interface Binding {
  name: string;
  type: Type;
  term: Term;
}

export type Locals = ReadonlyMap<string, Binding>;

/** What a failure is put down to. */
export interface Blame {
  /** The conjunct in the clause itself. */
  conjunct?: Expr;
  /** The conjunct in the innermost predicate or protocol that the user wrote. */
  inner?: Expr;
  /** The resource that is missing. */
  reason?: string;
  /** More about a fact that does not hold. */
  detail?: string;
  /** An error of its own, whatever was being shown. */
  own?: { code: string; message: string; span: Span };
}

/** A condition for an expression to make sense, such as that a divisor is not zero. */
export interface Condition {
  formula: Term;
  blame: Blame;
}

/** What evaluation needs of the proof that it is part of. */
export interface Surroundings {
  readonly catalog: Catalog;
  readonly names: Names;
  /** While a recursive lemma or pure function is being proved, what its calls must decrease. */
  measure: { cycle: readonly string[]; terms: Term[] } | undefined;
  hides(pred: PredDecl): boolean;
  /** Shows the user a warning. */
  report(warning: Diagnostic): void;
}

/** All that the meaning of an expression or an assertion depends on. */
export interface Context {
  session: Surroundings;
  locals: Locals;
  types: TypeBindings;
  views: Views;
  /** How many crashes lie between the start of the proof and here. */
  epoch: number;
  /** The assertion is claimed only if this holds. */
  guard: Term;
  /** Within an iterated `**`, its variable. */
  index?: Term | undefined;
  blame: Blame;
  /** Receives the conditions; without it they are not wanted. */
  conditions?: Condition[] | undefined;
  /** In program code, an array index must be in bounds. */
  running?: boolean;
}

export function baseContext(session: Surroundings, views: Views, epoch: number): Context {
  return {
    session,
    locals: new Map(),
    types: new Map(),
    views,
    epoch,
    guard: TRUE,
    blame: {},
  };
}

export function under(context: Context, condition: Term): Context {
  return condition === TRUE ? context : { ...context, guard: and(context.guard, condition) };
}

export const typeIn = (context: Context, type: Type): Type => substituteType(type, context.types);
export const sortIn = (context: Context, type: Type): Sort =>
  sortOf(context.session.catalog, typeIn(context, type));

export function bind(context: Context, locals: readonly Local[], terms: readonly Term[]): Context {
  const entries = locals.flatMap(({ id, name, type }, i) => {
    const term = terms[i];
    return term ? [[id, { name, type: typeIn(context, type), term }] as const] : [];
  });
  return entries.length > 0 ? { ...context, locals: extended(context.locals, entries) } : context;
}

/** The context of a declaration's body: its own parameters, and nothing of the caller's. */
export function enter(
  context: Context,
  decl: { typeParams: string[]; params: Local[] },
  typeArgs: readonly Type[],
  args: readonly Term[],
): Context {
  const types = new Map(
    decl.typeParams.flatMap((name, i) => (typeArgs[i] ? [[name, typeArgs[i]] as const] : [])),
  );
  return bind({ ...context, locals: new Map(), types, running: false }, decl.params, args);
}

/** An arbitrary value. Within an iterated `**` it may differ from index to index. */
export function inventOfSort({ index }: Context, label: string, sort: Sort): Term {
  return unknownOf(label, sort, (name, part) =>
    node(
      makeFn("declared", name, index ? [index.sort] : [], part, { isInvented: true }),
      index ? [index] : [],
    ),
  );
}

export function invent(context: Context, label: string, type: Type): Term {
  const term = inventOfSort(context, label, sortIn(context, type));
  if (type.kind === "pred") recordQualities(term, type.qualities);
  return term;
}

export function inventFor(context: Context, local: Local): Term {
  const term = invent(context, local.name, local.type);
  if (standsForView(context.session.catalog, local)) noteViewOfCut(term, context.epoch);
  return term;
}

export function bindInvented(context: Context, locals: readonly Local[]): Context {
  return bind(
    context,
    locals,
    locals.map((local) => inventFor(context, local)),
  );
}

export function localTerm(context: Context, id: string): Term {
  const binding = context.locals.get(id);
  if (!binding) throw new Error(`the variable ${id} has no value`);
  return binding.term;
}

/** Notes `expr` as the conjunct at hand, if the user wrote it. */
export function blaming(context: Context, expr: Expr): Context {
  if (context.session.catalog.isInTable(expr.span)) return context;
  const { conjunct } = context.blame;
  const isWithin =
    conjunct?.span.file === expr.span.file &&
    conjunct.span.start <= expr.span.start &&
    expr.span.end <= conjunct.span.end;
  return { ...context, blame: conjunct && !isWithin ? { conjunct, inner: expr } : { conjunct: expr } };
}
