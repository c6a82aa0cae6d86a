// Which resources of two chunks may be the same. Any position in a range is sound to use; a good one is useful.
import { add, subtract } from "../../smt/arithmetic.js";
import { select, variantOf } from "../../smt/datatypes.js";
import { allEqual } from "../../smt/equality.js";
import { FALSE, and } from "../../smt/logic.js";
import { argument, isOp, type Term } from "../../smt/term.js";
import { instanceAt, keysOf, roleOf, type Chunk } from "./chunk.js";

/** A value of `index` that may make `pattern` equal to `term`. */
function solveFor(index: Term, pattern: Term, term: Term): Term | undefined {
  if (pattern === index) return term;
  const position = pattern.args.findIndex((arg) => arg.variables.includes(index));
  if (position < 0 || pattern.sort !== term.sort) return undefined;
  const part = argument(pattern, position);
  if (pattern.fn.kind === "constructor")
    return solveFor(index, part, select(term, variantOf(pattern), position));
  const other = pattern.args[1 - position];
  if (other && !other.variables.includes(index)) {
    if (isOp(pattern, "+")) return solveFor(index, part, subtract(term, other));
    if (isOp(pattern, "-"))
      return solveFor(index, part, position === 0 ? add(term, other) : subtract(other, term));
  }
  // `&&` and `||` take any number of arguments.
  const target = pattern.fn === term.fn ? term.args[position] : undefined;
  return target && solveFor(index, part, target);
}

/** The index at which the iterated `from` may be the resource `to`. */
export function positionOf(from: Chunk, to: Chunk): Term | undefined {
  const keys = keysOf(to.kind, to.args);
  for (const [i, key] of keysOf(from.kind, from.args).entries()) {
    const target = keys[i];
    const found = from.index && target && !target.hasHoles ? solveFor(from.index, key, target) : undefined;
    if (found) return found;
  }
  return undefined;
}

/** The one resource of `chunk` that may be `wanted`. */
export function instanceFor(chunk: Chunk, wanted: Chunk): { instance: Chunk; position?: Term } | undefined {
  if (!chunk.index) return { instance: chunk };
  const position = positionOf(chunk, wanted);
  return position && { instance: instanceAt(chunk, position), position };
}

export interface Overlap {
  other: Chunk;
  /** When it is in hand, and has the same key. */
  same: Term;
}

export function overlaps(heap: readonly Chunk[], chunk: Chunk): Overlap[] {
  const keys = keysOf(chunk.kind, chunk.args);
  return heap.flatMap((held) => {
    const other = mayBeSame(held, chunk) ? instanceFor(held, chunk)?.instance : undefined;
    const same = other ? and(other.guard, allEqual(keys, keysOf(other.kind, other.args))) : FALSE;
    return other && same !== FALSE ? [{ other, same }] : [];
  });
}

/** A quick way to tell most cells apart, which builds no term. */
export function plainlyDiffer(a: Term | undefined, b: Term | undefined): boolean {
  if (!a || !b || a === b || a.fn.kind !== b.fn.kind) return false;
  if (a.fn.kind === "literal") return true;
  return (
    a.fn.kind === "constructor" && (a.fn !== b.fn || a.args.some((arg, i) => plainlyDiffer(arg, b.args[i])))
  );
}

export const mayBeSame = (a: Chunk, b: Chunk): boolean =>
  a.kind === b.kind && !(roleOf(a.kind, 0) === "key" && plainlyDiffer(a.args[0], b.args[0]));
