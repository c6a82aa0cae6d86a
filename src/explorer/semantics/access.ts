// The steps that read or write a cell.
import { type Control, resume } from "../machine/run.js";
import { type Cell, indexAt, lastOf, type Message, seenTime, withHistory } from "../memory/memory.js";
import { at, equal, FREED, isFault, LIMIT, UNIT_VALUE, type Value } from "../values/value.js";
import { OPERATORS } from "../values/operators.js";
import {
  crashesAhead,
  evolved,
  type Failure,
  moved,
  type State,
  type Step,
  type System,
  type Thread,
} from "./state.js";

export type Pending = Control & { kind: "effect" };

/** An operation on a cell. One with no `frame` was queued, and its thread has since gone on. */
export type Request = Pick<Pending, "effect" | "args" | "span"> & Partial<Pick<Pending, "frame">>;

export function controlAfter(system: System, thread: Thread, { frame }: Request, result: Value): Control {
  return frame ? resume(system.library, frame, result) : thread.control;
}

export function failing(state: State, failure: Failure, slot?: number): Step {
  return { state, choice: 0, mover: "right", event: { kind: "failure", span: failure.span, slot }, failure };
}

interface Access {
  system: System;
  state: State;
  index: number;
  pending: Request;
  slot: number;
  cell: Cell;
  weak: boolean;
}

function read(
  { system, state, index, pending, slot, cell, weak }: Access,
  message: Message,
  result: Value,
): Step {
  const thread = at(state.threads, index);
  const isNews = message.time > seenTime(cell, slot, thread.views.store);
  const views = system.model.read(thread.views, message, cell.origin.atomic, isNews);
  const control = controlAfter(system, thread, pending, result);
  return {
    state: evolved(state, state.threads.with(index, moved(thread, control, views))),
    choice: message.time,
    // A message that a thread may read stays readable, whatever the others do.
    mover: weak ? "right" : "none",
    event: { kind: "read", span: pending.span, slot, read: message, text: pending.effect.kind },
  };
}

function write(access: Access, position: number, value: Value, result: Value): Step {
  const { system, state, index, pending, slot, cell, weak } = access;
  const { span } = pending;
  const thread = at(state.threads, index);
  const [previous, next] = [at(cell.history, position), cell.history[position + 1]];
  const clock = state.clock + 1;
  const time = next ? (previous.time + next.time) / 2 : clock;
  if (time === previous.time || time === next?.time) {
    return failing(state, { code: LIMIT, message: "too many writes land between the same two", span });
  }
  const frees = pending.effect.kind === "free";
  const update = pending.effect.kind === "cas" || pending.effect.kind === "faa";
  const streamed = pending.effect.kind === "stream";
  const atomic = cell.origin.atomic && !frees;
  const { memory } = state;
  const written = system.model.write(thread.views, {
    slot,
    time,
    atomic,
    previous,
    update,
    streamed,
    memory,
  });
  const { views, store, order, persisted = memory.persisted } = written;
  const message: Message = { time, value, store, order, attached: update, span };
  if (streamed) message.streamed = true;
  const cells = state.memory.cells.with(
    slot,
    withHistory(cell, cell.history.toSpliced(position + 1, 0, message)),
  );
  const threads = state.threads.with(
    index,
    moved(thread, controlAfter(system, thread, pending, result), views),
  );
  return {
    state: evolved(state, threads, { cells, persisted }, clock),
    choice: previous.time,
    // Timestamps are dense, so a write that comes early takes no place from a later one. But it
    // could slip ahead of a `free`.
    mover: weak && !update && !system.library.frees && !system.model.totalOrder ? "left" : "none",
    event: {
      kind: update ? "update" : "write",
      span,
      slot,
      read: update ? previous : undefined,
      wrote: message,
    },
    shows: true,
    narrows: next !== undefined || (persisted !== memory.persisted && crashesAhead(system, state)),
  };
}

function stepAt(access: Access, position: number): Step | undefined {
  const { cell, pending, state } = access;
  const message = at(cell.history, position);
  const next = cell.history[position + 1];
  const open = !next || !(next.attached || access.system.model.totalOrder);
  switch (pending.effect.kind) {
    case "write":
    case "stream":
      return open ? write(access, position, at(pending.args, 1), UNIT_VALUE) : undefined;
    case "free":
      return position === cell.history.length - 1 ? write(access, position, FREED, UNIT_VALUE) : undefined;
    case "cas":
      if (!equal(message.value, at(pending.args, 1))) return read(access, message, false);
      return open ? write(access, position, at(pending.args, 2), true) : undefined;
    case "faa": {
      if (!open) return undefined;
      const sum = OPERATORS["+"](message.value, at(pending.args, 1));
      if (isFault(sum)) return failing(state, { ...sum, span: pending.span });
      return write(access, position, sum, message.value);
    }
    default:
      return read(access, message, message.value);
  }
}

/** One step for each message that the access may read or land after, newest first. */
export function accessSteps(
  system: System,
  state: State,
  index: number,
  pending: Request,
  slot: number,
): Step[] {
  const cell = at(state.memory.cells, slot);
  const seen = seenTime(cell, slot, at(state.threads, index).views.store);
  const last = lastOf(cell);
  const racy = system.races && !cell.origin.atomic && seen < last.time;
  if (racy && system.model.racesFail) {
    const message = "this access races with a write of another thread";
    return [failing(state, { code: "run.race", message, span: pending.span, related: last.span }, slot)];
  }
  const weak = system.model.weak(cell.origin.atomic);
  const access = { system, state, index, pending, slot, cell, weak };
  const oldest = weak ? Math.max(0, indexAt(cell.history, seen)) : cell.history.length - 1;
  const steps: Step[] = [];
  for (let position = cell.history.length - 1; position >= oldest; position--) {
    const step = stepAt(access, position);
    if (step) steps.push(racy ? { ...step, race: { slot, span: pending.span, write: last.span } } : step);
  }
  return steps;
}
