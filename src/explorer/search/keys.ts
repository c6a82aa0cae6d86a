import { indexAt } from "../memory/memory.js";
import { allViews, timeIn, totalOrderOf, type View, type Views } from "../memory/view.js";
import type { State, Thread } from "../semantics/state.js";
import { Writer } from "./writer.js";

export function writeThreads(writer: Writer, { threads, crashes, observer, root }: State): void {
  writer.flag(crashes > 0);
  writer.number(observer);
  writer.value(root);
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

/** The whole state, with each timestamp replaced by its place in its history. */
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

/** Tells apart the states of one transaction that have the same memory. */
export function threadKey(state: State, { control, views, phase }: Thread): string {
  writer.number(state.threads.length);
  writer.number(state.observer);
  writer.number(phase);
  writer.control(control);
  writeQueue(writer, views);
  for (const view of allViews(views)) {
    writer.number(view.length);
    for (const time of view) writer.value(Number.isInteger(time) ? time : BigInt(time * 2 ** 53));
  }
  return writer.take();
}
