// States that no step or crash can tell apart get one key.
import { leastCut } from "../memory/cuts.js";
import {
  type Cell,
  indexAt,
  isFreed,
  lastOf,
  lineOf,
  type Message,
  seenTime,
  withHistory,
} from "../memory/memory.js";
import { join, raise, sameView, timeIn, totalOrderOf, type View } from "../memory/view.js";
import { crashesAhead, evolved, type State, type System } from "../semantics/state.js";
import { at, equal, FREED } from "../values/value.js";
import { writeThreads } from "./keys.js";
import type { Symmetry } from "./symmetry.js";
import { Writer } from "./writer.js";

/** The time that every running thread has seen. One that waits will take over the views of one that runs. */
function seenByAll({ threads }: State, cell: Cell, slot: number): number {
  let time = lastOf(cell).time;
  for (const { waiting, views } of threads) {
    if (waiting === 0) time = Math.min(time, seenTime(cell, slot, views.store));
  }
  return time;
}

function oldestReadable(system: System, state: State, cell: Cell, slot: number): number {
  const { model } = system;
  const { atomic } = cell.origin;
  // Where a race is a failure, it is all that can come of reading an older message.
  const racy = !atomic && model.racesFail && system.races;
  if (!model.weak(atomic) || racy || isFreed(cell)) return cell.history.length - 1;
  return Math.max(0, indexAt(cell.history, seenByAll(state, cell, slot)));
}

/** Closes the persist view, and drops the messages that no thread can read and no crash can leave. */
export function forget(system: System, state: State): State {
  const { memory } = state;
  const crashes = crashesAhead(system, state);
  const persisted = crashes ? leastCut(memory.cells, memory.persisted) : memory.persisted;
  let cells: Cell[] | undefined;
  for (let slot = 0; slot < memory.cells.length; slot++) {
    const cell = memory.cells[slot] as Cell;
    if (cell.status !== "live" || cell.history.length === 1) continue;
    const kept = crashes ? indexAt(cell.history, timeIn(persisted, slot)) : Infinity;
    const oldest = Math.min(kept, oldestReadable(system, state, cell, slot));
    if (oldest > 0) (cells ??= memory.cells.slice())[slot] = withHistory(cell, cell.history.slice(oldest));
  }
  if (!cells && persisted === memory.persisted) return state;
  return evolved(state, state.threads, { cells: cells ?? memory.cells, persisted });
}

/**
 * The cell less each message that only repeats the one before it, where nothing can ever come between
 * the two. A loop that writes one value again and again then comes back to its state.
 */
function withoutEchoes(system: System, state: State, cell: Cell, slot: number): Cell {
  const { history, origin } = cell;
  if (history.length < 2) return cell;
  const repeats = ({ value }: Message, i: number): boolean =>
    i > 0 && value !== FREED && equal(value, at(history, i - 1).value);
  if (cell.status !== "live" || !history.some(repeats)) return cell;
  const viewsCount = system.model.weak(origin.atomic) || (system.races && !origin.atomic);
  const settled = viewsCount ? seenByAll(state, cell, slot) : Infinity;
  const merged: Message[] = [];
  history.forEach((message, i) => {
    const { time, attached, store, order } = message;
    const first = merged.at(-1);
    const alike =
      first && repeats(message, i) && sameView(order, first.order) && message.streamed === first.streamed;
    if (alike && (time <= settled || (attached && sameView(store, raise(first.store, slot, time))))) {
      merged[merged.length - 1] = { ...first, store };
    } else {
      merged.push(message);
    }
  });
  return withHistory(cell, merged);
}

/** A cell that is not weak has no choice of messages, but a thread that has missed its last one races. */
function mayRaceOn(system: System, state: State, cell: Cell, slot: number): boolean {
  return system.races && !cell.origin.atomic && seenByAll(state, cell, slot) < lastOf(cell).time;
}

/** A cell on which views can differ, and the place in its history below which they cannot. */
interface Axis {
  slot: number;
  cell: Cell;
  floor: number;
}

/**
 * Numbers cells in the order in which they are reached, leaves out the rest, and writes a view only
 * as far as it says more than everyone knows.
 */
export class CanonicalKeys {
  private readonly writer: Writer;
  private numbers = new Int32Array(0);
  private reached: number[] = [];

  constructor(
    private readonly system: System,
    private readonly symmetry?: Symmetry,
  ) {
    this.writer = new Writer((slot) => this.reach(slot), symmetry?.codeNumber);
  }

  private reach(slot: number): number {
    const known = this.numbers[slot] as number;
    return known >= 0 ? known : (this.numbers[slot] = this.reached.push(slot) - 1);
  }

  /** The state must have been through `forget`. Its observer is left out. */
  of(named: State): string {
    const { writer, system, symmetry } = this;
    const state = symmetry?.sorted(named) ?? named;
    const crashes = crashesAhead(system, state);
    const { totalOrder } = system.model;
    const { cells, persisted } = state.memory;
    if (this.numbers.length < cells.length) this.numbers = new Int32Array(cells.length * 2);
    this.numbers.fill(-1, 0, cells.length);
    this.reached = [];
    for (let slot = 0; slot < system.globalCells; slot++) this.reach(slot);
    writeThreads(writer, state);

    const storeAxes: Axis[] = [];
    const orderAxes: Axis[] = [];
    const undecided: Axis[] = [];
    const readable: Message[] = [];
    const ordered: Message[] = [];
    // The loop also meets the cells that it reaches on the way.
    for (const slot of this.reached) {
      const cell = withoutEchoes(system, state, cells[slot] as Cell, slot);
      const { history, status, origin } = cell;
      const mayRace = status === "live" && mayRaceOn(system, state, cell, slot);
      // Most cells hold one message, which no crash can lose.
      const only = status === "live" && history.length === 1 ? history[0] : undefined;
      if (only && !mayRace && !totalOrder && (!crashes || only.time <= timeIn(persisted, slot))) {
        writer.flag(origin.atomic);
        writer.value(only.value);
        if (origin.atomic) readable.push(only);
        continue;
      }
      writer.number(2 + history.length * 4 + (status === "undecided" ? 2 : 0) + (origin.atomic ? 1 : 0));
      for (const { value } of history) writer.value(value);
      if (totalOrder) this.line(cells, slot, history);
      if (status === "undecided") {
        writer.flag(history[0]?.time === 0);
        undecided.push({ slot, cell, floor: 0 });
      }
      if (status !== "live") continue;

      const last = history.length - 1;
      const oldest = oldestReadable(system, state, cell, slot);
      const kept = crashes ? indexAt(history, timeIn(persisted, slot)) : last;
      writer.number(oldest * 2 + (mayRace ? 1 : 0));
      writer.number(kept + 1);
      if (oldest < last || mayRace) storeAxes.push({ slot, cell, floor: Math.min(oldest, last - 1) });
      if (kept < last) orderAxes.push({ slot, cell, floor: kept });
      for (let i = Math.min(oldest, kept + 1); i <= last; i++) {
        const message = history[i] as Message;
        // In a total order nothing lands between two messages, and only a newer one tells a reader anything.
        if (i > oldest && !totalOrder) writer.flag(message.attached);
        if (totalOrder ? i > oldest : i >= oldest && origin.atomic) readable.push(message);
        if (i > kept) ordered.push(message);
      }
    }

    if (storeAxes.length > 0) {
      for (const { views } of state.threads) this.view(views.store, storeAxes);
      for (const { store } of readable) this.view(store, storeAxes);
    }
    if (orderAxes.length > 0 && !system.model.flushWaits) {
      const hidden = this.unreachable(state);
      const order = (view: View): void => this.view(through(hidden, view), orderAxes);
      for (const { views } of state.threads) [views.flush, views.buffer].forEach(order);
      for (const message of ordered) order(message.order);
    }
    if (totalOrder) {
      for (const { views } of state.threads) {
        const { top, flushFloor } = totalOrderOf(views);
        this.view(join(top, views.store), storeAxes);
        for (const view of [top, flushFloor]) this.view(join(view, views.store), orderAxes);
      }
      for (const { store } of readable) this.view(store, orderAxes);
    }
    if (!system.model.flushWaits) {
      for (const { cell } of undecided) {
        const siblings = undecided.filter((other) => other.cell.crash === cell.crash);
        writer.number(undecided.indexOf(siblings[0] as Axis));
        for (const { order } of cell.history) this.demands(order, siblings);
      }
    }
    return writer.take();
  }

  /** Whoever reaches a cell can flush its whole cache line, so the other cells in that count too. */
  private line(cells: readonly Cell[], slot: number, history: readonly Message[]): void {
    const mates = lineOf(cells, slot);
    this.writer.number(mates.length);
    if (mates.length === 1) return;
    for (const mate of mates) this.writer.number(this.reach(mate));
    for (const { streamed } of history) this.writer.flag(streamed === true);
  }

  /** Writes only the entries above their floors, since most are not. */
  private view(view: View, axes: readonly Axis[]): void {
    for (let i = 0; i < axes.length; i++) {
      const { slot, cell, floor } = axes[i] as Axis;
      const time = timeIn(view, slot);
      const place = time === 0 ? -1 : indexAt(cell.history, time);
      if (place <= floor) continue;
      this.writer.number(i + 1);
      this.writer.number(place);
    }
    this.writer.number(0);
  }

  /** For each undecided cell, how many of its options the view rules out. */
  private demands(view: View, axes: readonly Axis[]): void {
    for (const { slot, cell } of axes) {
      const time = timeIn(view, slot);
      const place = indexAt(cell.history, time);
      this.writer.number(cell.history[place]?.time === time ? place : place + 1);
    }
  }

  /** The cells that nothing reaches, but that may still order others at a crash. */
  private unreachable({ memory: { cells, persisted } }: State): Axis[] {
    const axes: Axis[] = [];
    cells.forEach((cell, slot) => {
      if (this.numbers[slot] !== -1 || cell.status !== "live") return;
      const pending = ({ time, order }: Message): boolean =>
        order.length > 0 && time > timeIn(persisted, slot);
      if (cell.history.some(pending)) axes.push({ slot, cell, floor: 0 });
    });
    return axes;
  }
}

/** The view with all that it implies by way of cells that nobody can write again. */
function through(hidden: readonly Axis[], view: View): View {
  let [before, after]: [View | undefined, View] = [undefined, view];
  while (after !== before) {
    before = after;
    for (const { slot, cell } of hidden) {
      for (const { time, order } of cell.history) if (time <= timeIn(after, slot)) after = join(after, order);
    }
  }
  return after;
}
