import type { Span } from "../../diagnostics/diagnostic.js";
import { CELLS_PER_LINE } from "../../typed/expr.js";
import type { Effect, Origin } from "../machine/code.js";
import { at, cellValue, compound, emptyArray, FREED, UNIT_VALUE, type Value } from "../values/value.js";
import { raise, timeIn, type View } from "./view.js";

export interface Message {
  time: number;
  value: Value;
  /** The store view that an atomic read of it acquires. */
  store: View;
  /** A crash that keeps it keeps this view. On an atomic cell it is the message's flush view too. */
  order: View;
  /** It is a read-modify-write, so nothing may come between it and the message before it. */
  attached: boolean;
  span: Span | undefined;
  /** It is a non-temporal store. */
  streamed?: boolean;
}

export interface Cell {
  origin: Origin;
  /** An `undecided` cell is one that a crash has struck and that nothing has used since. */
  status: "live" | "lost" | "undecided";
  /** Oldest first. For an undecided cell, what it may hold; there the time 0 stands for its loss. */
  history: readonly Message[];
  /** The time of the message that every thread starts from: its allocation, or what a crash left. */
  born: number;
  /** For an undecided cell, the number of crashes before the one that struck it. */
  crash: number;
}

export interface Memory {
  cells: readonly Cell[];
  /** The persist view P. */
  persisted: View;
}

export function lastOf(cell: Cell): Message {
  return cell.history[cell.history.length - 1] as Message;
}

/** The write of a `free` is the last that a cell gets, though a crash may undo it. */
export function isFreed(cell: Cell): boolean {
  return cell.status === "live" && lastOf(cell).value === FREED;
}

/** S(l): the time of the latest message of the cell that a store view has seen. */
export function seenTime(cell: Cell, slot: number, store: View): number {
  return Math.max(timeIn(store, slot), cell.born);
}

/** The index of the last message at or before `time`, or -1. */
export function indexAt(history: readonly Message[], time: number): number {
  let low = 0;
  let high = history.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((history[middle] as Message).time <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export function newCell(origin: Origin, first: Message): Cell {
  return { origin, status: "live", history: [first], born: first.time, crash: 0 };
}

export function withHistory(cell: Cell, history: readonly Message[]): Cell {
  return { origin: cell.origin, status: cell.status, history, born: cell.born, crash: cell.crash };
}

/** The slots of the cells that share a cache line with this one, itself included. */
export function lineOf(cells: readonly Cell[], slot: number): number[] {
  const { line } = at(cells, slot).origin;
  return line ? Array.from({ length: line.size }, (_, place) => slot - line.place + place) : [slot];
}

/** For a cell that is allocated at `time`: a crash keeps all the cells of its line, or none. */
export function wholeLine(order: View, { line }: Origin, slot: number, time: number): View {
  let whole = order;
  for (let place = 0; line && place < line.size; place++)
    whole = raise(whole, slot - line.place + place, time);
  return whole;
}

export const MAX_ARRAY = 100_000;

/** Builds an array, with `allocate` giving the slot of each new cell. */
export function buildArray(
  { label, atomic, shape, packed }: Effect & { kind: "array" },
  length: number,
  values: readonly Value[],
  allocate: (origin: Origin, value: Value) => number,
): Value {
  if (length === 0) return emptyArray(cellValue(allocate({ label, atomic: false }, UNIT_VALUE)));
  const elements = Array.from({ length }, (_, index): Value => {
    const cells = values.map((value, i) => {
      const field = shape?.fields ? `.${at(shape.fields, i)}` : "";
      const origin: Origin = { label: `${label}[${index}]${field}`, atomic: at(atomic, i) };
      if (packed) {
        const offset = index * values.length + i;
        const place = offset % CELLS_PER_LINE;
        origin.line = { place, size: Math.min(CELLS_PER_LINE, length * values.length - offset + place) };
      }
      return cellValue(allocate(origin, value));
    });
    return shape ? compound("record", 0, cells, shape) : at(cells, 0);
  });
  return compound("array", 0, elements);
}
