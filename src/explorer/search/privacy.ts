// Private cells: those that the thread which made them has not yet handed to any other, nor to a crash.
//
// What such a cell held before its last write is replaced by one message, `FORGOTTEN`. Only a race or
// a crash can show that message, once the cell is published. If one does, the search starts again
// and forgets nothing.
import { type Cell, lastOf, seenTime, withHistory } from "../memory/memory.js";
import { BOTTOM } from "../memory/view.js";
import { evolved, type State, type Step, type System, type Thread } from "../semantics/state.js";
import { at, type Value } from "../values/value.js";
import { eachCell } from "./footprints.js";

/** By slot, whether a cell is private. */
export type Privacy = readonly boolean[];

export const ALL_PUBLIC: Privacy = [];

/** No value of a program is infinite. */
export const FORGOTTEN: Value = Infinity;

/** The values that a step puts where another thread, or a recovery, may find them. */
function handedOver({ control }: Thread, { event }: Step, privacy: Privacy): Value[] {
  if (control.kind === "done") return [control.value];
  if (control.kind !== "effect") return [];
  if (event.wrote) return privacy[event.slot as number] ? [] : [event.wrote.value];
  const keeps = event.kind === "read" || event.kind === "flush" || event.kind === "alloc";
  return keeps ? [] : [...control.args];
}

export function privacyAfter(privacy: Privacy, thread: Thread, step: Step): Privacy {
  const { cells } = step.state.memory;
  if (step.event.kind === "alloc") {
    const first = step.event.slot as number;
    return cells.map((_, slot) => slot >= first || privacy[slot] === true);
  }
  if (privacy === ALL_PUBLIC || step.decides !== undefined) return privacy;
  const values = handedOver(thread, step, privacy);
  if (values.length === 0) return privacy;
  let after: boolean[] | undefined;
  eachCell(values, (slot) => {
    if (!(after ?? privacy)[slot]) return;
    (after ??= privacy.slice())[slot] = false;
    values.push(lastOf(at(cells, slot)).value);
  });
  return !after ? privacy : after.includes(true) ? after : ALL_PUBLIC;
}

/**
 * The state just after a write to a private cell, less what that overwrote. No persist order is lost:
 * a view that has one of those messages comes from their writer, and so has all that they came after.
 */
export function withoutOverwritten(state: State, slot: number): State {
  const { cells, persisted } = state.memory;
  const cell = at(cells, slot);
  const { time } = at(cell.history, cell.history.length - 2);
  const past = { time, value: FORGOTTEN, store: BOTTOM, order: BOTTOM, attached: false, span: undefined };
  const shorter = withHistory(cell, [past, lastOf(cell)]);
  return evolved(state, state.threads, { cells: cells.with(slot, shorter), persisted });
}

/** Whether the thread, if it used this cell now, could meet what was forgotten. */
export function showsForgotten({ model }: System, thread: Thread, cell: Cell, slot: number): boolean {
  if (cell.status !== "live" || cell.history[0]?.value !== FORGOTTEN) return false;
  const next = cell.history[1];
  return !next || (model.weak(cell.origin.atomic) && seenTime(cell, slot, thread.views.store) < next.time);
}
