import { atMost, less } from "./arithmetic.js";
import { isVariant } from "./datatypes.js";
import { law } from "./laws.js";
import { elementSort, equal } from "./equality.js";
import { FALSE, TRUE, and, implies, ite, not, or } from "./logic.js";
import { forall } from "./quantifiers.js";
import { abstract } from "./template.js";
import { triggersOf } from "./triggers.js";
import { BOOL, INT, argument, builtin, expectSort, isOp, makeFn, node, once, variable } from "./term.js";
import type { Fn, Sort, Term } from "./term.js";

// Sets and maps are the solver's arrays, so that equality on them is extensional. They may be infinite.

type Pointwise = (args: readonly Term[], key: Term) => Term;

const definitions = (): Map<Fn, Pointwise> => once("pointwise", () => new Map<Fn, Pointwise>());
const arg = (args: readonly Term[], index: number): Term => argument({ args }, index);

export function arraySort(key: Sort, value: Sort): Sort {
  const name = `(Array ${key.name} ${value.name})`;
  return once(["array sort", name], (): Sort => ({
    name,
    kind: "array",
    parts: [key, value],
    constructors: [],
  }));
}

export function valueSort(sort: Sort): Sort {
  const value = sort.parts[1];
  if (!value) throw new Error(`${sort.name} is no array`);
  return value;
}

function selectFn(sort: Sort): Fn {
  return builtin("select", [sort, elementSort(sort)], valueSort(sort), (args) =>
    lookUp(arg(args, 0), arg(args, 1)),
  );
}

export function lookUp(array: Term, key: Term): Term {
  expectSort(key, elementSort(array.sort));
  const defined = definitions().get(array.fn);
  if (defined) return defined(array.args, key);
  if (!isOp(array, "store")) return node(selectFn(array.sort), [array, key]);
  return ite(equal(key, argument(array, 1)), argument(array, 2), lookUp(argument(array, 0), key));
}

export function store(array: Term, key: Term, value: Term): Term {
  const params = [array.sort, elementSort(array.sort), valueSort(array.sort)];
  const fn = builtin("store", params, array.sort, (args) => store(arg(args, 0), arg(args, 1), arg(args, 2)));
  return node(fn, [array, key, value]);
}

type Operation =
  "empty" | "range" | "union" | "intersection" | "difference" | "to_set" | "keys" | "comprehension";

export const setOperationOf = (fn: Fn): Operation | undefined =>
  definitions().has(fn) ? (fn.label as Operation) : undefined;

/** An array that is given by its value at each key. `variant` tells apart the definitions that have one label. */
function pointwise(
  label: Operation,
  args: readonly Term[],
  sort: Sort,
  at: Pointwise,
  variant = args[0]?.sort.name,
): Term {
  const fn = once(["pointwise", label, sort.name, variant], () => {
    const params = args.map((term) => term.sort);
    const made = makeFn("declared", label, params, sort);
    definitions().set(made, at);
    made.axioms = (): Term[] => {
      const operands = params.map((param) => variable("x", param));
      const [whole, key] = [node(made, operands), variable("k", elementSort(sort))];
      const item = node(selectFn(sort), [whole, key]);
      const value = at(operands, key);
      // Knowing an operand at some key tells of the result there, too.
      const sources = triggersOf({ variables: [key], body: value, triggers: [] });
      const triggers = [
        [item],
        ...sources.map((source) => (operands.length > 0 ? [whole, ...source] : source)),
      ];
      return [forall([...operands, key], equal(item, value), { triggers })];
    };
    return made;
  });
  return node(fn, args);
}

/** The array that is `value` everywhere. One sort has one such value. */
export const everywhere = (sort: Sort, value: Term): Term => pointwise("empty", [], sort, () => value);

export function setOf(sort: Sort, items: readonly Term[]): Term {
  return items.reduce((set, item) => store(set, item, TRUE), everywhere(sort, FALSE));
}

export function range(from: Term, to: Term): Term {
  const at: Pointwise = (args, key) => and(atMost(arg(args, 0), key), less(key, arg(args, 1)));
  return pointwise("range", [from, to], arraySort(INT, BOOL), at);
}

function combination(label: Operation, combine: (a: Term, b: Term) => Term): (a: Term, b: Term) => Term {
  const at: Pointwise = (args, key) => combine(lookUp(arg(args, 0), key), lookUp(arg(args, 1), key));
  return (a, b) => pointwise(label, [a, b], a.sort, at);
}

export const union = combination("union", or);
export const intersection = combination("intersection", and);
export const setDifference = combination("difference", (a, b) => and(a, not(b)));

export function subset(a: Term, b: Term): Term {
  const key = variable("k", elementSort(a.sort));
  return forall([key], implies(lookUp(a, key), lookUp(b, key)));
}

/** The array whose value at `key`, a variable, is `value`. */
export function comprehension(key: Term, value: Term): Term {
  const { template, args } = abstract([key], [value]);
  const at: Pointwise = (actual, where) => arg(template.instantiate([where], actual), 0);
  const made = pointwise("comprehension", args, arraySort(key.sort, value.sort), at, template.key);
  made.fn.inside ??= (actual): Term[] => template.spellOut([variable(key.fn.label, key.sort)], actual);
  return made;
}

/** The values in a finite collection, given the test for them. */
export function toSet(collection: Term, has: (collection: Term, value: Term) => Term): Term {
  const sort = arraySort(elementSort(collection.sort), BOOL);
  return pointwise("to_set", [collection], sort, (args, key) => has(arg(args, 0), key));
}

/** The keys at which a map's value is of the variant `present`. */
export function keysOf(map: Term, present: number, empty: Term): Term {
  const sort = arraySort(elementSort(map.sort), BOOL);
  const keys = pointwise("keys", [map], sort, (args, key) => isVariant(lookUp(arg(args, 0), key), present));
  const of = (other: Term): Term => node(keys.fn, [other]);
  // As equations between sets, these let the laws of size follow a map's changes.
  keys.fn.axiomsWith ??= (other): Term[] =>
    other.label !== "finite" || other.params[0] !== sort
      ? []
      : [
          equal(of(empty), setOf(sort, [])),
          law([map.sort, elementSort(map.sort), valueSort(map.sort)], (m, k, v) => ({
            holds: equal(of(store(m, k, v)), store(of(m), k, isVariant(v, present))),
            on: [[of(store(m, k, v))]],
          })),
        ];
  return keys;
}
