// Steps that move chunks about without proving an assertion: between threads, round a loop, or out of the way.
import { divide, real } from "../../smt/arithmetic.js";
import { TRUE, and, or } from "../../smt/logic.js";
import { liftViews, type Chunk } from "../assertions/chunk.js";
import { formOf, type FormOf } from "../assertions/forms.js";
import { bind, under, type Context } from "../values/context.js";
import type { Division } from "./plan.js";
import { anew, copyKnowledge, pick, receive } from "./produce.js";
import { valuesFor } from "./scope.js";
import type { Store } from "./store.js";
import { offerOf } from "./take.js";

/** A store with a copy of the knowledge in `store`, or of the part that is `wanted`, and with `owned`. */
export function withKnowledge(
  store: Store,
  owned: readonly Chunk[] = [],
  wanted = (_: Chunk): boolean => true,
): Store {
  const other = store.copy({
    heap: [...store.heap.filter((chunk) => chunk.kind.knowledge && wanted(chunk)), ...owned],
  });
  copyKnowledge(other);
  return other;
}

/** Moves resources out of `store`, and gives one store for each thread. */
export function shareOut(store: Store, threads: number, { picks, portions }: Division): Store[] {
  for (const step of picks) pick(store, step);
  const shares = Array.from({ length: threads }, (): Chunk[] => []);
  for (const { chunk: id, takers, parts } of portions) {
    const receivers = shares.filter((_, thread) => takers.includes(thread));
    for (const chunk of store.named(id)) {
      const isDivisible = chunk.kind.resource?.params.some(({ role }) => role === "share") ?? false;
      if (!Number.isInteger(parts) || parts < Math.max(receivers.length, 1) || (parts > 1 && !isDivisible))
        continue;
      const part = (): Chunk =>
        parts === 1 ? chunk : { ...anew(chunk), share: divide(chunk.share, real(parts)) };
      for (const share of receivers) share.push(part());
      store.replace(chunk, ...(parts > receivers.length ? [part()] : []));
    }
  }
  return shares.map((share) => withKnowledge(store, share));
}

/** Makes the heap that of any round of a loop. A round may open a predicate, change what it hides, and fold it again. */
export function startAnyRound(store: Store, growing?: readonly string[]): void {
  const entry = store.views;
  store.advance(growing);
  const isFolded = (chunk: Chunk): boolean => chunk.contents !== undefined && !chunk.kind.knowledge;
  const lifted = store.heap.map((chunk) =>
    chunk.kind.knowledge ? chunk : liftViews(chunk, entry, store.views),
  );
  store.heap = lifted.filter((chunk) => !isFolded(chunk));
  copyKnowledge(store);
  for (const chunk of lifted.filter(isFolded)) receive(store, anew(chunk));
}

/** Forgetting a chunk is always sound. A guard goes only if the solver shows it. */
export function tidy(store: Store, before: readonly Chunk[]): void {
  if (before === store.heap) return;
  const { drop, sure } = store.search.tidy(store.copy(), before);
  for (const chunk of drop) store.replace(chunk);
  for (const chunk of sure) if (store.proves(chunk.guard)) store.replace(chunk, { ...chunk, guard: TRUE });
}

/** A context for each way in which the search finds a resource in hand, guarded by its being there. */
export function matchesOf(store: Store, goal: FormOf<"exists">): Context[] {
  return store.search.matches(store.copy(), goal).flatMap(({ source, witnesses }) => {
    const context = bind(goal.context, goal.locals, valuesFor(store, goal.context, goal.locals, witnesses));
    const form = formOf(goal.body(context));
    if (form.form !== "chunk") return [];
    const offers = store.named(source.chunk).flatMap((held) => offerOf(store, held, form, source) ?? []);
    return [under(context, or(...offers.map(({ fits, isVisible, agrees }) => and(fits, isVisible, agrees))))];
  });
}
