// Works out, while a file is checked, the value of a `const` or of a global's initial contents.
import { LIMITS } from "../source/limits.js";
import type { BinaryOperator, Expr, ExprOf } from "../typed/expr.js";
import type { Context } from "./context.js";

class NotConstant {
  constructor(
    readonly at: Expr,
    readonly reason: string,
  ) {}
}

const TOO_LARGE = 10n ** BigInt(LIMITS.digits);
/** Any longer shift has the same outcome: nothing is left, or the result is too large. */
const LONGEST_SHIFT = BigInt(4 * LIMITS.digits);

function remainder(a: bigint, b: bigint): bigint {
  const truncated = a % b;
  return truncated < 0n ? truncated + (b < 0n ? -b : b) : truncated;
}

const capped = (count: bigint): bigint => (count > LONGEST_SHIFT ? LONGEST_SHIFT : count);
const truth = (holds: boolean): bigint => (holds ? 1n : 0n);

/** A bool is 0 or 1 here. */
const OPERATORS: Record<Exclude<BinaryOperator, "&&" | "||" | "==>">, (a: bigint, b: bigint) => bigint> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => (a - remainder(a, b)) / b,
  "%": remainder,
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "<<": (a, b) => a << capped(b),
  ">>": (a, b) => a >> capped(b),
  "==": (a, b) => truth(a === b),
  "!=": (a, b) => truth(a !== b),
  "<": (a, b) => truth(a < b),
  "<=": (a, b) => truth(a <= b),
  ">": (a, b) => truth(a > b),
  ">=": (a, b) => truth(a >= b),
};

const MADE_OF = {
  "const.value": "a constant is made of literals, operators, constructors and other constants",
  "global.value":
    "an initial value is made of literals, operators, constructors, constants and earlier globals",
};
type Code = keyof typeof MADE_OF;

/** The value as literals and constructors, or undefined after an error with this `code`. */
export function foldConstant(cx: Context, root: Expr, code: Code): Expr | undefined {
  try {
    return new Folder(code).fold(root);
  } catch (thrown) {
    if (!(thrown instanceof NotConstant)) throw thrown;
    const isCall = thrown.at.kind === "call" && code === "const.value";
    cx.error(
      thrown.at.span,
      code,
      thrown.reason,
      isCall ? "to name what a function computes, declare a `pure fn`" : undefined,
    );
    return undefined;
  }
}

class Folder {
  private readonly locals = new Map<string, Expr>();
  private parts = 0;

  constructor(private readonly code: Code) {}

  fold(expr: Expr): Expr {
    if (++this.parts > LIMITS.constantSize)
      throw new NotConstant(expr, `this value has more than ${LIMITS.constantSize} parts`);
    if (expr.kind === "record") return { ...expr, fields: expr.fields.map((field) => this.fold(field)) };
    if (expr.kind === "global" && this.code === "global.value") return expr;
    const chosen = this.select(expr);
    if (chosen) return this.fold(chosen);
    const [value, { type, span }] = [this.scalar(expr), expr];
    if (type.kind === "bool") return { kind: "boolean", value: value === 1n, type, span };
    const operand: Expr = { kind: "number", value: String(value < 0n ? -value : value), type, span };
    return value < 0n ? { kind: "unary", operator: "-", operand, type, span } : operand;
  }

  /** The part that gives an `if`, a block, a variable or a field its value. */
  private select(expr: Expr): Expr | undefined {
    switch (expr.kind) {
      case "if":
        return this.scalar(expr.condition) ? expr.then : expr.else;
      case "local":
        return this.locals.get(expr.id);
      case "block":
        for (const statement of expr.statements) {
          if (statement.kind !== "let" || statement.pattern.kind !== "bind") return undefined;
          this.locals.set(statement.pattern.local.id, this.fold(statement.value));
        }
        return expr.value;
      case "field": {
        const record = this.fold(expr.record);
        return record.kind === "record" ? record.fields[expr.index] : undefined;
      }
      default:
        return undefined;
    }
  }

  private scalar(expr: Expr): bigint {
    if (expr.kind === "number") return BigInt(expr.value);
    if (expr.kind === "boolean") return truth(expr.value);
    if (expr.kind === "binary") return this.binary(expr);
    if (expr.kind === "unary")
      return expr.operator === "not" ? 1n - this.scalar(expr.operand) : -this.scalar(expr.operand);
    if (expr.kind === "builtin" && (expr.name === "min" || expr.name === "max"))
      return expr.args
        .map((arg) => this.scalar(arg))
        .reduce((a, b) => (a < b === (expr.name === "min") ? a : b));
    const chosen = this.select(expr);
    if (chosen === undefined) throw new NotConstant(expr, MADE_OF[this.code]);
    return this.scalar(chosen);
  }

  private binary(expr: ExprOf<"binary">): bigint {
    const { operator, right } = expr;
    const a = this.scalar(expr.left);
    if (operator === "&&") return a && this.scalar(right);
    if (operator === "||") return a || this.scalar(right);
    if (operator === "==>") return 1n - a || this.scalar(right);
    const b = this.scalar(right);
    if ((operator === "/" || operator === "%") && b === 0n)
      throw new NotConstant(expr, "the divisor is zero");
    if ((operator === "<<" || operator === ">>") && b < 0n)
      throw new NotConstant(expr, "the shift count is negative");
    const result = OPERATORS[operator](a, b);
    if (result < TOO_LARGE && -result < TOO_LARGE) return result;
    throw new NotConstant(expr, `a number may have at most ${LIMITS.digits} digits`);
  }
}
