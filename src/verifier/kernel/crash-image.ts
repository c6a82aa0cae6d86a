// The store just after a crash: what the table's rules make of each resource. The rest is lost.
import { FALSE, and, not, or } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import { guarded, type Chunk } from "../assertions/chunk.js";
import { shift } from "../assertions/forms.js";
import { admitted, lawsFor } from "../assertions/laws.js";
import { hasQuality } from "../values/references.js";
import { emptyViews, leastView } from "../values/views.js";
import { anew, instancesIn, produce, receive, unfold } from "./produce.js";
import type { Store } from "./store.js";

const lasts = (chunk: Chunk): boolean => hasQuality(chunk.kind.qualities, "stable");

export function crashImage(store: Store): Store {
  store.session.prover.nextFork = store.facts;
  const before = store.copy({ heap: store.heap.map((chunk) => ({ ...chunk, origins: [chunk] })) });
  for (const chunk of before.heap) if (!lasts(chunk)) unfold(before, chunk);
  const views = emptyViews(store.session.catalog);
  const after = before.copy({ heap: [], views, epoch: store.epoch + 1, justCrashed: true });
  const spent = applyCrashLaws(before, after, false);
  for (const chunk of before.heap) {
    const left = guarded(chunk, not(spent.get(chunk) ?? FALSE));
    if (left.guard === FALSE) continue;
    const { payload } = chunk;
    if (payload?.kind === "afterCrash") {
      const context = { ...payload.context, guard: left.guard, epoch: after.epoch };
      descend(after, [chunk], () => produce(after, { expr: payload.body, context }));
    } else if (lasts(chunk)) {
      descend(after, [chunk], () => receive(after, survivor(before, left)));
    }
  }
  return after;
}

/** Gives, for each chunk, when a law used it up. The `outermost` laws serve only the whole program's crash condition. */
export function applyCrashLaws(before: Store, after: Store, outermost: boolean): Map<Chunk, Term> {
  const spent = new Map<Chunk, Term>();
  const laws = lawsFor(before.session, "crash").filter((law) => law.outermost === outermost);
  for (const chunk of before.heap) {
    for (const law of laws) {
      for (const { context, chunks } of instancesIn(before, law, chunk, true)) {
        if (law.right.kind !== "modal" || !admitted(before.session, law)) continue;
        const { body } = law.right;
        const { condition, inner } = shift(law.right, context);
        const guard = and(context.guard, condition, ...chunks.map((used) => not(spent.get(used) ?? FALSE)));
        for (const used of chunks)
          if (!used.kind.knowledge) spent.set(used, or(spent.get(used) ?? FALSE, guard));
        descend(after, chunks, () => produce(after, { expr: body, context: { ...inner, guard } }));
      }
    }
  }
  return spent;
}

/** Notes where the chunks that `give` adds came from. */
function descend(after: Store, from: readonly Chunk[], give: () => void): void {
  const known = after.heap.length;
  give();
  const origins = from.flatMap((chunk) => chunk.origins ?? []);
  after.heap = after.heap.map((chunk, i) => (i < known ? chunk : { ...chunk, origins }));
}

/** A predicate that is `durable` holds after every crash, and one that is `stable` under `<PCF>`. */
function survivor(before: Store, chunk: Chunk): Chunk {
  const { catalog } = before.session;
  const name = chunk.kind.qualities.includes("durable") ? "PC" : "PCF";
  const context = { ...before.context(), views: new Map([...emptyViews(catalog), ...chunk.views]) };
  const condition = catalog.findModality(name)
    ? shift({ name, typeArgs: [], args: [] }, context).condition
    : FALSE;
  const kept = catalog.table.views.filter((view) => chunk.views.has(view.name));
  return {
    ...anew(guarded(chunk, condition)),
    views: new Map(kept.map((view) => [view.name, leastView(view)])),
  };
}
