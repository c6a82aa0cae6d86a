import { atMost, difference, int, less } from "./arithmetic.js";
import { isVariant, select, variantOf } from "./datatypes.js";
import { FALSE, TRUE, and, implies, ite, not, or } from "./logic.js";
import { axiom } from "./quantifiers.js";
import { BOOL, INT, REAL, apply, argument, builtin, isOp, makeFn, node, once, variable } from "./term.js";
import type { Fn, Sort, Term } from "./term.js";

/** The solver does not know by itself that two of these with the same contents are equal. */
const isAxiomatised = (sort: Sort): boolean => sort.kind === "sequence" || sort.kind === "multiset";

export function equal(a: Term, b: Term): Term {
  if (a === b) return TRUE;
  if (a.sort !== b.sort) throw new Error(`comparing a ${a.sort.name} with a ${b.sort.name}`);
  if (a.sort === BOOL) {
    if (a.fn.kind === "literal") return a === TRUE ? b : not(b);
    if (b.fn.kind === "literal") return equal(b, a);
  }
  const gap = a.sort === INT || a.sort === REAL ? difference(a, b) : undefined;
  if (gap) return gap.numerator === 0n ? TRUE : FALSE;
  const rigid = (term: Term): boolean => term.fn.kind === "constructor" || term.fn.family !== undefined;
  if (rigid(a) && rigid(b)) {
    if (a.fn === b.fn) return allEqual(a.args, b.args);
    if (a.fn.family === undefined || a.fn.family !== b.fn.family) return FALSE;
  }
  for (const [choice, other] of [[a, b] as const, [b, a] as const]) {
    const isValue = (term: Term): boolean => term.fn.kind === "literal" || rigid(term);
    if (isOp(choice, "ite") && isValue(other) && choice.args.slice(1).every(isValue)) {
      return ite(argument(choice, 0), equal(argument(choice, 1), other), equal(argument(choice, 2), other));
    }
    if (other.fn.kind === "constructor" && other.args.some((arg) => isAxiomatised(arg.sort))) {
      const variant = variantOf(other);
      const fields = other.args.map((_, i) => select(choice, variant, i));
      return and(isVariant(choice, variant), allEqual(fields, other.args));
    }
  }
  const own = a.fn.equality ?? b.fn.equality;
  if (own) return a.id < b.id ? own(a, b) : own(b, a);
  const sides = a.id < b.id ? [a, b] : [b, a];
  return isAxiomatised(a.sort) ? node(sameFn(a.sort), sides) : identical(sides);
}

export function allEqual(left: readonly Term[], right: readonly Term[]): Term {
  return and(...left.map((term, i) => equal(term, argument({ args: right }, i))));
}

/** The solver's own `=`. Of sequences and multisets it can be assumed, but seldom shown. */
export function identical(sides: readonly Term[]): Term {
  const simplify = (args: readonly Term[]): Term => {
    const [a, b] = [argument({ args }, 0), argument({ args }, 1)];
    return isAxiomatised(a.sort) ? identical(args) : equal(a, b);
  };
  const { sort } = argument({ args: sides }, 0);
  return sides[0] === sides[1] ? TRUE : node(builtin("=", [sort, sort], BOOL, simplify), sides);
}

export function isEquation(term: Term): boolean {
  return isOp(term, "=") || (term.fn.label === "==" && term.fn.kind === "declared");
}

export function elementSort(sort: Sort): Sort {
  const element = sort.parts[0];
  if (!element) throw new Error(`${sort.name} is no collection`);
  return element;
}

export function lengthFn(sort: Sort): Fn {
  return once(["len", sort.name], () => {
    const s = variable("s", sort);
    const fn = makeFn("declared", "len", [sort], INT);
    fn.axioms = (): Term[] => [axiom([s], atMost(int(0), node(fn, [s])), node(fn, [s]))];
    return fn;
  });
}

export function nthFn(sort: Sort): Fn {
  return once(["nth", sort.name], () => makeFn("declared", "nth", [sort, INT], elementSort(sort)));
}

/** How many times a multiset has a value. */
export function countFn(sort: Sort): Fn {
  return once(["count", sort.name], () => {
    const [m, x] = [variable("m", sort), variable("x", elementSort(sort))];
    const fn = makeFn("declared", "count", [sort, elementSort(sort)], INT);
    fn.axioms = (): Term[] => [axiom([m, x], atMost(int(0), node(fn, [m, x])), node(fn, [m, x]))];
    return fn;
  });
}

/** Sequences that differ do so in length, or at some index; multisets, in the count of some value. */
function differ(a: Term, b: Term): Term {
  const { sort } = a;
  const at = node(
    makeFn("declared", "differ", [sort, sort], sort.kind === "sequence" ? INT : elementSort(sort)),
    [a, b],
  );
  const differIn = (fn: Fn, ...more: Term[]): Term =>
    not(equal(apply(fn, [a, ...more]), apply(fn, [b, ...more])));
  if (sort.kind === "multiset") return differIn(countFn(sort), at);
  const inside = and(atMost(int(0), at), less(at, apply(lengthFn(sort), [a])), differIn(nthFn(sort), at));
  return or(differIn(lengthFn(sort)), inside);
}

/** Extensional equality. */
function sameFn(sort: Sort): Fn {
  return once(["same", sort.name], () => {
    const simplify = (args: readonly Term[]): Term => equal(argument({ args }, 0), argument({ args }, 1));
    const same = makeFn("declared", "==", [sort, sort], BOOL, { simplify });
    same.axioms = (): Term[] => {
      const [a, b] = [variable("a", sort), variable("b", sort)];
      const holds = node(same, [a, b]);
      return [axiom([a, b], and(implies(holds, identical([a, b])), or(holds, differ(a, b))), holds)];
    };
    return same;
  });
}
