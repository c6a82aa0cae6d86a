// Guesses which resources each thread needs, and which part of the crash condition it should answer for.
import { argument } from "../../smt/term.js";
import type { Thread } from "../../typed/expr.js";
import { cellResource } from "../assertions/cells.js";
import { instanceAt, type Chunk } from "../assertions/chunk.js";
import type { Clause } from "../assertions/forms.js";
import type { Duties } from "../kernel/duties.js";
import type { Division, Pick } from "../kernel/plan.js";
import { pick } from "../kernel/produce.js";
import type { Store } from "../kernel/store.js";
import type { Context } from "../values/context.js";
import { isElement } from "../values/locations.js";
import { noteRivalry } from "./advice.js";
import { Footprint, READS, UNTOUCHED, WRITES } from "./footprints.js";

/** A cell goes to the thread that writes it; those that only read it get equal shares. A parent that `continues` is one more reader. */
export function divide(
  store: Store,
  context: Context,
  threads: readonly Thread[],
  continues: boolean,
): Division {
  const footprints = threads.map(({ body }) => new Footprint().add(body, context).close(store.heap, context));
  const picks: Pick[] = [];
  for (const element of new Set(footprints.flatMap(({ elements }) => [...elements]))) {
    const position = argument(element, 1);
    for (const chunk of store.heap) {
      const [key] = chunk.args;
      if (
        chunk.index?.sort !== position.sort ||
        chunk.kind.knowledge ||
        chunk.contents ||
        !key ||
        !isElement(key)
      )
        continue;
      if (instanceAt(chunk, position).args[0] !== element) continue;
      const step: Pick = { kind: "pick", chunk: chunk.id, position };
      picks.push(step);
      pick(store, step);
    }
  }
  const portions = store.heap.flatMap((chunk) => {
    const levels = footprints.map((footprint) => footprint.levelOf(chunk));
    const highest = Math.max(...levels);
    if (chunk.kind.knowledge || chunk.payload || highest === UNTOUCHED) return [];
    const users = levels.filter((level) => level !== UNTOUCHED).length;
    if (chunk.args[0] && highest > READS && (users > 1 || continues))
      noteRivalry(chunk.args[0], { withParent: users === 1, errorsBefore: store.session.diagnostics.length });
    const takers = levels.flatMap((level, thread) => (level === highest ? [thread] : []));
    // A part that stays with the parent says that the cell does not change.
    const parts = takers.length + (highest === READS && (continues || takers.length > 1) ? 1 : 0);
    const isShared = highest < WRITES && chunk.kind.resource?.params.some(({ role }) => role === "share");
    return [
      isShared
        ? { chunk: chunk.id, takers, parts }
        : { chunk: chunk.id, takers: takers.slice(0, 1), parts: 1 },
    ];
  });
  return { picks, portions };
}

/** The conjuncts that are about the thread's own cells alone; and of the rest of its cells, those that the duties lead to. */
export function crashPart(
  context: Context,
  { own, borrowed }: Duties,
  conjuncts: readonly Clause[],
  owned: readonly Chunk[],
  others: readonly Chunk[],
): { conjuncts: Clause[]; cells: Chunk[] } {
  const everything = [...owned, ...others];
  const all = conjuncts.map((clause) => {
    const footprint = new Footprint().add(clause.expr, clause.context).close(everything, clause.context);
    return { clause, chunks: everything.filter((chunk) => footprint.levelOf(chunk) !== UNTOUCHED) };
  });
  const shared = all
    .filter(({ chunks }) => !chunks.every((chunk) => owned.includes(chunk)))
    .flatMap(({ chunks }) => chunks);
  const mine = all.filter(
    ({ chunks }) => chunks.length > 0 && !chunks.some((chunk) => shared.includes(chunk)),
  );
  const covered = new Set(mine.flatMap(({ chunks }) => chunks));

  const footprint = new Footprint();
  for (const clause of [...borrowed, ...own.flatMap(({ before = [], after = [] }) => [...before, ...after])])
    footprint.add(clause.expr, clause.context);
  for (const { recover } of own) footprint.add([recover?.body, recover?.contract], context);
  footprint.close(everything, context);
  const kept = own.flatMap(({ keep = [] }) => keep.map(({ args }) => args[0]));
  const matters = (chunk: Chunk): boolean =>
    footprint.levelOf(chunk) !== UNTOUCHED || kept.includes(chunk.args[0]);
  return {
    conjuncts: mine.map(({ clause }) => clause),
    cells: owned.filter((chunk) => !covered.has(chunk) && cellResource(chunk) && matters(chunk)),
  };
}
