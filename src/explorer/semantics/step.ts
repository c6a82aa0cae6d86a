// The small-step semantics: all that one thread can do next.
import type { Effect, Origin } from "../machine/code.js";
import { resume, start, unpause } from "../machine/run.js";
import { allocateArray } from "../memory/arrays.js";
import { decide } from "../memory/lazy.js";
import { isFreed, lastOf, newCell, wholeLine } from "../memory/memory.js";
import type { Persistence } from "../memory/models.js";
import { acquire, caughtUp } from "../memory/view.js";
import { at, cellValue, isFault, slotOf, UNIT_VALUE, type Value } from "../values/value.js";
import { accessSteps, controlAfter, failing, type Pending, type Request } from "./access.js";
import { inputSteps } from "./input.js";
import { stepsWithQueue } from "./queue.js";
import {
  crashesAhead,
  type Event,
  evolved,
  moved,
  newThread,
  type State,
  type Step,
  type System,
} from "./state.js";

export function stepsOf(system: System, state: State, index: number): Step[] {
  if (!system.library.operations.has("stream")) return directSteps(system, state, index);
  const direct = (): Step[] => directSteps(system, state, index);
  return stepsWithQueue(system, state, index, direct, (from, queued) =>
    cellSteps(system, from, index, queued),
  );
}

function directSteps(system: System, state: State, index: number): Step[] {
  const thread = at(state.threads, index);
  const { control } = thread;
  switch (control.kind) {
    case "fault":
      return [
        failing(state, { code: control.fault.code, message: control.fault.message, span: control.span }),
      ];
    case "pause": {
      const threads = state.threads.with(
        index,
        moved(thread, unpause(system.library, control.frame), thread.views),
      );
      return [{ state: evolved(state, threads), choice: 0, mover: "both", event: { kind: "silent" } }];
    }
    case "done":
      return thread.phase === 0
        ? [exit(system, state, index)]
        : system.driver.finish(state, index, control.value);
    case "effect":
      return effectSteps(system, state, index, control);
  }
}

function effectSteps(system: System, state: State, index: number, pending: Pending): Step[] {
  const { effect, span } = pending;
  const before = { views: at(state.threads, index).views, persisted: state.memory.persisted };
  switch (effect.kind) {
    case "alloc":
    case "array":
      return [allocate(system, state, index, pending, effect)];
    case "call": {
      const instead = system.driver.intercept?.(state, index, effect.callee, pending.args, span) ?? [];
      return instead.length > 0
        ? instead
        : [persist(system, state, index, pending, before, { kind: "silent" })];
    }
    case "input":
      return inputSteps(system, state, index, pending);
    case "spawn":
      return [spawn(system, state, index, pending, effect)];
    case "fence":
    case "fence_sync": {
      const after = system.model.fence(before, effect.kind === "fence_sync");
      return [persist(system, state, index, pending, after, { kind: "fence", span, text: effect.kind })];
    }
    case "mfence": {
      const after = (system.model.mfence ?? unsupported)(before);
      return [persist(system, state, index, pending, after, { kind: "fence", span, text: effect.kind })];
    }
    case "read":
    case "write":
    case "cas":
    case "faa":
    case "free":
    case "stream":
    case "clflush":
    case "flush":
      return cellSteps(system, state, index, pending);
  }
}

function unsupported(): never {
  throw new Error("this memory model has no x86 operations");
}

function cellSteps(system: System, state: State, index: number, pending: Request): Step[] {
  const { effect, span } = pending;
  const slot = slotOf(at(pending.args, 0));
  const cell = at(state.memory.cells, slot);
  if (cell.status === "undecided") return decisions(state, slot);
  if (cell.status === "lost") {
    return [failing(state, { code: "run.lost", message: "this uses a cell that a crash lost", span }, slot)];
  }
  if (isFreed(cell)) {
    const message = `this ${effect.kind === "free" ? "frees" : "uses"} a cell that has been freed`;
    return [failing(state, { code: "run.freed", message, span, related: lastOf(cell).span }, slot)];
  }
  if (effect.kind !== "flush" && effect.kind !== "clflush")
    return accessSteps(system, state, index, pending, slot);
  const { cells, persisted } = state.memory;
  const before = { views: at(state.threads, index).views, persisted };
  const after = (system.model[effect.kind] ?? unsupported)(before, slot, cells);
  return [persist(system, state, index, pending, after, { kind: "flush", span, slot, text: effect.kind })];
}

/** One step for each thing that the crash may have left in an undecided cell. Oldest first, for short runs. */
export function decisions(state: State, slot: number): Step[] {
  const { history, crash } = at(state.memory.cells, slot);
  return history.map((option) => ({
    state: evolved(state, state.threads, decide(state.memory, slot, option)),
    choice: option.time,
    mover: "right",
    event: { kind: "silent", slot },
    narrows: true,
    decides: crash,
  }));
}

function persist(
  system: System,
  state: State,
  index: number,
  pending: Request,
  after: Persistence,
  event: Event,
): Step {
  const thread = at(state.threads, index);
  const control = controlAfter(system, thread, pending, UNIT_VALUE);
  const threads = state.threads.with(index, moved(thread, control, after.views));
  const changed = after.persisted !== state.memory.persisted;
  const memory = changed ? { cells: state.memory.cells, persisted: after.persisted } : state.memory;
  const crashes = crashesAhead(system, state);
  const narrows = changed && crashes;
  // The sooner a waiting flush comes, the less it persists; the later a `fence_sync`, the less it rules out.
  const waits = event.kind === "flush" && system.model.flushWaits && crashes;
  const usual = waits ? "left" : narrows ? "right" : "both";
  // A flush that came early could slip ahead of a `free`.
  const pinned = event.kind === "flush" && system.library.frees;
  const mover = !pinned ? usual : usual === "left" ? "none" : "right";
  return { state: evolved(state, threads, memory), choice: 0, mover, event, narrows };
}

function allocate(
  system: System,
  state: State,
  index: number,
  { args, span, frame }: Pending,
  effect: Effect & { kind: "alloc" | "array" },
): Step {
  const thread = at(state.threads, index);
  const cells = state.memory.cells.slice();
  const time = state.clock + 1;
  const add = (origin: Origin, value: Value): number => {
    const { store, order: after } = system.model.allocate(thread.views, origin.atomic);
    const order = wholeLine(after, origin, cells.length, time);
    return cells.push(newCell(origin, { time, value, store, order, attached: false, span })) - 1;
  };
  const result =
    effect.kind === "alloc" ? cellValue(add(effect.origin, at(args, 0))) : allocateArray(effect, args, add);
  if (isFault(result)) return failing(state, { code: result.code, message: result.message, span });
  const threads = state.threads.with(
    index,
    moved(thread, resume(system.library, frame, result), thread.views),
  );
  return {
    state: evolved(state, threads, { cells, persisted: state.memory.persisted }, time),
    choice: 0,
    mover: "both",
    event: {
      kind: "alloc",
      span,
      slot: state.memory.cells.length,
      text: effect.kind === "array" ? effect.label : undefined,
    },
  };
}

function spawn(
  system: System,
  state: State,
  index: number,
  pending: Pending,
  effect: Effect & { kind: "spawn" },
): Step {
  const thread = at(state.threads, index);
  const children = effect.threads.map((code, i) => {
    const captured = code.captures.map((register) => at(pending.frame.registers, register));
    const control = start(system.library, code, [], captured);
    const name = `${thread.name}.${thread.spawned + i + 1}`;
    return newThread(name, control, 0, caughtUp(thread.views), effect.join ? thread.name : undefined);
  });
  const parent = {
    ...thread,
    control: effect.join ? pending : resume(system.library, pending.frame, UNIT_VALUE),
    waiting: effect.join ? children.length : 0,
    spawned: thread.spawned + children.length,
  };
  const threads = [...state.threads.with(index, parent), ...children].sort((a, b) =>
    a.name < b.name ? -1 : 1,
  );
  const event: Event = {
    kind: "spawn",
    span: pending.span,
    text: children.map(({ name }) => name).join(", "),
  };
  return { state: evolved(state, threads), choice: 0, mover: "left", event };
}

/** A branch of a `par` hands its views to its parent, and the last one wakes it. */
export function exit(system: System, state: State, index: number): Step {
  const { parent: parentName, views } = at(state.threads, index);
  let event: Event = { kind: "silent" };
  const threads = state.threads.toSpliced(index, 1).map((thread) => {
    if (thread.name !== parentName) return thread;
    const pending = thread.control as Pending;
    const waiting = thread.waiting - 1;
    if (waiting === 0) event = { kind: "end", span: pending.span, text: parentName };
    const control = waiting > 0 ? pending : resume(system.library, pending.frame, UNIT_VALUE);
    return { ...thread, control, waiting, views: acquire(thread.views, caughtUp(views).store, views.flush) };
  });
  return { state: evolved(state, threads), choice: 0, mover: "left", event };
}
