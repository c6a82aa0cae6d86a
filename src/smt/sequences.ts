import { add, atMost, int, less, maximum, minimum, subtract } from "./arithmetic.js";
import { elementSort, equal, identical, lengthFn, nthFn } from "./equality.js";
import { law } from "./laws.js";
import { and, implies, ite } from "./logic.js";
import { axiom } from "./quantifiers.js";
import { abstract } from "./template.js";
import { INT, argument, expectSort, makeFn, node, once, uniqueName, variable, walk } from "./term.js";
import type { Fn, Sort, Term } from "./term.js";

// Sequences are axiomatised: the solvers' own theories of them mix badly with quantifiers.

/** What a sequence operation gives: a length, and the item at each index within it. */
interface Shape {
  length: (args: readonly Term[]) => Term;
  item?: (args: readonly Term[], index: Term) => Term;
  /** More about the symbol, where those two would not lead the solver to it. */
  laws?: (fn: Fn) => Term[];
}

const shapes = (): Map<Fn, Shape> => once("shapes", () => new Map<Fn, Shape>());
const arg = (args: readonly Term[], index: number): Term => argument({ args }, index);

export const within = (index: Term, size: Term): Term => and(atMost(int(0), index), less(index, size));

export function sequenceSort(element: Sort): Sort {
  return once(["seq", element.name], () => {
    const sort: Sort = { name: uniqueName("Seq"), kind: "sequence", parts: [element], constructors: [] };
    lengthFn(sort).simplify = (args): Term => length(arg(args, 0));
    nthFn(sort).simplify = (args): Term => nth(arg(args, 0), arg(args, 1));
    return sort;
  });
}

export function length(s: Term): Term {
  return shapes().get(s.fn)?.length(s.args) ?? node(lengthFn(s.sort), [s]);
}

export function nth(s: Term, index: Term): Term {
  const position = expectSort(index, INT).fn.value?.numerator;
  const known = isLiteral(s) && position !== undefined ? s.args[Number(position)] : undefined;
  return known ?? node(nthFn(s.sort), [s, index]);
}

type Operation = "[]" | "++" | "update" | "slice" | "repeat" | "items";

export const operationOf = (fn: Fn): Operation | undefined =>
  shapes().has(fn) ? (fn.label as Operation) : undefined;
export const isLiteral = (s: Term): boolean => operationOf(s.fn) === "[]";
export const isConcatenation = (s: Term): boolean => operationOf(s.fn) === "++";

/** `s[index]`, not simplified. */
const itemOf = (s: Term, index: Term): Term => node(nthFn(s.sort), [s, index]);
const isEmpty = (s: Term): Term => equal(length(s), int(0));

function operation(label: Operation, params: Sort[], sort: Sort, shape: Shape): Fn {
  const fn = makeFn("declared", label, params, sort);
  if (label === "slice") fn.axiomsWith = (other): Term[] => (other.sort === sort ? slicesOf(other, fn) : []);
  shapes().set(fn, shape);
  fn.axioms = (): Term[] => {
    const args = params.map((param) => variable("x", param));
    const [s, i] = [node(fn, args), variable("i", INT)];
    const [size, item] = [node(lengthFn(sort), [s]), node(nthFn(sort), [s, i])];
    const axioms = [axiom(args, equal(size, shape.length(args)), s), ...(shape.laws?.(fn) ?? [])];
    if (!shape.item) return axioms;
    const defined = implies(within(i, shape.length(args)), equal(item, shape.item(args, i)));
    // Knowing what an item is made of tells of the item, too.
    const whole = args.length > 0 ? [s] : [];
    const upward = lookUpsAt(i, shape.item(args, i)).map((source) =>
      axiom([...args, i], defined, ...whole, source),
    );
    return [...axioms, axiom([...args, i], defined, item), ...upward];
  };
  return fn;
}

/** The parts of `term` such as `xs[index]` and `a[index]`. */
function lookUpsAt(index: Term, term: Term): Term[] {
  const found: Term[] = [];
  walk(term, (part) => {
    const others = part.args.filter((other) => other !== index);
    const isLookUp = part.fn.kind !== "builtin" && !part.hasQuantifier && others.length < part.args.length;
    if (isLookUp && others.every((other) => !other.variables.includes(index))) found.push(part);
    return part.variables.includes(index);
  });
  return found;
}

function build(label: Operation, args: readonly Term[], sort: Sort, shape: Shape): Term {
  const params = args.map((term) => term.sort);
  return node(
    once(["sequence operation", label, sort.name, args.length], () => operation(label, params, sort, shape)),
    args,
  );
}

export function sequence(sort: Sort, items: readonly Term[]): Term {
  for (const one of items) expectSort(one, elementSort(sort));
  const item = (args: readonly Term[], index: Term): Term =>
    args.reduceRight((rest, value, i) => ite(equal(index, int(i)), value, rest));
  const shape: Shape = { length: (args) => int(args.length), ...(items.length > 0 && { item }) };
  return build("[]", items, sort, { ...shape, laws: literalLaws });
}

function literalLaws(fn: Fn): Term[] {
  if (fn.params.length === 0) {
    return [
      law([fn.sort], (s) => ({
        holds: implies(isEmpty(s), identical([s, node(fn, [])])),
        on: [[length(s)]],
      })),
    ];
  }
  return [
    law(fn.params, (...items) => {
      const s = node(fn, items);
      return { holds: and(...items.map((item, i) => equal(itemOf(s, int(i)), item))), on: [[s]] };
    }),
  ];
}

export function concatenate(a: Term, b: Term): Term {
  expectSort(b, a.sort);
  if (isLiteral(a) && isLiteral(b)) return sequence(a.sort, [...a.args, ...b.args]);
  if (isLiteral(a) && a.args.length === 0) return b;
  if (isLiteral(b) && b.args.length === 0) return a;
  return build("++", [a, b], a.sort, {
    length: (args) => add(length(arg(args, 0)), length(arg(args, 1))),
    item: (args, i) => {
      const split = length(arg(args, 0));
      return ite(less(i, split), nth(arg(args, 0), i), nth(arg(args, 1), subtract(i, split)));
    },
    laws: concatenationLaws,
  });
}

function concatenationLaws(fn: Fn): Term[] {
  const { sort } = fn;
  return [
    law([sort, sort], (a, b) => {
      const s = node(fn, [a, b]);
      return {
        holds: and(implies(isEmpty(a), identical([s, b])), implies(isEmpty(b), identical([s, a]))),
        on: [[s]],
      };
    }),
    law([sort, sort, INT], (a, b, i) => {
      const s = node(fn, [a, b]);
      const holds = implies(within(i, length(b)), equal(itemOf(s, add(i, length(a))), nth(b, i)));
      return { holds, on: [[s, nth(b, i)]], sparing: true };
    }),
  ];
}

export function update(s: Term, index: Term, value: Term): Term {
  return build("update", [s, index, value], s.sort, {
    length: (args) => length(arg(args, 0)),
    item: (args, i) => ite(equal(i, arg(args, 1)), arg(args, 2), nth(arg(args, 0), i)),
    laws: (fn) => [
      law([s.sort, INT, elementSort(s.sort)], (before, i, x) => {
        const after = node(fn, [before, i, x]);
        return { holds: implies(within(i, length(before)), equal(itemOf(after, i), x)), on: [[after]] };
      }),
    ],
  });
}

/** The bounds are clamped to the sequence. */
export function slice(s: Term, from: Term, to: Term): Term {
  const [low, high] = [from.fn.value?.numerator, to.fn.value?.numerator];
  if (isLiteral(s) && low !== undefined && high !== undefined) {
    return sequence(s.sort, s.args.slice(Math.max(0, Number(low)), Math.max(0, Number(high))));
  }
  const start = (args: readonly Term[]): Term => maximum(int(0), arg(args, 1));
  return build("slice", [s, from, to], s.sort, {
    length: (args) => maximum(int(0), subtract(minimum(arg(args, 2), length(arg(args, 0))), start(args))),
    item: (args, i) => nth(arg(args, 0), add(i, start(args))),
    laws: sliceLaws,
  });
}

function sliceLaws(fn: Fn): Term[] {
  const { sort } = fn;
  return [
    law([sort, INT, INT], (s, from, to) => {
      const part = node(fn, [s, from, to]);
      return { holds: implies(equal(length(part), length(s)), identical([part, s])), on: [[part]] };
    }),
    law([sort, INT, INT, INT], (s, from, to, i) => {
      const part = node(fn, [s, from, to]);
      const position = subtract(i, maximum(int(0), from));
      const holds = implies(within(position, length(part)), equal(itemOf(part, position), nth(s, i)));
      return { holds, on: [[part, nth(s, i)]], sparing: true };
    }),
    // A slice of a slice is a slice of the whole.
    law([sort, INT, INT, INT, INT, INT, INT], (s, from, to, innerFrom, innerTo, otherFrom, otherTo) => {
      const [nested, other] = [
        node(fn, [node(fn, [s, from, to]), innerFrom, innerTo]),
        node(fn, [s, otherFrom, otherTo]),
      ];
      const start = (bound: Term): Term => maximum(int(0), bound);
      const isSame = and(
        equal(add(start(from), start(innerFrom)), start(otherFrom)),
        equal(length(nested), length(other)),
      );
      return { holds: implies(isSame, identical([nested, other])), on: [[nested, other]] };
    }),
  ];
}

/** The slices of a concatenation that are one of its sides. A function of sequences then has one value on both. */
function slicesOf(operand: Fn, sliceFn: Fn): Term[] {
  if (operationOf(operand) !== "++") return [];
  return [
    law([operand.sort, operand.sort, INT, INT], (a, b, from, to) => {
      const whole = node(operand, [a, b]);
      const part = node(sliceFn, [whole, from, to]);
      const front = implies(and(atMost(from, int(0)), equal(to, length(a))), identical([part, a]));
      const back = implies(and(equal(from, length(a)), atMost(length(whole), to)), identical([part, b]));
      return { holds: and(front, back), on: [[part]] };
    }),
  ];
}

export function repeat(count: Term, value: Term): Term {
  return build("repeat", [count, value], sequenceSort(value.sort), {
    length: (args) => maximum(int(0), arg(args, 0)),
    item: (args) => arg(args, 1),
  });
}

/** The sequence that has this length and these items. */
export function tabulate(sort: Sort, size: Term, item: (index: Term) => Term): Term {
  const index = variable("i", INT);
  const { template, args } = abstract([index], [size, expectSort(item(index), elementSort(sort))], true);
  const fn = once(["items", template.key], () => {
    const params = args.map((term) => term.sort);
    const made = operation("items", params, sort, {
      length: (actual) => maximum(int(0), arg(template.instantiate([int(0)], actual), 0)),
      item: (actual, at) => arg(template.instantiate([at], actual), 1),
    });
    made.inside = (actual): Term[] => template.spellOut([variable("i", INT)], actual);
    return made;
  });
  return node(fn, args);
}
