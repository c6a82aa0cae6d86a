import { unparenthesised, type Syntax, type SyntaxOf } from "../syntax/ast.js";
import type { Expr, Local } from "../typed/expr.js";
import { leavesOf } from "../typed/layout.js";
import type { PredDecl } from "../typed/program.js";
import { ASSERTION, BOOL, showType, type Type } from "../typed/types.js";
import { composedTypes, requireAlgebra } from "./algebras.js";
import { anticipate, checkArguments, instantiate, type Use } from "./arguments.js";
import type { Context } from "./context.js";
import { check, coerce, expect } from "./expressions.js";
import { ERROR, isUnit } from "./inference.js";
import { peek, variableOf } from "./names.js";
import { count } from "./suggest.js";
import { layoutIn } from "./type-facts.js";
import { someExpr } from "../typed/walk.js";
import type { Entry, World } from "./world.js";

/** Lets `_` stand for some value in `args`, and puts an `exists` for each around what `build` gives. */
export function withHoles(cx: Context, at: Syntax, args: readonly Syntax[], build: () => Expr): Expr {
  const locals: Local[] = [];
  markHoles(cx, args, locals);
  const body = build();
  return locals.length === 0 ? body : cx.node(at, body.type, { kind: "exists", locals, body });
}

/** The outermost construct that marks a `_` gets its variable. */
export function markHoles(cx: Context, args: readonly Syntax[], locals: Local[]): void {
  for (const arg of args.map(unparenthesised)) {
    if (arg.kind === "name" && arg.name.text === "_" && !cx.holes.has(arg)) cx.holes.set(arg, locals);
    else if (arg.kind === "tuple") markHoles(cx, arg.items, locals);
    else if (arg.kind === "struct")
      markHoles(
        cx,
        arg.fields.map((field) => field.value),
        locals,
      );
    else if (arg.kind === "call" && peek(cx, arg.callee)?.kind === "variant") markHoles(cx, arg.args, locals);
  }
}

/** A predicate or a resource by its name: an assertion, or a value where a predicate is wanted. */
export function checkAtom(cx: Context, entry: Entry & { kind: "pred" | "resource" }, use: Use): Expr {
  const { whole, hint } = use;
  const { decl } = entry;
  const written = use.args ?? [];
  const { typeArgs, params } = instantiate(cx, use.callee, decl);
  const abbreviable = !cx.unit.inTable && takesProtocol(cx.world, entry);
  const partial = entry.kind === "pred" && !abbreviable && (hint === undefined || hint === ERROR);
  const left = hint?.kind === "pred" ? hint.params.length : partial ? params.length - written.length : 0;
  const taken = params.slice(0, Math.max(0, params.length - left));
  const args = (): Expr[] =>
    abbreviable && written.length > 0 && written.length < taken.length
      ? fillInProtocol(cx, use, written, taken, hasState(decl.params))
      : checkArguments(cx, whole, `\`${decl.name}\`${left > 0 ? " here" : ""}`, taken, written);

  if (entry.kind === "resource") {
    if (hint?.kind === "pred") {
      const help = "name it with `pred`, and pass that";
      return cx.reject(
        whole,
        "type.mismatch",
        `the resource \`${decl.name}\` is not a predicate value`,
        help,
      );
    }
    for (const type of composedTypes(entry.decl, typeArgs)) requireAlgebra(cx, whole, type);
    return withHoles(cx, whole, written, () =>
      cx.node(whole, ASSERTION, { kind: "resource", name: decl.name, typeArgs, args: args() }),
    );
  }
  const { id, qualities } = entry.decl;
  if (hint?.kind === "pred" || left > 0) {
    const type = anticipate(cx, { kind: "pred", params: params.slice(taken.length), qualities }, hint);
    return cx.node(whole, type, { kind: "predValue", id, typeArgs, args: args() });
  }
  const type = isBoolHere(cx, entry.decl) ? BOOL : ASSERTION;
  return withHoles(cx, whole, written, () =>
    cx.node(whole, type, { kind: "pred", id, typeArgs, args: args() }),
  );
}

function isBoolHere(cx: Context, decl: PredDecl): boolean {
  if (decl.body.type.kind !== "bool" || (decl.abstract && decl.span.file !== cx.unit.lines.file))
    return false;
  return cx.unit.inTable || !cx.world.logic.preds.includes(decl) || !dependsOnRun(cx.world, decl, new Set());
}

function dependsOnRun(world: World, decl: PredDecl, seen: Set<string>): boolean {
  if (seen.has(decl.id)) return false;
  seen.add(decl.id);
  return someExpr(decl.body, (expr) => {
    const inner = expr.kind === "pred" ? world.decls.get(expr.id) : undefined;
    return (
      expr.kind === "view" ||
      expr.kind === "oracle" ||
      (expr.kind === "builtin" && (expr.name === "after_crash" || expr.name === "crash_pick")) ||
      (inner?.kind === "pred" && dependsOnRun(world, inner, seen))
    );
  });
}

function takesProtocol(world: World, entry: Entry & { kind: "pred" | "resource" }): boolean {
  const [cell, protocol] = entry.decl.params;
  if (cell?.type.kind !== "cell" || protocol?.type.kind !== "protocol") return false;
  return entry.kind === "resource" || world.logic.preds.includes(entry.decl);
}

function hasState([, protocol, state]: readonly Local[]): boolean {
  return (
    protocol?.type.kind === "protocol" && !!state && showType(state.type) === showType(protocol.type.state)
  );
}

/** `flushed(x, 1)`: the protocol of a global, and a state of type `()`, may be left out. */
function fillInProtocol(cx: Context, use: Use, written: Syntax[], params: Type[], stateful: boolean): Expr[] {
  const { whole, callee } = use;
  const what = `\`${callee.name.text}\``;
  const [first = whole, ...rest] = written;
  const [cellType = ERROR, protocolType = ERROR, stateType = ERROR] = params;
  const cell = expect(cx, first, cellType);
  const explicit = rest[0] && isProtocol(cx, rest[0]) ? rest.shift() : undefined;
  const protocol = explicit ? expect(cx, explicit, protocolType) : protocolOf(cx.world, cell);
  if (protocol === undefined) {
    const message = `${what} needs the cell's protocol as its second argument`;
    const help = "it may be left out only for a global that is declared `with` a protocol";
    return [cell.type === ERROR ? cell : cx.reject(whole, "type.arity", message, help)];
  }
  const filled = [cell, explicit ? protocol : coerce(cx, { ...protocol, span: cell.span }, protocolType)];
  if (stateful && rest.length < params.length - 2 && isUnit(cx.types.head(stateType)))
    filled.push(cx.unitValue(whole));
  const remaining = params.slice(filled.length);
  if (remaining.length === rest.length)
    return [...filled, ...checkArguments(cx, whole, what, remaining, rest)];
  const takes = count(written.length + remaining.length - rest.length, "argument");
  return [cx.reject(whole, "type.arity", `${what} takes ${takes} here, not ${written.length}`)];
}

function isProtocol(cx: Context, syntax: Syntax): boolean {
  const inner = unparenthesised(syntax);
  const head = inner.kind === "call" ? inner.callee : inner;
  if (head.kind !== "name") return false;
  return variableOf(cx, head)?.local.type.kind === "protocol" || peek(cx, head)?.kind === "protocol";
}

/** The protocol that a global cell, or a cell of a global array, is declared with. */
export function protocolOf(world: World, cell: Expr): Expr | undefined {
  const [alloc] = allocationsOf(world, cell);
  return alloc?.kind === "operation"
    ? alloc.hints.values.find(({ name }) => name === "protocol")?.value
    : undefined;
}

/** What allocates each leaf of a global, or of a part of one. */
function allocationsOf(world: World, part: Expr): Expr[] {
  if (part.kind === "global") {
    const decl = world.decls.get(part.id);
    return decl?.kind === "global" ? [decl.init] : [];
  }
  if (part.kind === "element")
    return allocationsOf(world, part.array).flatMap((array) =>
      array.kind === "newArray" ? array.cells : [],
    );
  const layout = part.kind === "field" ? layoutIn(world, part.record.type) : undefined;
  if (part.kind !== "field" || !layout || "path" in layout) return [];
  const before = layout.fields.slice(0, part.index).flatMap((field) => leavesOf(field.layout)).length;
  const own = layout.fields
    .slice(part.index, part.index + 1)
    .flatMap((field) => leavesOf(field.layout)).length;
  return allocationsOf(world, part.record).slice(before, before + own);
}

export function checkPointsTo(cx: Context, syntax: SyntaxOf<"pointsTo">): Expr {
  const { words, share, value } = syntax;
  if (syntax.cell.kind === "pointsTo") {
    return cx.reject(syntax, "type.mismatch", "these points-tos run together", "join assertions with `**`");
  }
  const cell = check(cx, syntax.cell);
  const type = cx.types.head(cell.type);
  const readonly = words.includes("readonly");
  const prefixes = words.toSorted((a, b) => Number(a === "readonly") - Number(b === "readonly"));
  const name = [...prefixes, "points_to"].join("_");
  // A logic may give atomic cells a points-to of their own.
  const names = type.kind === "cell" && type.mode === "atomic" ? [`atomic_${name}`, name] : [name];
  const [decl] = names.flatMap((each) => cx.world.logic.preds.filter((pred) => pred.name === each));
  if (decl === undefined) {
    const form = [...words, "c |-> v"].join(" ");
    return cx.reject(syntax, "logic.unsupported", `the logic \`${cx.world.table.name}\` has no \`${form}\``);
  }
  if (readonly && share) return cx.reject(share, "type.arity", "a read-only points-to has no fraction");
  const whole: Syntax = { kind: "number", value: "1", start: syntax.start, end: syntax.end };
  const written = readonly ? [value] : [share ?? whole, value];
  const { typeArgs, params } = instantiate(cx, undefined, decl);
  coerce(cx, cell, params[0] ?? ERROR);
  return withHoles(cx, syntax, written, () => {
    const rest = checkArguments(
      cx,
      syntax,
      `after its cell, the table's \`${decl.name}\``,
      params.slice(1),
      written,
    );
    return cx.node(syntax, ASSERTION, { kind: "pred", id: decl.id, typeArgs, args: [cell, ...rest] });
  });
}
