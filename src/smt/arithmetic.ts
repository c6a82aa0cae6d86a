import { FALSE, TRUE, ite, not } from "./logic.js";
import { BOOL, INT, REAL, argument, builtin, expectSort, isOp, makeFn, node, once } from "./term.js";
import type { Rational, Sort, Term } from "./term.js";

function gcd(a: bigint, b: bigint): bigint {
  return b === 0n ? (a < 0n ? -a : a) : gcd(b, a % b);
}

export function number(sort: Sort, top: bigint, bottom = 1n): Term {
  if (sort !== INT || bottom !== 1n) return literal(sort, top, bottom);
  const known = once("integers", () => new Map<bigint, Term>());
  const term = known.get(top) ?? literal(sort, top, bottom);
  known.set(top, term);
  return term;
}

function literal(sort: Sort, top: bigint, bottom: bigint): Term {
  const divisor = gcd(top, bottom) * (bottom < 0n ? -1n : 1n);
  const value: Rational = { numerator: top / divisor, denominator: bottom / divisor };
  if (sort !== REAL && (sort !== INT || value.denominator !== 1n))
    throw new Error(`${top}/${bottom} is no ${sort.name}`);
  const label = value.denominator === 1n ? `${value.numerator}` : `${value.numerator}/${value.denominator}`;
  return once(["number", sort.name, label], () => {
    const size = value.numerator < 0n ? -value.numerator : value.numerator;
    const digits = sort === INT ? `${size}` : `(/ ${size}.0 ${value.denominator}.0)`;
    const name = value.numerator < 0n ? `(- ${digits})` : digits;
    return node(makeFn("literal", label, [], sort, { name, value }), []);
  });
}

export const int = (value: number | bigint): Term => number(INT, BigInt(value));
export const real = (value: number): Term => number(REAL, BigInt(value));

function binary(name: string, sort: Sort, build: (a: Term, b: Term) => Term, a: Term, b: Term): Term {
  return node(
    builtin(name, [a.sort, a.sort], sort, (args) => build(argument({ args }, 0), argument({ args }, 1))),
    [a, b],
  );
}

/** The values of two numbers of one sort, where they are literals. */
function literals(a: Term, b: Term): (Rational | undefined)[] {
  if (a.sort !== REAL) expectSort(a, INT);
  return [a.fn.value, expectSort(b, a.sort).fn.value];
}

export function add(a: Term, b: Term): Term {
  const [x, y] = literals(a, b);
  if (x && y) {
    const top = x.numerator * y.denominator + y.numerator * x.denominator;
    return number(a.sort, top, x.denominator * y.denominator);
  }
  if (x) return add(b, a);
  if (y?.numerator === 0n) return a;
  if (y && isOp(a, "+") && argument(a, 1).fn.value) return add(argument(a, 0), add(argument(a, 1), b));
  return binary("+", a.sort, add, a, b);
}

export function subtract(a: Term, b: Term): Term {
  const [, y] = literals(a, b);
  if (y) return add(a, number(b.sort, -y.numerator, y.denominator));
  return a === b ? number(a.sort, 0n) : binary("-", a.sort, subtract, a, b);
}

export const negate = (a: Term): Term => subtract(number(a.sort, 0n), a);

// Folding a chain of squarings would fill the memory, so large products are left to the solver.
const FOLD_LIMIT = 1n << 4096n;
const isSmall = (x: Rational): boolean => x.numerator < FOLD_LIMIT && -x.numerator < FOLD_LIMIT;

export function multiply(a: Term, b: Term): Term {
  const [x, y] = literals(a, b);
  if (x && y && isSmall(x) && isSmall(y)) {
    return number(a.sort, x.numerator * y.numerator, x.denominator * y.denominator);
  }
  return binary("*", a.sort, multiply, a, b);
}

function euclidean(a: bigint, b: bigint): bigint {
  const rest = a % b;
  return rest < 0n ? rest + (b < 0n ? -b : b) : rest;
}

/** Euclidean on integers, exact on reals. */
export function divide(a: Term, b: Term): Term {
  const [x, y] = literals(a, b);
  if (!x || !y || y.numerator === 0n) return binary(a.sort === INT ? "div" : "/", a.sort, divide, a, b);
  if (a.sort === REAL) return number(REAL, x.numerator * y.denominator, x.denominator * y.numerator);
  return int((x.numerator - euclidean(x.numerator, y.numerator)) / y.numerator);
}

export function modulo(a: Term, b: Term): Term {
  const [x, y] = literals(expectSort(a, INT), b);
  if (!x || !y || y.numerator === 0n) return binary("mod", INT, modulo, a, b);
  return int(euclidean(x.numerator, y.numerator));
}

/** `a - b`, when that is a literal whatever the unknowns are. */
export function difference(a: Term, b: Term): Rational | undefined {
  literals(a, b);
  const split = (term: Term): [Term | undefined, Term] => {
    if (term.fn.value) return [undefined, term];
    if (isOp(term, "+") && argument(term, 1).fn.value) return [argument(term, 0), argument(term, 1)];
    return [term, number(term.sort, 0n)];
  };
  const [[left, x], [right, y]] = [split(a), split(b)];
  return left === right ? subtract(x, y).fn.value : undefined;
}

export function atMost(a: Term, b: Term): Term {
  const gap = difference(a, b);
  if (gap) return gap.numerator <= 0n ? TRUE : FALSE;
  return binary("<=", BOOL, atMost, a, b);
}

export const less = (a: Term, b: Term): Term => not(atMost(b, a));
export const minimum = (a: Term, b: Term): Term => ite(atMost(a, b), a, b);
export const maximum = (a: Term, b: Term): Term => ite(atMost(b, a), a, b);

/** A product of two unknowns, or a quotient or remainder by one. */
export function isNonlinear(term: Term): boolean {
  if (term.fn.kind !== "builtin") return false;
  if (isOp(term, "*")) return term.args.every((arg) => !arg.fn.value);
  return ["div", "mod", "/"].includes(term.fn.name) && !argument(term, 1).fn.value;
}
