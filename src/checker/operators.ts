import type { Syntax, SyntaxOf } from "../syntax/ast.js";
import type { BinaryOperator, Expr } from "../typed/expr.js";
import { ASSERTION, BOOL, INT, type Type } from "../typed/types.js";
import { anticipate, isNumeral } from "./arguments.js";
import { checkMembership } from "./collections.js";
import type { Context } from "./context.js";
import {
  allowGhost,
  assertion,
  check,
  coerce,
  expect,
  isAssertion,
  mismatch,
  proposition,
} from "./expressions.js";
import { isSecondClass } from "./inference.js";
import { holdsFunction } from "./type-facts.js";

const ORDERINGS = ["<", "<=", ">", ">="];

export function checkUnary(cx: Context, syntax: SyntaxOf<"unary">, hint?: Type): Expr {
  const { operator } = syntax;
  if (operator === "not")
    return cx.node(syntax, BOOL, { kind: "unary", operator, operand: expect(cx, syntax.operand, BOOL) });
  if (operator === "~") {
    const one = cx.node(syntax, INT, { kind: "number", value: "1" });
    const right = cx.node(syntax, INT, { kind: "unary", operator: "-", operand: one });
    return cx.node(syntax, INT, {
      kind: "binary",
      operator: "^",
      left: expect(cx, syntax.operand, INT),
      right,
    });
  }
  const operand = check(cx, syntax.operand, hint);
  return cx.node(syntax, numberType(cx, operand), { kind: "unary", operator, operand });
}

export function checkBinary(cx: Context, syntax: SyntaxOf<"binary">, hint?: Type): Expr {
  const binary = (operator: BinaryOperator, type: Type, [left, right]: [Expr, Expr]): Expr =>
    cx.node(syntax, type, { kind: "binary", operator, left, right });
  const both = (type: Type): [Expr, Expr] => [expect(cx, syntax.left, type), expect(cx, syntax.right, type)];
  const { operator } = syntax;
  switch (operator) {
    case "**": {
      if (!allowGhost(cx, syntax, "`**`, which joins assertions")) return cx.invalid(syntax);
      const [left, right] = [assertion(cx, syntax.left), assertion(cx, syntax.right)];
      return cx.node(syntax, ASSERTION, { kind: "star", left, right });
    }
    case "&&":
    case "||": {
      const [left, right] = [proposition(cx, syntax.left), proposition(cx, syntax.right)];
      if (!isAssertion(cx, left) && !isAssertion(cx, right)) return binary(operator, BOOL, [left, right]);
      return cx.node(syntax, ASSERTION, { kind: operator === "&&" ? "star" : "either", left, right });
    }
    case "==>": {
      const [condition, body] = [expect(cx, syntax.left, BOOL), proposition(cx, syntax.right)];
      if (!isAssertion(cx, body)) return binary(operator, BOOL, [condition, body]);
      return cx.node(syntax, ASSERTION, { kind: "when", condition, body });
    }
    case "<==>":
      return binary("==", BOOL, both(BOOL));
    case "==":
    case "!=":
      return binary(operator, BOOL, comparables(cx, syntax));
    case "<":
    case "<=":
    case ">":
    case ">=":
      if (syntax.left.kind === "binary" && ORDERINGS.includes(syntax.left.operator)) {
        return cx.reject(syntax, "type.mismatch", "comparisons cannot be chained", "write `a < b && b < c`");
      }
      return binary(operator, BOOL, numbers(cx, syntax).operands);
    case "+":
    case "-":
    case "*":
    case "/": {
      const { type, operands } = numbers(cx, syntax, hint);
      return binary(operator, type, operands);
    }
    case "%":
    case "<<":
    case ">>":
      return binary(operator, INT, both(INT));
    case "&":
    case "|":
    case "^":
      return binary(operator, INT, [word(cx, syntax.left, operator), word(cx, syntax.right, operator)]);
    case "++": {
      const type = anticipate(cx, { kind: "seq", element: cx.types.fresh() }, hint);
      return cx.node(syntax, type, { kind: "builtin", name: "concat", args: both(type) });
    }
    case "in":
      return checkMembership(cx, syntax);
    default:
      throw new Error(`no operator ${operator}`);
  }
}

const ON_BOOLS = { "&": "&&", "|": "||", "^": "!=" };

/** An operand of a bitwise operator. */
function word(cx: Context, syntax: Syntax, operator: keyof typeof ON_BOOLS): Expr {
  const operand = check(cx, syntax, INT);
  if (cx.types.head(operand.type).kind !== "bool") return coerce(cx, operand, INT);
  const help = `\`${operator}\` works on the bits of ints; on bools, write \`${ON_BOOLS[operator]}\``;
  return cx.reject(syntax, "type.mismatch", "expected `int`, found `bool`", help);
}

/** Checks first the side that can tell the other its type: `q` in `1 - q`. */
function inTurn(
  { left, right }: SyntaxOf<"binary">,
  lead: (side: Syntax) => Expr,
  follow: (side: Syntax, first: Expr) => Expr,
): [Expr, Expr] {
  const swapped = !isNumeral(right) && isNumeral(left);
  const first = lead(swapped ? right : left);
  const second = follow(swapped ? left : right, first);
  return swapped ? [second, first] : [first, second];
}

function numbers(
  cx: Context,
  syntax: SyntaxOf<"binary">,
  hint?: Type,
): { type: Type; operands: [Expr, Expr] } {
  let type = INT;
  const operands = inTurn(
    syntax,
    (side) => check(cx, side, hint?.kind === "frac" ? hint : undefined),
    (side, first) => expect(cx, side, (type = numberType(cx, first))),
  );
  return { type, operands };
}

function numberType(cx: Context, operand: Expr): Type {
  const type = cx.types.head(operand.type);
  if (type.kind === "frac") return type;
  coerce(cx, operand, INT);
  return INT;
}

function comparables(cx: Context, syntax: SyntaxOf<"binary">): [Expr, Expr] {
  const operands = inTurn(
    syntax,
    (side) => check(cx, side),
    (side, first) => {
      const second = check(cx, side, first.type);
      if (cx.types.fit(second.type, first.type) || cx.types.fit(first.type, second.type)) return second;
      // Of a cell and a value, it is the cell that was meant to be read.
      const isUnread =
        cx.types.head(first.type).kind === "cell" && cx.types.head(second.type).kind !== "cell";
      if (isUnread && cx.mode === "program") mismatch(cx, first, second.type);
      else mismatch(cx, second, first.type);
      return second;
    },
  );
  const [left] = operands;
  const type = cx.types.head(left.type);
  if (isSecondClass(type)) {
    cx.error(
      syntax,
      "type.no-equality",
      `${type.kind === "pred" ? "predicate" : type.kind}s cannot be compared`,
    );
  } else if (cx.mode === "program" && type.kind !== "int") {
    requireComparable(cx, syntax, type);
  }
  return operands;
}

export function requireComparable(cx: Context, at: Syntax, type: Type): void {
  cx.deferred.push(() => {
    if (!holdsFunction(cx.world, cx.types.resolve(type))) return;
    cx.error(
      at,
      "type.no-equality",
      `values of type ${cx.types.show(type)} cannot be compared, as functions cannot`,
    );
  });
}
