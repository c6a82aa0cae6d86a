import { unparenthesised, type Hint, type Syntax, type SyntaxOf } from "../syntax/ast.js";
import type { BinaryOperator, Expr, Hints, Operation } from "../typed/expr.js";
import { BOOL, INT, UNIT, type Type } from "../typed/types.js";
import { abandon, anticipate, checkHintValue, instantiate, type Use } from "./arguments.js";
import { protocolOf } from "./atoms.js";
import { checkDiscarded } from "./blocks.js";
import type { Context } from "./context.js";
import { resultLocal } from "./contracts.js";
import { allowProgram, check, coerce, expect } from "./expressions.js";
import { checkFlush } from "./flushes.js";
import { ERROR, isUnknown } from "./inference.js";
import { checkNewArray } from "./layouts.js";
import { requireComparable } from "./operators.js";
import { nameValue } from "./records.js";
import { count } from "./suggest.js";

type Cell = Type & { kind: "cell" };

const PHRASES: Record<Operation, string> = {
  alloc: "allocation",
  read: "read",
  write: "write",
  cas: "`cas`",
  faa: "`faa`",
  free: "`free`",
  flush: "`flush`",
  fence: "`fence`",
  fence_sync: "`fence_sync`",
  clflush: "`clflush`",
  mfence: "`mfence`",
  stream: "`stream`",
};

const NEEDS_X86 = "it belongs to x86: begin the file with `logic x86;`";

function isX86(name: string): name is "clflush" | "mfence" | "stream" {
  return name === "clflush" || name === "mfence" || name === "stream";
}

function allowOperation(cx: Context, syntax: Syntax, operation: Operation): boolean {
  if (operation === "read" && cx.mode === "spec") {
    const help = "name the cell's value with `c |-> v`; negation is `not`";
    cx.error(syntax, "spec.read", "a specification cannot read memory: use `|->`", help);
    return false;
  }
  if (!allowProgram(cx, syntax, `a memory operation (${PHRASES[operation]})`)) return false;
  const { rules, name } = cx.world.table;
  const hasRule = rules.some(
    (rule) =>
      rule.kind === "steps" && rule.trigger.kind === "operation" && rule.trigger.operation === operation,
  );
  const help = isX86(operation) ? NEEDS_X86 : undefined;
  if (!hasRule)
    cx.error(syntax, "logic.unsupported", `the logic \`${name}\` has no ${PHRASES[operation]}`, help);
  return true;
}

/** `!c`, `c := e`, `flush` and the fences. */
export function checkOperation(cx: Context, syntax: SyntaxOf<"operation">): Expr {
  const { operation, hints } = syntax;
  const [target, value] = syntax.args;
  if (!allowOperation(cx, syntax, operation)) return cx.invalid(syntax);
  if (target === undefined) return build(cx, syntax, operation, undefined, [], UNIT, hints);
  if (operation === "flush") return checkFlush(cx, syntax, unparenthesised(target));
  const cell = check(cx, target);
  const type = asCell(cx, cell, operation);
  if (type === undefined) return abandon(cx, syntax, syntax.args.slice(1));
  if (value === undefined) return build(cx, syntax, operation, type, [cell], type.content, hints);
  return build(cx, syntax, operation, type, [cell, expect(cx, value, type.content)], UNIT, hints);
}

/** `c += e` is `c := !c + e`, with `c` evaluated once. */
export function checkModify(cx: Context, syntax: SyntaxOf<"modify">): Expr {
  const { target, value } = syntax;
  if (!allowOperation(cx, syntax, "write") || !allowOperation(cx, syntax, "read")) return cx.invalid(syntax);
  const place = check(cx, target);
  const type = cx.types.head(place.type);
  const written = `\`${syntax.operator}=\``;
  if (type.kind !== "cell") {
    const help =
      place.kind === "operation" ? `leave out the \`!\`: ${written} reads the cell itself` : undefined;
    const message = `${written} needs a \`var\` or a cell, but this is ${cx.types.show(type)}`;
    if (type !== ERROR) cx.error(target, "type.not-cell", message, help);
    return abandon(cx, syntax, [value]);
  }
  if (type.mode === "atomic") {
    const help = `use \`faa(c, n)\` or a \`cas\` loop; for a read and then a write, \`c := !c ${syntax.operator} n\``;
    return cx.reject(
      syntax,
      "type.mismatch",
      `${written} is two steps, so it is not for an atomic cell`,
      help,
    );
  }
  const statements: Expr[] = [];
  const cell = isPlain(place) ? place : nameValue(cx, { ...target, text: "changed" }, place, statements);
  const left = coerce(cx, build(cx, target, "read", type, [cell], type.content, []), INT);
  const operator = syntax.operator as BinaryOperator;
  const result = cx.node(syntax, INT, { kind: "binary", operator, left, right: expect(cx, value, INT) });
  const write = build(cx, syntax, "write", type, [cell, result], UNIT, []);
  return statements.length === 0 ? write : cx.node(syntax, UNIT, { kind: "block", statements, value: write });
}

/** Whether evaluating it twice in a row gives one value, and has no effect. */
export function isPlain(expr: Expr): boolean {
  if (expr.kind === "field") return isPlain(expr.record);
  if (expr.kind === "element") return isPlain(expr.array) && isPlain(expr.index);
  if (expr.kind === "binary") return isPlain(expr.left) && isPlain(expr.right);
  return expr.kind === "global" || expr.kind === "local" || expr.kind === "number";
}

/** `ref`, `atomic`, `array`, `cas`, `faa` and `free`. */
export function checkMemoryCall(cx: Context, name: string, use: Use): Expr {
  const { whole, hints, args = [] } = use;
  if (isX86(name)) return checkX86Operation(cx, name, use);
  if (name === "packed_array") return checkPackedArray(cx, use);
  const arity = name === "cas" ? 3 : name === "faa" || name === "array" ? 2 : 1;
  const [first, ...rest] = args;
  if (first === undefined || args.length !== arity) return wrongArity(cx, name, arity, use);
  const allocates = name === "ref" || name === "atomic";
  const [content = ERROR] = instantiate(cx, use.callee, { typeParams: allocates ? ["T"] : [] }).typeArgs;
  if (allocates) {
    const type: Cell = { kind: "cell", mode: name, content };
    anticipate(cx, type, use.hint);
    return checkAllocation(cx, whole, type, first, hints);
  }
  if (name === "array") return checkNewArray(cx, use, first, unparenthesised(rest[0] ?? first));
  const operation = name === "cas" || name === "free" ? name : "faa";
  if (!allowOperation(cx, whole, operation)) return cx.invalid(whole);
  const cell = check(cx, first);
  const type = asCell(cx, cell, operation);
  if (type === undefined) return abandon(cx, whole, rest);
  if (operation === "free") return build(cx, whole, operation, type, [cell], UNIT, hints);
  if (type.mode !== "atomic") {
    const message = `\`${name}\` needs an atomic cell, but this is a ${cx.types.show(type)}`;
    cx.error(first, "type.not-atomic", message, `declare it ${cx.types.show({ ...type, mode: "atomic" })}`);
  } else if (operation === "faa" && !cx.types.unify(type.content, INT)) {
    cx.error(first, "type.mismatch", `expected \`atomic<int>\`, found ${cx.types.show(type)}`);
    return abandon(cx, whole, rest);
  }
  if (operation === "cas") requireComparable(cx, whole, type.content);
  const values = rest.map((arg) => expect(cx, arg, type.content));
  return build(cx, whole, operation, type, [cell, ...values], operation === "cas" ? BOOL : INT, hints);
}

/** `mfence()`, `clflush(c)` and `stream(c, v)`. */
function checkX86Operation(cx: Context, operation: Operation, use: Use): Expr {
  const { whole, hints, args = [] } = use;
  const arity = operation === "mfence" ? 0 : operation === "clflush" ? 1 : 2;
  if (args.length !== arity) return wrongArity(cx, operation, arity, use);
  instantiate(cx, use.callee, { typeParams: [] });
  if (!allowOperation(cx, whole, operation)) return cx.invalid(whole);
  const [target, ...rest] = args;
  if (target === undefined) return build(cx, whole, operation, undefined, [], UNIT, hints);
  const cell = check(cx, target);
  const type = asCell(cx, cell, operation);
  if (type === undefined) return abandon(cx, whole, rest);
  const values = rest.map((arg) => expect(cx, arg, type.content));
  return build(cx, whole, operation, type, [cell, ...values], UNIT, hints);
}

function checkPackedArray(cx: Context, use: Use): Expr {
  if (use.args?.length !== 2) return wrongArity(cx, "packed_array", 2, use);
  const { model, name } = cx.world.table;
  if (model !== "x86")
    cx.error(use.callee, "logic.unsupported", `the logic \`${name}\` has no cache lines`, NEEDS_X86);
  const array = checkMemoryCall(cx, "array", use);
  if (array.kind !== "newArray") return array;
  array.packed = true;
  const inner = array.cells.find((cell) => cell.kind === "newArray");
  if (inner) {
    const help =
      "give the element a field for each cell; or make the outer array an `array`, and the inner one packed";
    cx.error(inner.span, "type.array", "an element of a `packed_array` cannot have an array in it", help);
  }
  return array;
}

function wrongArity(cx: Context, name: string, arity: number, { whole, args = [] }: Use): Expr {
  return cx.reject(whole, "type.arity", `\`${name}\` takes ${count(arity, "argument")}, not ${args.length}`);
}

export function checkAllocation(cx: Context, syntax: Syntax, type: Cell, value: Syntax, hints: Hint[]): Expr {
  if (!allowOperation(cx, syntax, "alloc")) return cx.invalid(syntax);
  return build(cx, syntax, "alloc", type, [expect(cx, value, type.content)], type, hints);
}

export function asCell(cx: Context, cell: Expr, operation: Operation): Cell | undefined {
  const type = cx.types.head(cell.type);
  if (type.kind === "cell") return type;
  if (type === ERROR) return undefined;
  const found = cx.types.show(type);
  if (operation === "read" && type.kind === "bool") {
    const isMacro = /\bassert!\(\s*$/.test(
      cx.unit.lines.source.slice(Math.max(0, cell.span.start - 20), cell.span.start),
    );
    const help = isMacro ? "write `assert condition;`, with no `!`" : undefined;
    cx.error(cell.span, "type.not-cell", "`!` reads a cell; to negate a `bool`, use `not`", help);
  } else {
    const variable =
      operation === "write" && cell.kind === "local" ? "assign to a `var` with `=`" : undefined;
    const negation =
      operation === "read" && type.kind === "int"
        ? "`!` reads a cell; write `x == 0` to test an int, and `~x` to flip its bits"
        : undefined;
    const help = isUnknown(type) ? "annotate its type" : (variable ?? negation);
    cx.error(cell.span, "type.not-cell", `a ${PHRASES[operation]} needs a cell, but this is ${found}`, help);
  }
  return undefined;
}

export function build(
  cx: Context,
  at: Syntax,
  operation: Operation,
  cell: Cell | undefined,
  args: Expr[],
  result: Type,
  written: Hint[],
): Expr {
  const mode = cell && (cell.mode === "atomic" ? "atomic" : "ref");
  const declared = operation === "alloc" || !args[0] ? undefined : protocolOf(cx.world, args[0]);
  const hints = checkHints(cx, written, cell?.content, declared?.type, result);
  return cx.node(at, result, { kind: "operation", operation, ...(mode && { mode }), args, hints });
}

function checkHints(
  cx: Context,
  written: Hint[],
  content: Type | undefined,
  declared: Type | undefined,
  result: Type,
): Hints {
  const hints: Hints = { values: [] };
  if (written.length === 0) return hints;
  cx.distinct(written.map((hint) => (hint.kind === "value" ? hint.name : { ...hint, text: "with ghost" })));
  const values = written.filter((hint) => hint.kind === "value");
  const named = values.find((hint) => hint.name.text === "protocol");
  const wanted: Type = { kind: "protocol", state: cx.types.fresh(), value: content ?? cx.types.fresh() };
  const protocol = named && cx.inMode("spec", () => expect(cx, named.value, wanted));
  const type = protocol?.type ?? declared;
  for (const { name, value } of values) {
    const state = name.text === "state" && type?.kind === "protocol" ? type.state : undefined;
    const checked = value === named?.value ? protocol : undefined;
    hints.values.push({ name: name.text, value: checked ?? checkHintValue(cx, value, state) });
  }
  const ghost = written.find((hint) => hint.kind === "ghost");
  if (ghost) hints.ghost = checkGhostHint(cx, ghost, result);
  return hints;
}

export function checkGhostHint(
  cx: Context,
  hint: Hint & { kind: "ghost" },
  result: Type,
): Required<Hints>["ghost"] {
  return cx.scoped(hint, () => ({
    result: cx.declare(resultLocal(cx, hint, result)),
    body: cx.asGhost(() => checkDiscarded(cx, hint.body)),
  }));
}
