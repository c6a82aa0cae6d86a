import type { Syntax } from "../syntax/ast.js";
import type { Expr } from "../typed/expr.js";
import { ASSERTION, BOOL, FRAC, INT, type Type } from "../typed/types.js";
import { checkAssertionForm } from "./assertions.js";
import { checkCommit } from "./atomic-contracts.js";
import { checkBlock, checkIf, checkMatch } from "./blocks.js";
import { checkCall } from "./calls.js";
import { checkCollection } from "./collections.js";
import { checkComprehension } from "./comprehensions.js";
import type { Context } from "./context.js";
import { checkControl } from "./control.js";
import { isUnit } from "./inference.js";
import { checkName } from "./names.js";
import { checkOperation } from "./operations.js";
import { checkBinary, checkUnary } from "./operators.js";
import { checkField, checkStruct, checkTuple } from "./records.js";
import { checkStatement } from "./statements.js";
import { checkClosure, checkThreads } from "./threads.js";

/** Infers the type of an expression. `hint` is the type that its place wants: it guides, but does not bind. */
export function check(cx: Context, syntax: Syntax, wanted?: Type): Expr {
  const hint = wanted && cx.types.head(wanted);
  switch (syntax.kind) {
    case "number":
      return cx.node(syntax, hint?.kind === "frac" ? FRAC : INT, { kind: "number", value: syntax.value });
    case "boolean":
      return cx.node(syntax, BOOL, { kind: "boolean", value: syntax.value });
    case "name":
      return checkName(cx, syntax, hint);
    case "paren":
      return check(cx, syntax.inner, hint);
    case "tuple":
      return checkTuple(cx, syntax, syntax.items, hint);
    case "struct":
      return checkStruct(cx, syntax, hint);
    case "field":
      return checkField(cx, syntax);
    case "sequence":
    case "index":
    case "update":
    case "slice":
      return checkCollection(cx, syntax, hint);
    case "comprehension":
      return checkComprehension(cx, syntax, hint);
    case "unary":
      return checkUnary(cx, syntax, hint);
    case "binary":
      return checkBinary(cx, syntax, hint);
    case "call":
      return checkCall(cx, syntax, hint);
    case "closure":
      return checkClosure(cx, syntax, hint);
    case "if":
      return checkIf(cx, syntax, hint);
    case "match":
      return checkMatch(cx, syntax, hint);
    case "block":
      return checkBlock(cx, syntax, hint);
    case "operation":
      return checkOperation(cx, syntax);
    case "let":
    case "assign":
    case "modify":
    case "assert":
    case "check":
    case "obtain":
    case "fold":
    case "unfold":
    case "forallBy":
    case "onCrash":
    case "ghost":
      return checkStatement(cx, syntax);
    case "while":
    case "for":
    case "break":
    case "return":
    case "open":
      return checkControl(cx, syntax, hint);
    case "commit":
      return checkCommit(cx, syntax, hint);
    case "fork":
    case "par":
      return checkThreads(cx, syntax);
    case "pointsTo":
    case "modal":
    case "exists":
    case "forall":
    case "spec":
    case "mentioned":
    case "where":
      return checkAssertionForm(cx, syntax);
  }
}

export function expect(cx: Context, syntax: Syntax, type: Type): Expr {
  return coerce(cx, check(cx, syntax, type), type);
}

export function coerce(cx: Context, expr: Expr, type: Type): Expr {
  const wanted = cx.types.head(type);
  if (wanted.kind === "pred" && wanted.params.length === 0) {
    if (expr.kind === "predApply" && expr.args.length === 0) return expr.pred;
    const decl = expr.kind === "pred" ? cx.world.decls.get(expr.id) : undefined;
    if (decl?.kind === "pred") {
      return Object.assign(expr, { kind: "predValue", type: { ...wanted, qualities: decl.qualities } });
    }
  }
  if (!cx.types.fit(expr.type, wanted)) mismatch(cx, expr, wanted);
  return expr;
}

/** An assertion or a bool, in a specification. */
export function assertion(cx: Context, syntax: Syntax): Expr {
  return cx.inMode("spec", () => proposition(cx, syntax));
}

/** A bool; or, within a specification, an assertion. */
export function proposition(cx: Context, syntax: Syntax): Expr {
  if (cx.mode !== "spec") return expect(cx, syntax, BOOL);
  const expr = check(cx, syntax, ASSERTION);
  if (!isAssertion(cx, expr) && !cx.types.unify(expr.type, BOOL)) mismatch(cx, expr, ASSERTION);
  return expr;
}

export function isAssertion(cx: Context, expr: Expr): boolean {
  return cx.types.head(expr.type).kind === "assertion";
}

export function mismatch(cx: Context, whole: Expr, wanted: Type): void {
  let expr = whole;
  while (expr.kind === "block") expr = expr.value;
  const describe = (type: Type): string => (type.kind === "assertion" ? "an assertion" : cx.types.show(type));
  const found = cx.types.head(expr.type);
  const message = `expected ${describe(wanted)}, found ${describe(found)}`;
  cx.error(expr.span, "type.mismatch", message, adviceFor(cx, whole, found, cx.types.head(wanted)));
}

function adviceFor(cx: Context, expr: Expr, found: Type, wanted: Type): string | undefined {
  if (found.kind === "cell" && cx.types.head(found.content).kind === wanted.kind) {
    return cx.mode === "program" ? "read the cell with `!`" : "name the cell's value with `c |-> v`";
  }
  if (wanted.kind === "cell" && cx.types.head(wanted.content).kind === found.kind && cx.mode === "spec") {
    return "a cell is an address; say what it holds with `c |-> v`";
  }
  if (found.kind === "int" && wanted.kind === "bool")
    return "an int is no condition: compare it, as in `x != 0`";
  if (expr.kind === "block" && expr.value.kind === "while") {
    return "a loop gives no value, even `while true`: keep the result in a `var`, and end with that";
  }
  if (found.kind === "assertion" && wanted.kind === "bool") {
    return "a condition, the operand of `not` and the left of `==>` can own nothing";
  }
  if (found.kind === "assertion" && wanted.kind === "pred")
    return "name the assertion with `pred`, and pass that";
  if (expr.kind === "block" && isUnit(found))
    return "a block's value is its last expression, if that has no `;`";
  if (expr.kind === "block" && isUnit(wanted)) return "end it with `;` to drop the value";
  return undefined;
}

/** Whether program code may stand here; if not, says so. `what` is a phrase such as "a loop". */
export function allowProgram(cx: Context, syntax: Syntax, what: string): boolean {
  if (cx.mode === "program") return true;
  if (cx.mode === "ghost") cx.error(syntax, "ghost.effect", `ghost code cannot contain ${what}`);
  else cx.error(syntax, "spec.effect", `a specification or pure function cannot contain ${what}`);
  return false;
}

/** Whether something that only the proof knows may stand here; if not, says so. */
export function allowGhost(cx: Context, syntax: Syntax, what: string): boolean {
  if (cx.mode !== "program") return true;
  const help = "use it in a specification, or in `ghost let`, `ghost if` or `check`";
  cx.error(syntax, "ghost.leak", `program code cannot use ${what}`, help);
  return false;
}
