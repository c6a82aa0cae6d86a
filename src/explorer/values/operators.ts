import type { BinaryOperator } from "../../typed/expr.js";
import { at, equal, fault, type Fault, integer, type Integer, itemsOf, LIMIT, type Value } from "./value.js";

const MAX_BITS = 65_536;
const TOO_LARGE = 1n << BigInt(MAX_BITS);

type Operator = (a: Value, b: Value) => Value | Fault;

function arithmetic(
  small: (a: number, b: number) => number,
  large: (a: bigint, b: bigint) => bigint,
): Operator {
  return (a, b) => {
    if (typeof a === "number" && typeof b === "number") {
      const result = small(a, b);
      // Adding zero turns -0 into 0.
      if (Number.isSafeInteger(result)) return result + 0;
    }
    const result = large(BigInt(a as Integer), BigInt(b as Integer));
    if (result >= TOO_LARGE || -result >= TOO_LARGE)
      return fault(LIMIT, `an integer grew past ${MAX_BITS} bits`);
    return integer(result);
  };
}

function remainder(a: bigint, b: bigint): bigint {
  const truncated = a % b;
  return truncated < 0n ? truncated + (b < 0n ? -b : b) : truncated;
}

function dividing(operator: Operator): Operator {
  return (a, b) => (b === 0 ? fault("run.division", "the divisor is zero") : operator(a, b));
}

/** JavaScript's own operators cut a number to 32 bits, so they serve only those that fit. */
function bitwise(small: (a: number, b: number) => number, large: (a: bigint, b: bigint) => bigint): Operator {
  return arithmetic((a, b) => (a === (a | 0) && b === (b | 0) ? small(a, b) : NaN), large);
}

function shifting(operator: Operator): Operator {
  return (a, b) => ((b as Integer) < 0 ? fault("run.shift", "the shift count is negative") : operator(a, b));
}

/** Any longer shift has the same outcome: nothing is left, or the result is too large. */
const capped = (count: bigint): bigint => (count > MAX_BITS ? BigInt(MAX_BITS) : count);

/** The operators that evaluate both sides. Division is Euclidean. */
export const OPERATORS: Record<Exclude<BinaryOperator, "&&" | "||" | "==>">, Operator> = {
  "+": arithmetic(
    (a, b) => a + b,
    (a, b) => a + b,
  ),
  "-": arithmetic(
    (a, b) => a - b,
    (a, b) => a - b,
  ),
  "*": arithmetic(
    (a, b) => a * b,
    (a, b) => a * b,
  ),
  // With a negative dividend the first function declines, and the exact one answers.
  "/": dividing(
    arithmetic(
      (a, b) => (a < 0 ? NaN : (a - (a % b)) / b),
      (a, b) => (a - remainder(a, b)) / b,
    ),
  ),
  "%": dividing(arithmetic((a, b) => (a < 0 ? NaN : a % b), remainder)),
  "&": bitwise(
    (a, b) => a & b,
    (a, b) => a & b,
  ),
  "|": bitwise(
    (a, b) => a | b,
    (a, b) => a | b,
  ),
  "^": bitwise(
    (a, b) => a ^ b,
    (a, b) => a ^ b,
  ),
  "<<": shifting(
    arithmetic(
      (a, b) => (b < 31 ? a * (1 << b) : NaN),
      (a, b) => a << capped(b),
    ),
  ),
  ">>": shifting(
    arithmetic(
      (a, b) => (b < 31 ? Math.floor(a / (1 << b)) : NaN),
      (a, b) => a >> capped(b),
    ),
  ),
  "==": (a, b) => equal(a, b),
  "!=": (a, b) => !equal(a, b),
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

export function element(array: Value, index: Value): Value | Fault {
  const items = itemsOf(array);
  if (typeof index === "number" && index >= 0 && index < items.length) return at(items, index);
  return fault("run.bounds", `the index ${index as Integer} is out of bounds: the length is ${items.length}`);
}

export function slice(array: Value, from: Value, to: Value): readonly Value[] | Fault {
  const items = itemsOf(array);
  const [low, high] = [from as Integer, to as Integer];
  if (0 <= low && low <= high && high <= items.length) return items.slice(Number(low), Number(high));
  return fault("run.bounds", `the range ${low}..${high} is out of bounds: the length is ${items.length}`);
}
