import { unparenthesised, type DeclarationOf, type Syntax } from "../syntax/ast.js";
import type { Expr } from "../typed/expr.js";
import type { GlobalDecl } from "../typed/program.js";
import { refuseHints } from "./arguments.js";
import { BUILTIN_NAMES } from "./builtins.js";
import { isGhostCall } from "./calls.js";
import { foldConstant } from "./constants.js";
import type { Context } from "./context.js";
import { expect } from "./expressions.js";
import { ERROR } from "./inference.js";
import { checkLeaves } from "./layouts.js";
import { builtinOf } from "./names.js";
import { checkAllocation } from "./operations.js";
import { helpForCells } from "./type-facts.js";
import { walk } from "../typed/walk.js";

export function checkGlobal(cx: Context, syntax: DeclarationOf<"global">, decl: GlobalDecl): Expr {
  const init = initialValue(cx, syntax, decl);
  requireEarlier(cx, init, decl);
  return init;
}

/** Fills in the initial value of each of the `parts` of a global struct. */
export function checkGlobalStruct(
  cx: Context,
  syntax: DeclarationOf<"global">,
  whole: GlobalDecl,
  parts: GlobalDecl[],
): void {
  const inits = cx.inMode("program", () =>
    checkLeaves(cx, syntax.value, whole.type, syntax.hints, "global.value"),
  );
  if (cx.failed) return;
  parts.forEach((part, i) => {
    part.init = inits[i] ?? part.init;
    requireConstants(cx, part.init);
    requireEarlier(cx, part.init, whole);
  });
}

function requireEarlier(cx: Context, init: Expr, decl: GlobalDecl): void {
  walk(init, (expr) => {
    const used = expr.kind === "global" ? cx.world.decls.get(expr.id) : undefined;
    if (used?.span.file !== decl.span.file || used.span.start < decl.span.start) return;
    cx.error(
      expr.span,
      "global.order",
      `an initial value can name only earlier globals, and \`${used.name}\` is not one`,
    );
  });
}

function initialValue(cx: Context, syntax: DeclarationOf<"global">, { type, ghost }: GlobalDecl): Expr {
  const { hints } = syntax;
  const written = unparenthesised(syntax.value);
  const value = written.kind === "call" ? { ...written, hints: [...written.hints, ...hints] } : written;
  if (type === ERROR) return cx.invalid(value);
  if (ghost) {
    if (value.kind === "call" && (isGhostCall(cx, value) || !isDefined(cx, value.callee))) {
      return cx.asGhost(() => expect(cx, value, type));
    }
    const help = "for a constant, declare a `const` or a `pure fn`";
    return cx.reject(
      value,
      "global.value",
      "a ghost global starts from a call of a lemma or a ghost operation",
      help,
    );
  }
  if (type.kind !== "cell" && type.kind !== "array") {
    const help = helpForCells(cx.world, type, (cell) => cell);
    const constant = help.startsWith("write") ? ", or declare a `const` if it never changes" : "";
    const message = "a global is a `ref`, an `atomic`, an `array` or a struct of those";
    return cx.reject(syntax.type, "global.type", message, help + constant);
  }
  if (type.kind === "cell" && value.kind === "call" && builtinOf(cx, value.callee) === type.mode) {
    const help = "write only the value, as in `global x: ref<int> = 0;`";
    return cx.reject(value, "global.value", "a global's cell is allocated by its declaration", help);
  }
  const errors = cx.unit.diagnostics.length;
  const init = cx.inMode("program", () =>
    type.kind === "cell" ? checkAllocation(cx, written, type, written, hints) : expect(cx, value, type),
  );
  if (errors < cx.unit.diagnostics.length) return init;
  if (type.kind === "array" && init.kind !== "newArray") {
    refuseHints(cx, hints);
    return cx.reject(value, "global.value", "a global array starts from `array(n, ref(v))`");
  }
  requireConstants(cx, init);
  return init;
}

function requireConstants(cx: Context, init: Expr): void {
  if (init.kind === "newArray") {
    if (!isConstant(cx, init.length))
      cx.error(init.length.span, "global.value", "the length of a global array is a constant");
    for (const cell of init.cells) requireConstants(cx, cell);
  } else if (init.kind === "operation") {
    cx.deferred.push(() => {
      if (!cx.failed)
        init.args = init.args.map((content) => foldConstant(cx, content, "global.value") ?? content);
    });
  }
}

function isDefined(cx: Context, callee: Syntax): boolean {
  return (
    callee.kind !== "name" ||
    cx.unit.values(callee.name.text).length > 0 ||
    BUILTIN_NAMES.has(callee.name.text)
  );
}

function isData(expr: Expr): boolean {
  switch (expr.kind) {
    case "number":
    case "boolean":
    case "global":
      return true;
    case "unary":
      return expr.operand.kind === "number";
    case "record":
      return expr.fields.every(isData);
    default:
      return false;
  }
}

function isConstant(cx: Context, expr: Expr): boolean {
  const constant = (part: Expr): boolean => isConstant(cx, part);
  switch (expr.kind) {
    case "unary":
      return constant(expr.operand);
    case "binary":
      return constant(expr.left) && constant(expr.right);
    case "builtin":
      return expr.args.every(constant);
    case "call":
      return cx.world.decls.get(expr.id)?.kind === "pure" && expr.args.every(constant);
    default:
      return isData(expr);
  }
}
