import { int, maximum } from "../../smt/arithmetic.js";
import { addConstructor, construct, datatypeSort, select, variantOf } from "../../smt/datatypes.js";
import { alternatives } from "../../smt/logic.js";
import { INT, argument, once, type Sort, type Term } from "../../smt/term.js";
import type { ExprOf } from "../../typed/expr.js";

const ELEMENT = 1;
const ints = (...names: string[]): { name: string; sort: Sort }[] =>
  names.map((name) => ({ name, sort: INT }));

export function locationSort(): Sort {
  return once("locations", () => {
    const sort = datatypeSort("Cell");
    addConstructor(sort, "cell", ints("number"));
    addConstructor(sort, "element", ints("array", "index", "field"));
    return sort;
  });
}

export function arrayValueSort(): Sort {
  return once("arrays", () => {
    const sort = datatypeSort("Array");
    addConstructor(sort, "array", ints("id", "length"));
    return sort;
  });
}

// Each allocation in a proof is a different one, so numbering them loses nothing, and lets
// most cells be told apart without the solver.
const issued = (): Set<Term> => once("allocations", () => new Set<Term>());

function nextNumber(): Term {
  const number = int(issued().size);
  issued().add(number);
  return number;
}

/** Whether a cell or an array is spelt with a number that no allocation has had, and so perhaps a later one's. */
export function isForged({ fn, sort, args: [number] }: Term): boolean {
  if (!number || fn.kind !== "constructor" || (sort !== locationSort() && sort !== arrayValueSort()))
    return false;
  return [...alternatives(number).keys()].some((one) =>
    one.fn.kind === "literal" ? !issued().has(one) : one.fn.kind === "builtin",
  );
}

export const newCell = (): Term => construct(locationSort(), 0, [nextNumber()]);

/** For the number of each packed array, how many cells an element has. */
export const packedWidths = (): Map<Term, number> => once("packed arrays", () => new Map<Term, number>());

export function newArray(length: Term, { packed, cells }: ExprOf<"newArray">): Term {
  const number = nextNumber();
  if (packed) packedWidths().set(number, cells.length);
  return construct(arrayValueSort(), 0, [number, length]);
}

export const arrayId = (array: Term): Term => select(array, 0, 0);
export const arrayLength = (array: Term): Term => maximum(select(array, 0, 1), int(0));

export function elementCell(array: Term, index: Term, field: number): Term {
  return construct(locationSort(), ELEMENT, [arrayId(array), index, int(field)]);
}

export function isElement(term: Term): boolean {
  return term.sort === locationSort() && variantOf(term) === ELEMENT;
}

/** The array that a cell is plainly part of; anything else is its own base. */
export const baseOf = (term: Term): Term => (isElement(term) ? argument(term, 0) : term);
