import { QUALITIES } from "../syntax/build-types.js";
import type { Declaration, DeclarationOf, Placed } from "../syntax/ast.js";
import type { Expr } from "../typed/expr.js";
import { assemble, type Layout } from "../typed/layout.js";
import type {
  AlgebraDecl,
  DataDecl,
  Decl,
  FunctionDecl,
  GlobalDecl,
  Named,
  PredDecl,
  ProtocolDecl,
} from "../typed/program.js";
import { ASSERTION, BOOL, UNIT } from "../typed/types.js";
import { checkAtomic, declareAtomic } from "./atomic-contracts.js";
import { checkDiscarded } from "./blocks.js";
import { Context } from "./context.js";
import { checkClauses, declareContract } from "./contracts.js";
import { checkAlgebraMembers, checkProtocolMembers } from "./definitions.js";
import { assertion, check, expect } from "./expressions.js";
import { checkGlobal, checkGlobalStruct } from "./globals.js";
import { components } from "./graph.js";
import { ERROR } from "./inference.js";
import { isGhostType, layoutIn } from "./type-facts.js";
import type { Entry, Unit } from "./world.js";
import { declareBinders, valueType } from "./written-types.js";

/** A declaration whose signature is known, so that others may use it before its body is checked. */
export interface Draft<D extends Decl = Decl> {
  decl: D;
  syntax: Declaration;
  /** What its name stands for, where that is not `decl` itself. */
  entry?: Entry & { kind: "globals" };
  /** That of a function, to which an `object` adds ghost variables. */
  context?: Context;
  checkBody(): void;
}

export function contextFor(unit: Unit, { offset, syntax }: Placed): Context {
  const cx = new Context(
    unit,
    offset,
    syntax,
    syntax.typeParams.map((param) => param.text),
  );
  cx.distinct(syntax.typeParams);
  return cx;
}

function named(
  cx: Context,
  syntax: Declaration,
  id = cx.world.freshId(syntax.name.text),
): Named & { typeParams: string[] } {
  return {
    id,
    name: syntax.name.text,
    span: cx.span(syntax),
    nameSpan: cx.span(syntax.name),
    typeParams: cx.typeParams,
  };
}

/** Stands for a body until it is checked. A predicate is no bool until then. */
function unchecked(cx: Context, syntax: Declaration): Expr {
  return { kind: "boolean", value: false, type: ASSERTION, span: cx.span(syntax) };
}

/** The fields wait for `resolveFields`, since they may name any type of the file. */
export function draftData(
  cx: Context,
  syntax: DeclarationOf<"struct" | "enum">,
): Draft<DataDecl> & { resolveFields(): void } {
  const decl: DataDecl = { kind: syntax.kind, ...named(cx, syntax), variants: [] };
  const resolveFields = (): void => {
    if (syntax.kind === "struct") {
      cx.distinct(syntax.fields.map((field) => field.name));
      const fields = syntax.fields.map(({ name, type }) => ({ name: name.text, type: valueType(cx, type) }));
      decl.variants = [{ name: decl.name, fields }];
      return;
    }
    cx.distinct(syntax.variants.map((variant) => variant.name));
    decl.variants = syntax.variants.map(({ name, fields }) => ({
      name: name.text,
      fields: fields.map((type, i) => ({ name: String(i), type: valueType(cx, type) })),
    }));
  };
  return { decl, syntax, resolveFields, checkBody: () => cx.finish() };
}

export function draftGlobal(cx: Context, syntax: DeclarationOf<"global">): Draft<GlobalDecl>[] {
  const { id, name, span, nameSpan } = named(cx, syntax);
  const ghost = syntax.modifiers.includes("ghost");
  const decl: GlobalDecl = {
    kind: "global",
    id,
    name,
    span,
    nameSpan,
    type: valueType(cx, syntax.type),
    init: unchecked(cx, syntax),
    ghost,
  };
  const layout = ghost ? undefined : layoutIn(cx.world, decl.type);
  if (layout && !("path" in layout)) return draftGlobalStruct(cx, syntax, decl, layout);
  return [{ decl, syntax, checkBody: () => cx.finish(() => (decl.init = checkGlobal(cx, syntax, decl))) }];
}

/** Each cell and array of a global struct is a global of its own, with a name such as `root.pool`. */
function draftGlobalStruct(
  cx: Context,
  syntax: DeclarationOf<"global">,
  whole: GlobalDecl,
  layout: Layout,
): Draft<GlobalDecl>[] {
  const { name, span, nameSpan } = whole;
  const parts: GlobalDecl[] = [];
  const value = assemble<Expr>(
    layout,
    ({ type, path }) => {
      const id = cx.world.freshId(name + path);
      parts.push({ ...whole, id, name: name + path, type });
      return { kind: "global", id, type, span };
    },
    ({ type }, fields) => ({ kind: "record", variant: 0, fields, type, span }),
  );
  const entry = { kind: "globals" as const, decl: { name, nameSpan, meaning: () => value } };
  const checkAll = (): void => cx.finish(() => checkGlobalStruct(cx, syntax, whole, parts));
  return parts.map((decl, i) =>
    i === 0 ? { decl, syntax, entry, checkBody: checkAll } : { decl, syntax, checkBody: () => undefined },
  );
}

export function draftPred(cx: Context, syntax: DeclarationOf<"pred">, id?: string): Draft<PredDecl> {
  const decl: PredDecl = {
    kind: "pred",
    ...named(cx, syntax, id),
    params: declareBinders(cx, syntax.params),
    body: unchecked(cx, syntax),
    qualities: QUALITIES.filter((quality) => syntax.modifiers.includes(quality)),
    abstract: syntax.modifiers.includes("abstract"),
    ...(syntax.modifiers.includes("manual") && { manual: true }),
    recursive: false,
  };
  const checkBody = (): void => {
    decl.body = assertion(cx, syntax.body);
    if (!decl.manual || cx.types.head(decl.body.type).kind !== "bool") return;
    const help = "to hide a fact from the solver, make it a `pure fn` with an `ensures`";
    cx.error(
      syntax.name,
      "type.misplaced",
      "a plain fact has nothing to open, so it cannot be `manual`",
      help,
    );
  };
  return { decl, syntax, checkBody: () => cx.finish(checkBody) };
}

/** Each predicate after those that it names, since only its body tells whether one is a bool. */
export function inOrderOfUse<D extends Draft>(preds: D[]): D[] {
  const byName = new Map(preds.map((pred) => [pred.decl.name, pred]));
  const mentioned = (node: object, found: D[]): D[] => {
    const pred = "text" in node ? byName.get(node.text as string) : undefined;
    if (pred) found.push(pred);
    for (const part of Object.values(node) as unknown[])
      if (typeof part === "object" && part !== null) mentioned(part, found);
    return found;
  };
  return components(preds, ({ syntax }) => (syntax.kind === "pred" ? mentioned(syntax.body, []) : [])).flat();
}

export function draftProtocol(cx: Context, syntax: DeclarationOf<"protocol">): Draft<ProtocolDecl> {
  const empty = { params: [], body: unchecked(cx, syntax) };
  const decl: ProtocolDecl = {
    kind: "protocol",
    ...named(cx, syntax),
    params: declareBinders(cx, syntax.params),
    state: valueType(cx, syntax.state),
    value: valueType(cx, syntax.value),
    members: { order: empty, kept: empty, handed: empty, crash: empty },
  };
  if (isGhostType(cx.world, decl.value)) {
    cx.error(syntax.value, "ghost.type", `a cell cannot hold the ghost type ${cx.types.show(decl.value)}`);
  }
  return { decl, syntax, checkBody: () => cx.finish(() => checkProtocolMembers(cx, syntax, decl)) };
}

export function draftAlgebra(
  cx: Context,
  syntax: DeclarationOf<"algebra">,
  carrier: DataDecl | undefined,
): Draft<AlgebraDecl> | undefined {
  const { name } = syntax;
  if (carrier?.typeParams.length !== syntax.typeParams.length) {
    const message = `an algebra has the name and the type parameters of a struct or enum of its file`;
    cx.error(name, carrier ? "type.arity" : "name.unknown", message);
    return undefined;
  }
  const earlier = cx.world.decls.get(cx.world.algebras.get(carrier.id) ?? "");
  if (earlier) cx.unit.duplicate(`algebra ${name.text}`, cx.span(name), earlier.nameSpan);
  const empty = { params: [], body: unchecked(cx, syntax) };
  const decl: AlgebraDecl = {
    kind: "algebra",
    ...named(cx, syntax, cx.world.freshId(`${carrier.id}.algebra`)),
    carrier: carrier.id,
    members: { unit: empty, compose: empty, valid: empty, without: empty },
    laws: [],
  };
  cx.world.algebras.set(carrier.id, decl.id);
  cx.link(name, carrier.nameSpan);
  return { decl, syntax, checkBody: () => cx.finish(() => checkAlgebraMembers(cx, syntax, decl)) };
}

type FunctionSyntax = DeclarationOf<FunctionDecl["kind"]>;

export function draftFunction(cx: Context, syntax: FunctionSyntax): Draft[] {
  const { kind, entailment } = syntax;
  const params = declareBinders(cx, syntax.params, kind !== "fn");
  const result = valueType(cx, syntax.result);
  if (syntax.result && kind === "fn" && isGhostType(cx.world, result)) {
    cx.error(
      syntax.result,
      "ghost.type",
      `a program function cannot return the ghost type ${cx.types.show(result)}`,
    );
  }
  const decl: FunctionDecl = {
    kind,
    ...named(cx, syntax),
    params,
    contract: declareContract(cx, entailment ? "entailment" : kind, syntax, syntax.params, result),
    decreases: [],
    body: unchecked(cx, syntax),
    inline: kind === "fn" && syntax.clauses.keywords.length === 0,
    cycle: [],
    entailment,
  };
  const calls = declareAtomic(cx, syntax.clauses, decl);
  return [
    { decl, syntax, context: cx, checkBody: () => cx.finish(() => checkFunction(cx, syntax, decl)) },
    ...(calls ? [{ decl: calls, syntax, checkBody: (): void => undefined }] : []),
  ];
}

function checkFunction(cx: Context, syntax: FunctionSyntax, decl: FunctionDecl): void {
  const { contract, kind } = decl;
  const returns = contract.result.type;
  checkClauses(cx, syntax, contract);
  const [atomically] = syntax.clauses.atomically;
  if (atomically && contract.atomic) checkAtomic(cx, syntax.clauses, atomically, decl, contract.atomic);
  decl.decreases = syntax.clauses.decreases.map((clause) => {
    const measure = check(cx, clause);
    const type = cx.types.head(measure.type);
    if (type.kind === "int" || type.kind === "data" || type === ERROR) return measure;
    const help = type.kind === "seq" ? "use its `len`" : undefined;
    return cx.reject(
      clause,
      "type.mismatch",
      `a measure is an int or a datatype value, not ${cx.types.show(type)}`,
      help,
    );
  });
  cx.exits = { returns };
  cx.function = decl;
  cx.mode = kind === "pure" ? "spec" : kind === "lemma" ? "ghost" : "program";
  const discards = kind === "main" || kind === "recover" || (kind === "lemma" && returns === UNIT);
  decl.body = discards ? checkDiscarded(cx, syntax.body) : expect(cx, syntax.body, returns);
  if (kind !== "pure") return;
  for (const clause of [...contract.requires, ...contract.ensures]) {
    if (!cx.types.unify(clause.type, BOOL))
      cx.error(clause.span, "type.mismatch", "a pure function's contract can own nothing");
  }
  // Program code may run a pure function, so only the types make its variables ghosts.
  cx.deferred.push(() => {
    for (const local of cx.locals) local.ghost = isGhostType(cx.world, local.type);
  });
}
