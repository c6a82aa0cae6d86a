import type { Span } from "../../diagnostics/diagnostic.js";
import type { Value } from "../values/value.js";

/** A timestamp for each slot. Timestamps are positive, so 0, or no entry, is below every write. */
export type View = readonly number[];

export const BOTTOM: View = [];

export function timeIn(view: View, slot: number): number {
  return slot < view.length ? (view[slot] as number) : 0;
}

export function included(a: View, b: View): boolean {
  if (a === b) return true;
  for (let slot = 0; slot < a.length; slot++) if ((a[slot] as number) > timeIn(b, slot)) return false;
  return true;
}

export function sameView(a: View, b: View): boolean {
  return included(a, b) && included(b, a);
}

/** Gives `a` itself if `b` adds nothing, so that a change shows as a new object. */
export function join(a: View, b: View): View {
  if (included(b, a)) return a;
  const joined: number[] = [];
  const length = Math.max(a.length, b.length);
  for (let slot = 0; slot < length; slot++) joined.push(Math.max(timeIn(a, slot), timeIn(b, slot)));
  return joined;
}

export function raise(view: View, slot: number, time: number): View {
  if (timeIn(view, slot) >= time) return view;
  const raised = view.slice();
  while (raised.length < slot) raised.push(0);
  raised[slot] = time;
  return raised;
}

/** A thread's store view S, flush view F and buffer view B. */
export interface Views {
  store: View;
  flush: View;
  buffer: View;
  total?: TotalOrder;
}

/** A store or a flush that has yet to take effect. */
export interface Queued {
  effect: { kind: "write" | "stream" | "flush" };
  args: Value[];
  span: Span;
}

/** What a thread also has where all stores are in one order, as on x86. */
export interface TotalOrder {
  /** All the stores up to the last that it read or made. */
  top: View;
  /** What its next flush is sure to cover. */
  flushFloor: View;
  queue: readonly Queued[];
}

const NO_ORDER: TotalOrder = { top: BOTTOM, flushFloor: BOTTOM, queue: [] };

export function totalOrderOf(views: Views): TotalOrder {
  return views.total ?? NO_ORDER;
}

/** Every view of a thread, for telling threads apart. */
export function allViews({ store, flush, buffer, total }: Views): View[] {
  return total ? [store, flush, buffer, total.top, total.flushFloor] : [store, flush, buffer];
}

/** What a thread hands to one that it synchronises with: in a total order, all before its last store too. */
export function caughtUp(views: Views): Views {
  const { total } = views;
  if (!total) return views;
  const store = join(views.store, total.top);
  return { ...views, store, total: { ...total, flushFloor: join(total.flushFloor, store) } };
}

export const NO_VIEWS: Views = { store: BOTTOM, flush: BOTTOM, buffer: BOTTOM };

/** What an acquire does, be it a read or the end of a `par`: persist order waits for a fence. */
export function acquire(views: Views, store: View, flush: View): Views {
  const acquired = { store: join(views.store, store), flush: views.flush, buffer: join(views.buffer, flush) };
  return views.total ? { ...acquired, total: views.total } : acquired;
}
