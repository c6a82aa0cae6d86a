import { indexAt, lastOf } from "../memory/memory.js";
import { allViews, timeIn, totalOrderOf, type View, type Views } from "../memory/view.js";
import type { State, Thread } from "../semantics/state.js";
import { at } from "../values/value.js";
import { Writer } from "./writer.js";

export function writeThreads(writer: Writer, { threads, crashes, root }: State): void {
  writer.flag(crashes > 0);
  writer.common(root);
  writer.number(threads.length);
  for (const { parent, waiting, phase, control, views } of threads) {
    writer.number(parent === undefined ? 0 : threads.findIndex(({ name }) => name === parent) + 1);
    writer.number(waiting);
    writer.number(phase);
    writer.control(control);
    writeQueue(writer, views);
  }
}

/** Only an x86 program with a `stream` has anything in a queue. */
function writeQueue(writer: Writer, views: Views): void {
  const { queue } = totalOrderOf(views);
  writer.number(queue.length);
  for (const { effect, args } of queue) {
    writer.text(effect.kind);
    for (const arg of args) writer.value(arg);
  }
}

const writer = new Writer((slot) => slot);

/** The whole state but its observer, with each timestamp replaced by its place in its history. */
export function plainKey(state: State): string {
  const { cells, persisted } = state.memory;
  const view = (times: View): void =>
    cells.forEach(({ history }, slot) => writer.number(indexAt(history, timeIn(times, slot)) + 1));
  writeThreads(writer, state);
  writer.number(cells.length);
  for (const { origin, history } of cells) {
    writer.number((origin.atomic ? 1 : 0) + 2 * (origin.line ? origin.line.place + 1 : 0));
    writer.number(history.length);
    for (const { value, attached, store, order, streamed } of history) {
      writer.value(value);
      writer.number((attached ? 1 : 0) + (streamed ? 2 : 0));
      [store, order].forEach(view);
    }
  }
  view(persisted);
  for (const { views } of state.threads) {
    writer.flag(views.total !== undefined);
    allViews(views).forEach(view);
  }
  return writer.take();
}

/**
 * Tells apart the states of one transaction whose cells are the same, but for the private ones at
 * `scribbled`. Of their timestamps only the order counts.
 */
export function threadKey(state: State, thread: Thread, scribbled: readonly number[]): string {
  const { cells, persisted } = state.memory;
  const view = (times: View): void => {
    for (let slot = 0; slot < times.length; slot++) {
      const time = times[slot] as number;
      if (time === 0) continue;
      writer.number(slot + 1);
      if (scribbled.includes(slot)) writer.number(indexAt(at(cells, slot).history, time) + 1);
      else writer.value(Number.isInteger(time) ? time : BigInt(time * 2 ** 53));
    }
    writer.number(0);
  };
  writer.number(state.threads.length);
  writer.number(state.observer);
  writer.number(thread.phase);
  writer.control(thread.control);
  writer.number(scribbled.length);
  for (const slot of scribbled) {
    const { value, attached, store, order } = lastOf(at(cells, slot));
    writer.number(slot);
    writer.value(value);
    writer.flag(attached);
    view(store);
    view(order);
  }
  writeQueue(writer, thread.views);
  writer.flag(thread.views.total !== undefined);
  allViews(thread.views).forEach(view);
  view(persisted);
  return writer.take();
}
