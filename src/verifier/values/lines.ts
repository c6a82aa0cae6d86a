// `cache_line(c)`: a number for the cache line of a cell, which is 0 if the cell has its line to itself.
import { add, divide, int, multiply } from "../../smt/arithmetic.js";
import { ite } from "../../smt/logic.js";
import { INT, argument, isOp, makeFn, node, once, type Term } from "../../smt/term.js";
import { CELLS_PER_LINE } from "../../typed/expr.js";
import { packedWidth } from "./elements.js";
import { isElement, locationSort } from "./locations.js";

/** More than the allocations of any one proof, so that no two arrays share a line number. */
const MOST_ARRAYS = 2n ** 32n;

/** A number where the proof saw the allocation, and otherwise unknown. */
export function cacheLine(cell: Term): Term {
  if (isOp(cell, "ite"))
    return ite(argument(cell, 0), cacheLine(argument(cell, 1)), cacheLine(argument(cell, 2)));
  if (cell.fn.kind === "constructor" && !isElement(cell)) return int(0);
  if (!isElement(cell)) return unknownLine(cell);
  const [array, index, field] = [argument(cell, 0), argument(cell, 1), argument(cell, 2)];
  const width = packedWidth(array);
  if (width === undefined) return unknownLine(cell);
  if (width === 0) return int(0);
  const line = divide(add(multiply(int(width), index), field), int(CELLS_PER_LINE));
  // It is odd, and so never 0.
  return add(multiply(int(2n * MOST_ARRAYS), line), add(multiply(int(2), array), int(1)));
}

function unknownLine(cell: Term): Term {
  const simplify = (args: readonly Term[]): Term => cacheLine(argument({ args }, 0));
  const fn = once("cache lines", () => makeFn("declared", "cache_line", [locationSort()], INT, { simplify }));
  return node(fn, [cell]);
}
