// Multisets: finite collections in which a value may occur several times. Each operation is given by its counts.
import { add, atMost, int, less, maximum, minimum, subtract } from "./arithmetic.js";
import { countFn, elementSort, equal } from "./equality.js";
import { law } from "./laws.js";
import { and, implies, ite, or } from "./logic.js";
import { contains } from "./membership.js";
import { forall } from "./quantifiers.js";
import { length, nth, operationOf, within } from "./sequences.js";
import { setOperationOf } from "./sets.js";
import { INT, argument, makeFn, node, once, uniqueName, variable } from "./term.js";
import type { Fn, Sort, Term } from "./term.js";

export const multisetSort = (element: Sort): Sort =>
  once(["multiset", element.name], (): Sort => {
    return { name: uniqueName("Multiset"), kind: "multiset", parts: [element], constructors: [] };
  });

export const count = (m: Term, value: Term): Term => node(countFn(m.sort), [m, value]);
export const occursIn = (m: Term, value: Term): Term => less(int(0), count(m, value));
const oneIf = (condition: Term): Term => ite(condition, int(1), int(0));

export function isSubMultiset(a: Term, b: Term): Term {
  const x = variable("x", elementSort(a.sort));
  return forall([x], atMost(count(a, x), count(b, x)));
}

type Combination = "union" | "intersection" | "difference";

const COUNTS: Record<Combination, (a: Term, b: Term) => Term> = {
  union: add,
  intersection: minimum,
  difference: (a, b) => maximum(int(0), subtract(a, b)),
};

export const combineMultisets = (name: Combination, a: Term, b: Term): Term =>
  node(combinationFn(name, a.sort), [a, b]);

function combinationFn(name: Combination, sort: Sort): Fn {
  const axioms = (): Term[] => [
    law([sort, sort, elementSort(sort)], (a, b, x) => {
      const whole = combineMultisets(name, a, b);
      const on = [[count(whole, x)], [whole, count(a, x)], [whole, count(b, x)]];
      return { holds: equal(count(whole, x), COUNTS[name](count(a, x), count(b, x))), on };
    }),
  ];
  return once(["multiset operation", name, sort.name], () =>
    makeFn("declared", name, [sort, sort], sort, { axioms }),
  );
}

/** The items of a sequence, in no order. */
export const toMultiset = (s: Term): Term => node(itemsFn(s.sort), [s]);
const occurrences = (s: Term, value: Term): Term => count(toMultiset(s), value);

/** Whether a term is `to_multiset(s)` or `to_set(s)`, which many sequences have in common. */
export const forgetsOrder = ({ fn, args: [s] }: Term): boolean =>
  s?.sort.kind === "sequence" && (fn === itemsFn(s.sort) || setOperationOf(fn) === "to_set");

function itemsFn(sort: Sort): Fn {
  const element = elementSort(sort);
  const axioms = (): Term[] => [
    law([sort, element], (s, x) => ({
      holds: and(equal(occursIn(toMultiset(s), x), contains(s, x)), atMost(occurrences(s, x), length(s))),
      on: [[occurrences(s, x)], [toMultiset(s), contains(s, x)]],
    })),
    law([sort], (s) => ({ holds: equal(multisetSize(toMultiset(s)), length(s)), on: [[toMultiset(s)]] })),
    // This makes the solver ask whether two sequences that were built in different ways are the same.
    law([sort, sort], (s, t) => ({
      holds: implies(equal(s, t), equal(toMultiset(s), toMultiset(t))),
      on: [[toMultiset(s), toMultiset(t)]],
      sparing: true,
    })),
  ];
  return once(["to_multiset", sort.name], () =>
    makeFn("declared", "to_multiset", [sort], multisetSort(element), {
      axioms,
      axiomsWith: (other) => (other.sort === sort ? countingLaws(other) : []),
    }),
  );
}

/** How often a value occurs in the result of an operation on sequences. */
function countingLaws(operation: Fn): Term[] {
  const name = operationOf(operation);
  if (name === undefined || name === "items") return [];
  const element = elementSort(operation.sort);
  const counted = law([element, ...operation.params], (x, ...args) => {
    const whole = node(operation, args);
    const arg = (i: number): Term => argument({ args }, i);
    const is = (item: Term): Term => oneIf(equal(item, x));
    const times = {
      "[]": () => args.map(is).reduce(add, int(0)),
      "++": () => add(occurrences(arg(0), x), occurrences(arg(1), x)),
      repeat: () => ite(equal(arg(1), x), length(whole), int(0)),
      update: () => {
        const change = subtract(is(arg(2)), is(nth(arg(0), arg(1))));
        return add(occurrences(arg(0), x), ite(within(arg(1), length(arg(0))), change, int(0)));
      },
      slice: () => maximum(int(0), subtract(before(arg(0), arg(2), x), before(arg(0), arg(1), x))),
    }[name]();
    return { holds: equal(occurrences(whole, x), times), on: [[occurrences(whole, x)]] };
  });
  return [counted];
}

/** How often `value` occurs in `s[..index]`. */
function before(s: Term, index: Term, value: Term): Term {
  const params = [s.sort, INT, value.sort] as const;
  const axioms = (): Term[] => [
    law(params, (t, i, x) => {
      const [part, all, last] = [before(t, i, x), occurrences(t, x), add(length(t), int(-1))];
      const is = (at: Term): Term => oneIf(equal(nth(t, at), x));
      const holds = and(
        and(atMost(int(0), part), atMost(part, all)),
        implies(atMost(i, int(0)), equal(part, int(0))),
        implies(atMost(length(t), i), equal(part, all)),
        implies(and(equal(i, int(1)), atMost(i, length(t))), equal(part, is(int(0)))),
        implies(and(equal(i, last), atMost(int(0), i)), equal(part, subtract(all, is(i)))),
      );
      return { holds, on: [[part]] };
    }),
    law([...params, INT], (t, i, x, j) => {
      const [first, second] = [before(t, i, x), before(t, j, x)];
      const isNext = and(equal(j, add(i, int(1))), within(i, length(t)));
      const step = implies(isNext, equal(second, add(first, oneIf(equal(nth(t, i), x)))));
      return { holds: and(implies(atMost(i, j), atMost(first, second)), step), on: [[first, second]] };
    }),
  ];
  const fn = once(["before", s.sort.name], () => makeFn("declared", "count", [...params], INT, { axioms }));
  return node(fn, [s, index, value]);
}

export function multisetSize(m: Term): Term {
  const { sort } = m;
  const fn = once(["multiset size", sort.name], () =>
    makeFn("declared", "size", [sort], INT, {
      axioms: () => sizeLaws(sort),
      axiomsWith: (other) => sizeOfCombination(other, sort),
    }),
  );
  return node(fn, [m]);
}

function sizeLaws(sort: Sort): Term[] {
  const element = elementSort(sort);
  const some = makeFn("declared", "some", [sort], element);
  return [
    law([sort], (m) => {
      const size = multisetSize(m);
      const isInhabited = and(less(int(0), size), occursIn(m, node(some, [m])));
      return { holds: or(equal(size, int(0)), isInhabited), on: [[size]], sparing: true };
    }),
    law([sort, element], (m, x) => ({
      holds: atMost(count(m, x), multisetSize(m)),
      on: [[multisetSize(m), count(m, x)]],
    })),
  ];
}

function sizeOfCombination(operation: Fn, sort: Sort): Term[] {
  const [isUnion, isDifference] = (["union", "difference"] as const).map(
    (name) => operation === combinationFn(name, sort),
  );
  if (!isUnion && !isDifference) return [];
  const extra = makeFn("declared", "extra", [sort, sort], elementSort(sort));
  return [
    law([sort, sort], (a, b) => {
      const [size, first, second] = [multisetSize(node(operation, [a, b])), multisetSize(a), multisetSize(b)];
      if (isUnion) return { holds: equal(size, add(first, second)), on: [[size]] };
      const [common, x] = [multisetSize(combineMultisets("intersection", a, b)), node(extra, [b, a])];
      const takesAll = implies(atMost(count(b, x), count(a, x)), equal(common, second));
      return { holds: and(equal(add(size, common), first), atMost(common, second), takesAll), on: [[size]] };
    }),
  ];
}
