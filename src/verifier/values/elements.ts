// The elements of arrays: cells, structs of cells, and arrays within them.
import type { Span } from "../../diagnostics/diagnostic.js";
import { add, difference, int, less } from "../../smt/arithmetic.js";
import { construct } from "../../smt/datatypes.js";
import { equal } from "../../smt/equality.js";
import { TRUE, and, ite } from "../../smt/logic.js";
import { axiom } from "../../smt/quantifiers.js";
import {
  INT,
  apply,
  argument,
  isOp,
  makeFn,
  node,
  once,
  variable,
  type Fn,
  type Term,
} from "../../smt/term.js";
import type { Expr, ExprOf } from "../../typed/expr.js";
import { assemble, layoutOf, leavesOf, type Layout } from "../../typed/layout.js";
import type { Type } from "../../typed/types.js";
import { Refusal } from "../program/refusal.js";
import { typeIn, type Context } from "./context.js";
import { arrayId, arrayLength, arrayValueSort, elementCell, packedWidths } from "./locations.js";
import { sortOf } from "./sorts.js";

/** A resource ranges over one index only, so each inner array is allocated and flushed by itself. */
const MAX_INNER_ARRAYS = 256;

/** The arrays within an element of an allocation, by their place among its leaves. */
type Plan = ReadonlyMap<Term, { length: Term; made: ExprOf<"newArray">; within: Plan }>;

const plans = (): Map<Term, Plan> => once("inner arrays", () => new Map<Term, Plan>());

/** The number of the array at an index and a field of another. No two are alike, and none is an allocation's. */
function innerNumber(): Fn {
  return once("inner number", () => {
    const fn = makeFn("declared", "inner", [INT, INT, INT], INT, { family: "inner number" });
    fn.axioms = (): Term[] => {
      const parts = ["outer", "index", "field"].map((name) => variable(name, INT));
      const number = node(fn, parts);
      const recovered = parts.map((part) =>
        equal(node(makeFn("declared", part.fn.label, [INT], INT), [number]), part),
      );
      return [axiom(parts, and(less(number, int(0)), ...recovered), number)];
    };
    return fn;
  });
}

function planOf(number: Term): Plan | undefined {
  if (number.fn !== innerNumber()) return plans().get(number);
  return planOf(argument(number, 0))?.get(argument(number, 2))?.within;
}

/** The cells in an element of a packed array; 0 for any other array. Unknown, if the proof did not see it made. */
export function packedWidth(number: Term): number | undefined {
  if (number.fn.kind === "literal") return packedWidths().get(number) ?? 0;
  if (number.fn !== innerNumber()) return undefined;
  const made = planOf(argument(number, 0))?.get(argument(number, 2))?.made;
  return made && (made.packed ? made.cells.length : 0);
}

/** The length of the arrays at a field of another. It is the same at every index. */
function innerLength(): Fn {
  return once("inner length", () => {
    const simplify = (args: readonly Term[]): Term => {
      const [outer, field] = [argument({ args }, 0), argument({ args }, 1)];
      const side = (i: number): Term => simplify([argument(outer, i), field]);
      if (isOp(outer, "ite")) return ite(argument(outer, 0), side(1), side(2));
      return planOf(outer)?.get(field)?.length ?? node(fn, args);
    };
    const fn: Fn = makeFn("declared", "len", [INT, INT], INT, { simplify });
    return fn;
  });
}

function innerArray(
  { session: { names } }: Context,
  outer: Term,
  index: Term,
  field: number,
  path: string,
): Term {
  const number = node(innerNumber(), [arrayId(outer), index, int(field)]);
  const array = construct(arrayValueSort(), 0, [number, apply(innerLength(), [arrayId(outer), int(field)])]);
  names.give(array, `${names.show(outer)}[${names.show(index)}]${path}`);
  return array;
}

/** Records what is within the elements of a new array. Gives the same as a fact, for where it has another name. */
export function planInnerArrays(
  array: Term,
  root: ExprOf<"newArray">,
  valueOf: (length: Expr) => Term,
): Term {
  const plan = ({ cells }: ExprOf<"newArray">): Plan =>
    new Map(
      cells.flatMap((made, field) =>
        made.kind === "newArray"
          ? [[int(field), { length: valueOf(made.length), made, within: plan(made) }]]
          : [],
      ),
    );
  const found = plan(root);
  if (found.size === 0) return TRUE;
  plans().set(arrayId(array), found);
  return and(
    ...[...found].map(([field, { length }]) => equal(node(innerLength(), [arrayId(array), field]), length)),
  );
}

/** `element` is already instantiated. Doing that twice would confuse the caller's type parameters with the callee's. */
function layoutIn({ session }: Context, element: Type): Layout {
  const layout = layoutOf(element, (id) => session.catalog.data(id));
  if (!layout) throw new Error("an element is not made of cells");
  return layout;
}

export function elementOf(array: Term, index: Term, element: Type, context: Context): Term {
  return assemble(
    layoutIn(context, typeIn(context, element)),
    ({ type, path }, field) => {
      if (type.kind !== "cell") return innerArray(context, array, index, field, path);
      const cell = elementCell(array, index, field);
      context.session.names.giveField(cell, path);
      return cell;
    },
    ({ type }, fields) => construct(sortOf(context.session.catalog, type), 0, fields),
  );
}

/** One cell of each element in a range of an array. */
export interface CellRange {
  array: Term;
  from: Term;
  to: Term;
  field: number;
  type: Type;
  /** The fields that lead to `array` from the outermost one. */
  within: number[];
}

/** All the cells of a range of elements, those of their inner arrays included. */
export function cellRanges(
  context: Context,
  type: Type,
  whole: Pick<CellRange, "array" | "from" | "to">,
  span: Span,
): CellRange[] {
  let count = 0;
  const rangesOf = (own: Type, range: Omit<CellRange, "field" | "type">): CellRange[] => {
    if (own.kind !== "array") throw new Error("not an array");
    return leavesOf(layoutIn(context, own.element)).flatMap((leaf, field) => {
      if (leaf.type.kind === "cell") return { ...range, field, type: leaf.type };
      const rows = Math.max(0, Number(difference(range.to, range.from)?.numerator ?? Infinity));
      count += rows;
      if (count > MAX_INNER_ARRAYS) {
        const message = `a proof can allocate or flush arrays within elements only for a constant number of elements, and at most ${MAX_INNER_ARRAYS} arrays at once`;
        throw new Refusal("limit.array", message, span);
      }
      return Array.from({ length: rows }, (_, row) => add(range.from, int(row))).flatMap((index) => {
        const array = innerArray(context, range.array, index, field, leaf.path);
        return rangesOf(leaf.type, {
          array,
          from: int(0),
          to: arrayLength(array),
          within: [...range.within, field],
        });
      });
    });
  };
  return rangesOf(typeIn(context, type), { ...whole, within: [] });
}

/** The operation that gives the cells of a range their first value. */
export function allocationOf(root: ExprOf<"newArray">, { within, field }: CellRange): ExprOf<"operation"> {
  const made = [...within, field].reduce<Expr | undefined>(
    (outer, i) => (outer?.kind === "newArray" ? outer.cells[i] : undefined),
    root,
  );
  if (made?.kind !== "operation") throw new Error("an array is made of allocations");
  return made;
}
