import type { Span } from "../../diagnostics/diagnostic.js";
import type { ThreadStep } from "../../diagnostics/execution.js";
import type { FunctionDecl } from "../../typed/program.js";
import type { Library } from "../machine/compile.js";
import type { Control } from "../machine/run.js";
import type { Memory, Message } from "../memory/memory.js";
import type { MemoryModel } from "../memory/models.js";
import { NO_VIEWS, type Views } from "../memory/view.js";
import type { Value } from "../values/value.js";

export interface Thread {
  /** Its parent's name, a dot, and which of the parent's threads it is. */
  name: string;
  control: Control;
  views: Views;
  /** The thread whose `par` it is a branch of. */
  parent: string | undefined;
  /** The number of threads that it waits for. */
  waiting: number;
  spawned: number;
  /** 0 for a thread that ends with its code. The driver gives others their meaning. */
  phase: number;
}

export interface State {
  memory: Memory;
  /** Sorted by name. */
  threads: readonly Thread[];
  /** The latest timestamp given out. */
  clock: number;
  crashes: number;
  /** The driver's own state. */
  observer: number;
  /** A value that the driver holds, also across crashes. */
  root: Value;
}

export interface Failure {
  code: string;
  message: string;
  span: Span;
  /** The write that a race is with, or the `free` that came first. */
  related?: Span;
  /** For a clause that a crash makes false: the id of the function that the crash struck. */
  during?: string;
}

export interface Race {
  slot: number;
  span: Span;
  write: Span | undefined;
}

/** What a step did, for the story of an execution. */
export interface Event {
  kind: ThreadStep["kind"] | "silent";
  span?: Span;
  slot?: number;
  read?: Message;
  wrote?: Message;
  text?: string;
  value?: Value;
  /** A store `enters` its thread's queue and later `leaves` it. In between it `forwards` its value to reads. */
  queue?: "enters" | "leaves" | "forwards";
}

/** Whether a step can be put off past, or brought ahead of, any step of another thread. */
export type Mover = "right" | "left" | "both" | "none";

export interface Step {
  state: State;
  /** Tells it from the thread's other steps: the time of the message that it reads or lands after. */
  choice: number;
  mover: Mover;
  event: Event;
  /** A crash after it can leave something that a crash before it cannot. */
  shows?: boolean;
  /** A crash before it can leave something that a crash after it cannot. */
  narrows?: boolean;
  /** It only settles what the crash of this number left in `event.slot`. */
  decides?: number;
  failure?: Failure;
  race?: Race;
}

/** What is run, and what happens when a thread runs out of code or the machine crashes. */
export interface Driver {
  initial: State;
  /** The steps of a thread whose `phase` is not 0 and whose code has given `value`. */
  finish(state: State, index: number, value: Value): Step[];
  /** The steps that take the place of an announced call; with none, the call goes ahead. */
  intercept?(state: State, index: number, callee: FunctionDecl, args: Value[], span: Span): Step[];
  /** Whether it is no hang if no thread ever ends from here. By default, only if there is none. */
  mayRest?(state: State): boolean;
  /** Of two states that differ only in these observers: whether the first fails or hangs if the other does. */
  covers?(observer: number, other: number): boolean;
  mayCrash(state: State): boolean;
  /** Whether a crash, here or later, is of any account. Once none is, nor is persist order. */
  crashesAhead(state: State): boolean;
  /** Starts the threads that follow a crash. `state` has none, and its memory has crashed. */
  restart(state: State): State;
}

export interface System {
  library: Library;
  model: MemoryModel;
  driver: Driver;
  /** The globals take the first slots. */
  globalCells: number;
  /** Whether races matter. */
  races: boolean;
}

export function crashesAhead({ model, driver }: System, state: State): boolean {
  return model.crashes && driver.crashesAhead(state);
}

export function newThread(
  name: string,
  control: Control,
  phase = 0,
  views = NO_VIEWS,
  parent?: string,
): Thread {
  return { name, control, views, parent, waiting: 0, spawned: 0, phase };
}

export function moved(thread: Thread, control: Control, views: Views): Thread {
  const { name, parent, waiting, spawned, phase } = thread;
  return { name, control, views, parent, waiting, spawned, phase };
}

export function evolved(
  state: State,
  threads: readonly Thread[],
  memory = state.memory,
  clock = state.clock,
): State {
  return { memory, threads, clock, crashes: state.crashes, observer: state.observer, root: state.root };
}

export function observed(state: State, threads: readonly Thread[], observer: number): State {
  const { memory, clock, crashes, root } = state;
  return { memory, threads, clock, crashes, observer, root };
}

export function inPhase(thread: Thread, control: Control, phase: number): Thread {
  const { name, views, parent, waiting, spawned } = thread;
  return { name, control, views, parent, waiting, spawned, phase };
}

export function crashed(system: System, state: State, memory: Memory): State {
  const { clock, crashes, observer, root } = state;
  return system.driver.restart({ memory, threads: [], clock, crashes: crashes + 1, observer, root });
}
