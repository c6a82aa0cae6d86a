import type { View } from "../memory/view.js";
import type { State, Step } from "../semantics/state.js";

/** A thread's step, with the clock and the number of cells before it, so that a replay makes the same ones. */
export interface ThreadMove {
  kind: "step";
  thread: string;
  choice: number;
  clock: number;
  cells: number;
}

export type Move =
  | ThreadMove
  /** With no `cut`, later `decide` moves say what matters of it. */
  | { kind: "crash"; cut: View | undefined }
  | { kind: "decide"; crash: number; slot: number; time: number };

/** The moves that lead to a state, newest first. */
export type Trail = { move: Move; before: Trail } | undefined;

export function extend(before: Trail, state: State, thread: string, step: Step): Trail {
  const move: Move =
    step.decides === undefined
      ? { kind: "step", thread, choice: step.choice, clock: state.clock, cells: state.memory.cells.length }
      : { kind: "decide", crash: step.decides, slot: step.event.slot as number, time: step.choice };
  return { move, before };
}

export function movesOf(trail: Trail): Move[] {
  const moves: Move[] = [];
  for (let link = trail; link; link = link.before) moves.push(link.move);
  return moves.reverse();
}
