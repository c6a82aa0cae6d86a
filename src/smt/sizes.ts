// Which sets are finite, and how many members those have. A set may be infinite, and its size is then 0, so each law
// that relates sizes asks for finiteness.
import { add, atMost, int, less, maximum, subtract } from "./arithmetic.js";
import { elementSort, equal } from "./equality.js";
import { law } from "./laws.js";
import { FALSE, TRUE, and, implies, ite, or } from "./logic.js";
import { length } from "./sequences.js";
import { intersection, lookUp, setOperationOf, store } from "./sets.js";
import { isGround } from "./template.js";
import { BOOL, INT, addInstance, makeFn, node, once, type Fn, type Sort, type Term } from "./term.js";

export const isFinite = (set: Term): Term => node(finiteFn(set.sort), [set]);
export const setSize = (set: Term): Term => node(sizeFn(set.sort), [set]);

/** A member of `a` that is not in `b`, if there is one. */
function extra(a: Term, b: Term): Term {
  const { sort } = a;
  return node(
    once(["extra", sort.name], () => makeFn("declared", "extra", [sort, sort], elementSort(sort))),
    [a, b],
  );
}

const isWithin = (a: Term, b: Term): Term => implies(lookUp(a, extra(a, b)), lookUp(b, extra(a, b)));

/**
 * `subset(a, b)` becomes a quantifier over members, in which the sets themselves may no longer appear. This keeps
 * them in hand for the queries that speak of sizes.
 */
export function compareSizes(a: Term, b: Term): void {
  if (!isGround(a) || !isGround(b)) return;
  const isPart = and(isFinite(b), isWithin(a, b));
  addInstance(finiteFn(a.sort), implies(isPart, isFinite(a)));
  addInstance(sizeFn(a.sort), implies(isPart, atMost(setSize(a), setSize(b))));
}

function finiteFn(sort: Sort): Fn {
  return once(["finite", sort.name], () =>
    makeFn("declared", "finite", [sort], BOOL, {
      axioms: () => [
        law([sort, elementSort(sort), BOOL], (s, x, isIn) => {
          const changed = store(s, x, isIn);
          return { holds: equal(isFinite(changed), isFinite(s)), on: [[changed]] };
        }),
        law([sort, sort], (a, b) => ({
          holds: implies(and(isFinite(b), isWithin(a, b)), isFinite(a)),
          on: [[isFinite(a), isFinite(b)]],
        })),
      ],
      axiomsWith: (other) => lawsFor(other, sort, finiteness),
    }),
  );
}

function sizeFn(sort: Sort): Fn {
  return once(["size", sort.name], () =>
    makeFn("declared", "size", [sort], INT, {
      axioms: () => sizeLaws(sort),
      axiomsWith: (other) => lawsFor(other, sort, sizeOf),
    }),
  );
}

function sizeLaws(sort: Sort): Term[] {
  const element = elementSort(sort);
  const some = makeFn("declared", "some", [sort], element);
  const oneIf = (condition: Term): Term => ite(condition, int(1), int(0));
  return [
    law([sort], (s) => {
      const isInhabited = and(isFinite(s), lookUp(s, node(some, [s])));
      const holds = and(atMost(int(0), setSize(s)), equal(less(int(0), setSize(s)), isInhabited));
      return { holds, on: [[setSize(s)]] };
    }),
    law([sort, element], (s, x) => ({
      holds: and(
        implies(and(isFinite(s), lookUp(s, x)), less(int(0), setSize(s))),
        implies(and(equal(setSize(s), int(1)), lookUp(s, x)), equal(x, node(some, [s]))),
      ),
      on: [[setSize(s), lookUp(s, x)]],
    })),
    law([sort, element, BOOL], (s, x, isIn) => {
      const changed = store(s, x, isIn);
      const size = subtract(add(setSize(s), oneIf(isIn)), oneIf(lookUp(s, x)));
      return { holds: implies(isFinite(s), equal(setSize(changed), size)), on: [[changed]] };
    }),
    law([sort, sort], (a, b) => {
      const isSmaller = or(less(setSize(a), setSize(b)), equal(a, b));
      return { holds: implies(and(isFinite(b), isWithin(a, b)), isSmaller), on: [[setSize(a), setSize(b)]] };
    }),
  ];
}

type About = (result: Term, operands: readonly Term[]) => Term;

function lawsFor(operation: Fn, sort: Sort, about: About): Term[] {
  if (operation.sort !== sort || !setOperationOf(operation)) return [];
  return [
    law(operation.params, (...operands) => {
      const result = node(operation, operands);
      return { holds: about(result, operands), on: [[result]] };
    }),
  ];
}

const finiteness: About = (result, [a = FALSE, b = FALSE]) => {
  switch (setOperationOf(result.fn)) {
    case "empty":
    case "range":
    case "to_set":
      return isFinite(result);
    case "union":
      return equal(isFinite(result), and(isFinite(a), isFinite(b)));
    case "intersection":
      return implies(or(isFinite(a), isFinite(b)), isFinite(result));
    case "difference":
      return implies(isFinite(a), isFinite(result));
    default:
      return TRUE;
  }
};

const sizeOf: About = (result, [a = FALSE, b = FALSE]) => {
  const withCommon = (): Term => add(setSize(result), setSize(intersection(a, b)));
  switch (setOperationOf(result.fn)) {
    case "empty":
      return equal(setSize(result), int(0));
    case "range":
      return equal(setSize(result), maximum(int(0), subtract(b, a)));
    case "to_set":
      return a.sort.kind === "sequence" ? atMost(setSize(result), length(a)) : TRUE;
    case "union":
      return implies(isFinite(result), equal(withCommon(), add(setSize(a), setSize(b))));
    case "difference":
      return implies(isFinite(a), equal(withCommon(), setSize(a)));
    default:
      return TRUE;
  }
};
