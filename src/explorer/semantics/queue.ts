// Non-temporal stores, which other threads may see out of program order.
//
// In a program that has them, a thread's stores and flushes wait in a queue, and each takes effect as a
// step of its own. A stream can pass, and be passed by, any store to another cell.
import { resume } from "../machine/run.js";
import { type Cell, isFreed, lastOf, lineOf, seenTime } from "../memory/memory.js";
import { type Queued, totalOrderOf, type Views } from "../memory/view.js";
import { at, equal, slotOf, UNIT_VALUE, type Value } from "../values/value.js";
import type { Pending, Request } from "./access.js";
import { type Event, evolved, moved, type State, type Step, type System, type Thread } from "./state.js";

function withQueue(views: Views, queue: readonly Queued[]): Views {
  return { ...views, total: { ...totalOrderOf(views), queue } };
}

function target({ args }: Pick<Request, "args">): number {
  return slotOf(at(args, 0));
}

/** Whether an operation on `slot` has to let an earlier one of its thread go first. */
function waitsFor(cells: readonly Cell[], kind: string, slot: number, earlier: Queued): boolean {
  const before = earlier.effect.kind;
  if (before === "flush") return false;
  if (kind === "write" || kind === "stream")
    return target(earlier) === slot || (kind === "write" && before === "write");
  return lineOf(cells, slot).includes(target(earlier)) || (kind === "clflush" && before === "write");
}

/** No other thread runs, and this one has missed no store: then nothing can tell when its stores are seen. */
function isUnobserved({ threads, memory }: State, thread: Thread): boolean {
  const isSeen = (cell: Cell, slot: number): boolean =>
    cell.status !== "live" || seenTime(cell, slot, thread.views.store) === lastOf(cell).time;
  return threads.every((other) => other === thread || other.waiting > 0) && memory.cells.every(isSeen);
}

/** The steps of a thread, given the steps that it would have with no queue, and those of a queued operation. */
export function stepsWithQueue(
  system: System,
  state: State,
  index: number,
  direct: () => Step[],
  perform: (state: State, request: Queued) => Step[],
): Step[] {
  const thread = at(state.threads, index);
  const { queue } = totalOrderOf(thread.views);
  if (queue.length === 0 && isUnobserved(state, thread)) return direct();
  const releases = queue.flatMap((queued, place) => {
    const waits = (earlier: Queued): boolean =>
      waitsFor(state.memory.cells, queued.effect.kind, target(queued), earlier);
    if (queue.slice(0, place).some(waits)) return [];
    const lighter = moved(thread, thread.control, withQueue(thread.views, queue.toSpliced(place, 1)));
    return perform(evolved(state, state.threads.with(index, lighter)), queued).map((step): Step => {
      const event = { ...step.event, queue: "leaves" as const };
      return { ...step, choice: -1 - place, mover: "none", event };
    });
  });
  const { control } = thread;
  if (control.kind === "effect") return [...ownSteps(system, state, index, control, direct), ...releases];
  return control.kind === "done" && queue.length > 0 ? releases : [...direct(), ...releases];
}

function ownSteps(
  system: System,
  state: State,
  index: number,
  pending: Pending,
  direct: () => Step[],
): Step[] {
  const thread = at(state.threads, index);
  const { queue } = totalOrderOf(thread.views);
  const { cells } = state.memory;
  const { effect, args, span } = pending;
  const local = (result: Value, views: Views, event: Event): Step[] => {
    const next = moved(thread, resume(system.library, pending.frame, result), views);
    return [{ state: evolved(state, state.threads.with(index, next)), choice: 0, mover: "right", event }];
  };
  const isBlocked = (): boolean =>
    queue.some((earlier) => waitsFor(cells, effect.kind, target(pending), earlier));
  switch (effect.kind) {
    case "write":
    case "stream":
    case "flush": {
      const slot = target(pending);
      const cell = at(cells, slot);
      const { kind } = effect;
      if (cell.status !== "live" || isFreed(cell) || (kind === "flush" && !isBlocked())) return direct();
      const views = withQueue(thread.views, [...queue, { effect: { kind }, args, span }]);
      const event: Event =
        kind === "flush"
          ? { kind: "silent" }
          : { kind: "write", span, slot, value: at(args, 1), text: kind, queue: "enters" };
      return local(UNIT_VALUE, views, event);
    }
    case "read":
    case "cas": {
      const slot = target(pending);
      const own = queue.findLast((queued) => queued.effect.kind !== "flush" && target(queued) === slot);
      if (!own) return direct().filter(({ event }) => queue.length === 0 || event.kind !== "update");
      const value = at(own.args, 1);
      if (effect.kind === "cas" && equal(value, at(args, 1))) return [];
      const event: Event = { kind: "read", span, slot, value, text: effect.kind, queue: "forwards" };
      return local(effect.kind === "cas" ? false : value, thread.views, event);
    }
    case "clflush":
      return isBlocked() ? [] : direct();
    case "faa":
    case "free":
    case "fence":
    case "fence_sync":
    case "mfence":
    case "spawn":
    case "call":
      return queue.length > 0 ? [] : direct();
    default:
      return direct();
  }
}
