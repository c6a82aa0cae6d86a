// `flush` of a cell, of an array or a range of one, and of a struct of cells.
import type { Syntax, SyntaxOf } from "../syntax/ast.js";
import type { Expr } from "../typed/expr.js";
import { leavesOf, type Layout } from "../typed/layout.js";
import { INT, UNIT } from "../typed/types.js";
import { checkBounds } from "./collections.js";
import type { Context } from "./context.js";
import { check } from "./expressions.js";
import { ERROR } from "./inference.js";
import { asCell, build } from "./operations.js";
import { fieldOf, nameValue } from "./records.js";
import { layoutIn } from "./type-facts.js";

export function checkFlush(cx: Context, syntax: SyntaxOf<"operation">, target: Syntax): Expr {
  const subject = check(cx, target.kind === "slice" ? target.subject : target);
  const type = cx.types.head(subject.type);
  const statements: Expr[] = [];
  // The bounds mention the array or the index again, which must not be evaluated twice.
  const once = (expr: Expr): Expr =>
    isFixed(expr) || (expr.kind === "local" && target.kind !== "slice" && subject === expr)
      ? expr
      : nameValue(cx, { start: target.start, end: target.end, text: "flushed" }, expr, statements);
  const range = (array: Expr, [from, to]: [Expr, Expr]): Expr =>
    cx.node(syntax, UNIT, { kind: "flushRange", array, from, to });
  const several = (flushes: Expr[]): Expr => {
    if (syntax.hints[0])
      cx.error(syntax.hints[0], "hint.misplaced", "the flush of a range or a struct takes no hints");
    statements.push(...flushes);
    const value = statements.pop() ?? cx.unitValue(syntax);
    return statements.length === 0 ? value : cx.node(syntax, UNIT, { kind: "block", statements, value });
  };
  const each = (value: Expr, layout: Layout): Expr[] => {
    if (!("path" in layout))
      return layout.fields.flatMap((field, i) =>
        each(fieldOf(cx, target, value, i, field.layout.type), field.layout),
      );
    return layout.type.kind === "cell"
      ? [build(cx, syntax, "flush", layout.type, [value], UNIT, [])]
      : [range(value, checkBounds(cx, syntax, {}, value))];
  };

  if (type.kind === "array") {
    const bounds = target.kind === "slice" ? target : {};
    const array = "to" in bounds && bounds.to ? subject : once(subject);
    return several([range(array, checkBounds(cx, syntax, bounds, array))]);
  }
  if (target.kind === "slice" && type !== ERROR) {
    return cx.reject(target.subject, "type.mismatch", `expected an array, found ${cx.types.show(type)}`);
  }
  if (type.kind === "data" && cx.world.data(type.id).kind === "struct") {
    const layout = layoutIn(cx.world, cx.types.resolve(type));
    if (!layout) {
      const message = `a \`flush\` needs a cell, an array or a struct of those, but this is ${cx.types.show(type)}`;
      return cx.reject(
        target,
        "type.not-cell",
        message,
        "flush the cell that holds it, or each field that is a cell",
      );
    }
    if (subject.kind !== "element" || leavesOf(layout).some((leaf) => leaf.type.kind === "array"))
      return several(each(once(subject), layout));
    const [array, left] = [once(subject.array), once(subject.index)];
    const right = cx.node(target, INT, { kind: "number", value: "1" });
    return several([
      range(array, [left, cx.node(target, INT, { kind: "binary", operator: "+", left, right })]),
    ]);
  }
  const cell = asCell(cx, subject, "flush");
  return cell ? build(cx, syntax, "flush", cell, [subject], UNIT, syntax.hints) : cx.invalid(syntax);
}

function isFixed(expr: Expr): boolean {
  return expr.kind === "record"
    ? expr.fields.every(isFixed)
    : expr.kind === "global" || expr.kind === "number";
}
