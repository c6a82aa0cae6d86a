import { divide, real } from "../../smt/arithmetic.js";
import type { Thread } from "../../typed/expr.js";
import type { Chunk } from "../heap/chunk.js";
import type { State } from "../heap/state.js";
import { Footprint, READS, UNTOUCHED, WRITES } from "./footprints.js";

const isDivisible = ({ kind }: Chunk): boolean =>
  kind.resource?.params.some(({ role }) => role === "share") ?? false;
const part = (chunk: Chunk, parts: number): Chunk => ({ ...chunk, share: divide(chunk.share, real(parts)) });

/**
 * Takes out of `state` what each thread plainly needs. A cell goes to the thread that writes it; those
 * that only read it get equal shares. If the parent `continues`, it counts as one more reader.
 */
export function inferShares(state: State, threads: readonly Thread[], continues: boolean): Chunk[][] {
  const context = state.context();
  const footprints = threads.map(({ body }) => new Footprint().add(body, context).close(state.heap, context));
  const shares = threads.map((): Chunk[] => []);
  for (const chunk of state.heap) {
    if (chunk.kind.knowledge || chunk.payload) continue;
    const levels = footprints.map((footprint) => footprint.levelOf(chunk));
    const highest = Math.max(...levels);
    if (highest === UNTOUCHED) continue;
    const takers = shares.filter((_, i) => levels[i] === highest);
    const parts = takers.length + (continues && highest === READS ? 1 : 0);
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
