import { divide, real } from "../../smt/arithmetic.js";
import { equal } from "../../smt/equality.js";
import { not } from "../../smt/logic.js";
import { argument, type Term } from "../../smt/term.js";
import type { Thread } from "../../typed/expr.js";
import { guarded, instanceAt, type Chunk } from "../heap/chunk.js";
import type { State } from "../heap/state.js";
import { isElement } from "../values/locations.js";
import { Footprint, READS, UNTOUCHED, WRITES } from "./footprints.js";

const isDivisible = ({ kind }: Chunk): boolean =>
  kind.resource?.params.some(({ role }) => role === "share") ?? false;
const part = (chunk: Chunk, parts: number): Chunk => ({ ...chunk, share: divide(chunk.share, real(parts)) });

/** Makes one element of a range a chunk of its own. */
function carveOut(state: State, element: Term): void {
  for (const chunk of state.heap) {
    const [key] = chunk.args;
    if (!chunk.index || chunk.kind.knowledge || chunk.contents || !key || !isElement(key)) continue;
    const position = argument(element, 1);
    const single = instanceAt(chunk, position);
    if (single.args[0] === element)
      state.replace(chunk, guarded(chunk, not(equal(chunk.index, position))), single);
  }
}

/**
 * Takes out of `state` what each thread plainly needs. A cell goes to the thread that writes it; those
 * that only read it get equal shares. If the parent `continues`, it counts as one more reader.
 */
export function inferShares(state: State, threads: readonly Thread[], continues: boolean): Chunk[][] {
  const context = state.context();
  const footprints = threads.map(({ body }) => new Footprint().add(body, context).close(state.heap, context));
  for (const element of new Set(footprints.flatMap(({ elements }) => [...elements])))
    carveOut(state, element);
  const shares = threads.map((): Chunk[] => []);
  for (const chunk of state.heap) {
    if (chunk.kind.knowledge || chunk.payload) continue;
    const levels = footprints.map((footprint) => footprint.levelOf(chunk));
    const highest = Math.max(...levels);
    if (highest === UNTOUCHED) continue;
    const takers = shares.filter((_, i) => levels[i] === highest);
    // A part that stays with the parent says that the cell does not change.
    const parts = takers.length + (highest === READS && (continues || takers.length > 1) ? 1 : 0);
    if (parts > 1 && highest < WRITES && isDivisible(chunk)) {
      for (const taker of takers) taker.push(part(chunk, parts));
      state.replace(chunk, ...(parts > takers.length ? [part(chunk, parts)] : []));
    } else {
      takers[0]?.push(chunk);
      state.replace(chunk);
    }
  }
  return shares;
}
