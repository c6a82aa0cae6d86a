// Atomic contracts: the clauses `atomically` and `opens`, the assertions about a call, and `commit` and `peek`.
import {
  unparenthesised,
  type AtomicSyntax,
  type Clauses,
  type Range,
  type Syntax,
  type SyntaxOf,
} from "../syntax/ast.js";
import type { AtomicContract, Expr, ExprOf, Local } from "../typed/expr.js";
import type { FunctionDecl, PredDecl } from "../typed/program.js";
import { ASSERTION, BOOL, bindTypes, substituteType, type Type } from "../typed/types.js";
import { abandon, checkArguments, instantiate, refuseHints } from "./arguments.js";
import { withHoles } from "./atoms.js";
import type { Context } from "./context.js";
import { checkPostcondition, resultLocal } from "./contracts.js";
import { allowGhost, assertion, check, expect } from "./expressions.js";
import { ERROR } from "./inference.js";
import { placeOf } from "./world.js";
import { valueType } from "./written-types.js";

const NAME: Type = { kind: "name" };
const PRED: Type = { kind: "pred", params: [], qualities: [] };
const NEEDED = ["atomically", "pending_call", "committed_call", "inv"];

/** Gives `decl` the signature of its atomic contract. The result is the predicate whose values name its calls. */
export function declareAtomic(cx: Context, clauses: Clauses, decl: FunctionDecl): PredDecl | undefined {
  const [syntax, second] = clauses.atomically;
  const opens = clauses.keywords.find(({ text }) => text === "opens");
  if (decl.kind !== "fn") return undefined;
  if (second) cx.error(second, "clause.misplaced", "a function has one `atomically` at most");
  if (!syntax && opens) cx.error(opens, "clause.misplaced", "`opens` goes with `atomically`");
  if (!syntax) return undefined;
  const { modalities, resources, name } = cx.world.table;
  if (!NEEDED.every((needed) => [...modalities, ...resources].some((each) => each.name === needed))) {
    const help = "the logics `sequential` and `cosmo` have them";
    cx.error(syntax, "logic.unsupported", `the logic \`${name}\` has no atomic contracts`, help);
  }
  const params = [...decl.params, ...decl.contract.given];
  cx.distinct(syntax.binders.map((binder) => binder.name));
  for (const { name } of syntax.binders) {
    const taken = params.find((param) => param.name === name.text);
    if (taken) cx.unit.duplicate(name.text, cx.span(name), taken.span);
  }
  const span = cx.span(syntax);
  const body: Expr = { kind: "boolean", value: true, type: ASSERTION, span };
  const calls: PredDecl = {
    ...{
      kind: "pred",
      id: cx.world.freshId(`${decl.id}::call`),
      name: `${decl.name}::call`,
      span,
      nameSpan: span,
    },
    ...{ typeParams: decl.typeParams, params, body, qualities: [], abstract: false, recursive: false },
  };
  decl.contract.atomic = {
    calls: calls.id,
    call: cx.local({ text: "this_call", start: syntax.start, end: syntax.end }, NAME, true),
    state: syntax.binders.map((binder) => cx.local(binder.name, valueType(cx, binder.type), true)),
    ...{ opens: [], requires: [], ensures: [], afterwards: [], pending: body, committed: body },
  };
  return calls;
}

/** Checks the clauses that have the atomic variables in scope, and brings `this_call` into scope for the body. */
export function checkAtomic(
  cx: Context,
  clauses: Clauses,
  syntax: AtomicSyntax,
  decl: FunctionDecl,
  atomic: AtomicContract,
): void {
  const { contract } = decl;
  const atAnyView = (body: Expr): Expr => ({
    ...{ kind: "modal", name: "atomically", typeArgs: [], args: [] },
    ...{ body, type: ASSERTION, span: body.span },
  });
  atomic.opens = clauses.opens.map((each) => resource(cx, each, "inv", [], [expect(cx, each, PRED)]));
  cx.scoped(clauses.ensures.at(-1) ?? syntax, () => {
    for (const local of atomic.state) cx.declare(local);
    atomic.requires = syntax.requires.map((clause) => atAnyView(assertion(cx, clause)));
    atomic.ensures = syntax.ensures.map((clause) => atAnyView(checkPostcondition(cx, clause, contract)));
    atomic.afterwards = clauses.ensures.map((clause) => checkPostcondition(cx, clause, contract));
  });
  atomic.pending = ownCall(cx, syntax, decl, atomic);
  const outcome = [...atomic.state, contract.result].map((local) => use(cx, syntax, local));
  atomic.committed = committed(cx, syntax, use(cx, syntax, atomic.call), outcome);
  atomic.committed.span.standsFor = "this call has been committed, with the result that it returns";
  if (!cx.variable(atomic.call.name)) cx.declare(atomic.call);
}

const use = (cx: Context, at: Range, { id, name, type }: Local): Expr =>
  cx.node(at, type, { kind: "local", id, name });

function resource(cx: Context, at: Range, name: string, typeArgs: Type[], args: Expr[]): ExprOf<"resource"> {
  return cx.node(at, ASSERTION, { kind: "resource", name, typeArgs, args }) as ExprOf<"resource">;
}

function pending(
  cx: Context,
  at: Range,
  { calls }: AtomicContract,
  typeArgs: Type[],
  [ticket, ...args]: Expr[],
): ExprOf<"resource"> {
  const call = cx.node(at, PRED, { kind: "predValue", id: calls, typeArgs, args });
  return resource(cx, at, "pending_call", [], [ticket ?? cx.invalid(at), call]);
}

function committed(cx: Context, at: Range, ticket: Expr, fields: Expr[]): Expr {
  const type: Type = { kind: "tuple", items: fields.map((field) => field.type) };
  const outcome = cx.node(at, type, { kind: "record", variant: 0, fields });
  return resource(cx, at, "committed_call", [type], [ticket, outcome]);
}

/** That the running call of `decl` is pending. */
function ownCall(cx: Context, at: Range, decl: FunctionDecl, atomic: AtomicContract): ExprOf<"resource"> {
  const args = [atomic.call, ...decl.params, ...decl.contract.given].map((local) => use(cx, at, local));
  return pending(
    cx,
    at,
    atomic,
    decl.typeParams.map((name) => ({ kind: "param", name })),
    args,
  );
}

/** The `f` of `f::name`, if that is a function with an atomic contract. */
function atomicQualifier(cx: Context, syntax: Syntax): FunctionDecl | undefined {
  const qualifier =
    syntax.kind === "call" && syntax.callee.kind === "name" ? syntax.callee.qualifier : undefined;
  if (!qualifier || cx.unit.types(qualifier.text).length > 0) return undefined;
  const [entry, another] = cx.unit.values(qualifier.text);
  if (entry?.kind !== "function" || !entry.decl.contract.atomic || another) return undefined;
  cx.link(qualifier, placeOf(entry));
  return entry.decl;
}

/** `f::pending(t, parameters, givens)` or `f::committed(t, atomic variables, result)`; nothing for any other call. */
export function checkCallAssertion(cx: Context, syntax: SyntaxOf<"call">): Expr | undefined {
  const decl = atomicQualifier(cx, syntax);
  const { callee, args } = syntax;
  const atomic = decl?.contract.atomic;
  if (!atomic || callee.kind !== "name") return undefined;
  const { text } = callee.name;
  const what = `\`${decl.name}::${text}\``;
  if (text !== "pending" && text !== "committed") {
    cx.error(callee.name, "name.unknown", `there is no ${what}`, "a call is `pending` or `committed`");
    return abandon(cx, syntax, args);
  }
  if (!allowGhost(cx, syntax, what)) return cx.invalid(syntax);
  refuseHints(cx, syntax.hints);
  const { given, result } = decl.contract;
  const rest = text === "pending" ? [...decl.params, ...given] : [...atomic.state, result];
  const { typeArgs, params } = instantiate(cx, callee, { ...decl, params: [atomic.call, ...rest] });
  return withHoles(cx, syntax, args, () => {
    const checked = checkArguments(cx, syntax, what, params, args);
    if (text === "pending") return pending(cx, syntax, atomic, typeArgs, checked);
    const [ticket = cx.invalid(syntax), ...fields] = checked;
    return committed(cx, syntax, ticket, fields);
  });
}

/** The call that a `commit` or a `peek` is about. */
function checkTarget(
  cx: Context,
  written: Syntax,
): { decl: FunctionDecl; resource: ExprOf<"resource"> } | undefined {
  const syntax = unparenthesised(written);
  const own = cx.function?.contract.atomic;
  if (cx.function && own && syntax.kind === "name" && cx.variable(syntax.name.text)?.local === own.call)
    return { decl: cx.function, resource: ownCall(cx, syntax, cx.function, own) };
  const decl = atomicQualifier(cx, syntax);
  const target = check(cx, syntax);
  if (decl && target.kind === "resource" && target.name === "pending_call") return { decl, resource: target };
  if (target.type !== ERROR) {
    const help =
      "write `this_call` in a function with `atomically`, or else `f::pending(t, ...)` with every argument";
    cx.error(syntax, "type.mismatch", "expected a pending call", help);
  }
  return undefined;
}

export function checkCommit(cx: Context, syntax: SyntaxOf<"commit">, hint?: Type): Expr {
  const word = syntax.result ? "commit" : "peek";
  // A lemma may be called while anything is open.
  if (cx.mode === "spec" || !cx.function || cx.function.kind === "lemma")
    return cx.reject(syntax, "spec.effect", `\`${word}\` can stand only in the body of a program function`);
  // A block runs the caller's ghost code, which cannot be undone. At a crash the caller counts on what it would lend.
  const aside = cx.enclosures.find(({ isAside }) => isAside);
  if (aside) return cx.reject(syntax, "ghost.effect", `${aside.what} cannot contain a \`${word}\``);
  const target = cx.inMode("spec", () => checkTarget(cx, syntax.call));
  const [, call] = target?.resource.args ?? [];
  if (!target?.decl.contract.atomic || call?.kind !== "predValue") return cx.invalid(syntax);
  const { id, typeParams, contract } = target.decl;
  const variables = target.decl.contract.atomic.state;
  const here = (type: Type): Type => substituteType(type, bindTypes(typeParams, call.typeArgs));
  const { start, end } = syntax.call;
  return cx.scoped(syntax, () => {
    const state = variables.map(({ name, type }) => cx.local({ text: name, start, end }, here(type), true));
    for (const local of state)
      if (!cx.variable(local.name) && cx.unit.values(local.name).length === 0) cx.declare(local);
    const body = cx.withExits({ barrier: `a \`${word}\` block` }, () => check(cx, syntax.body, hint));
    const value = cx.declare(resultLocal(cx, syntax.call, body.type));
    const outcome = cx.inMode(
      "spec",
      () =>
        syntax.result && {
          result: expect(cx, syntax.result, here(contract.result.type)),
          when: syntax.condition
            ? expect(cx, syntax.condition, BOOL)
            : cx.node(syntax, BOOL, { kind: "boolean", value: true }),
        },
    );
    const node = { id, resource: target.resource, state, body, value, ...(outcome && { outcome }) };
    return cx.node(syntax, body.type, { kind: "commit", ...node });
  });
}
