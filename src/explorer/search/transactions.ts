// Partial-order reduction, after Lipton (1975). Any run can be reordered so that each thread moves in
// transactions: right movers, one step of any kind, then left movers. Only their ends are states.
//
// Crashes are covered too. A transaction that has shown nothing can be left out of a run that crashes
// in the middle of it, and one that has can be completed, since it ends before any step that narrows.
import type { Memory } from "../memory/memory.js";
import { stepsOf } from "../semantics/step.js";
import type { State, Step, System, Thread } from "../semantics/state.js";
import { threadKey } from "./keys.js";
import { extend, type Trail } from "./trail.js";

export interface Progress {
  state: State;
  trail: Trail;
  /** It is past its right movers. */
  committed: boolean;
  shown: boolean;
  narrowed: boolean;
}

export interface Listener {
  /** Sees every step, and says whether to go on from it. */
  step(step: Step, trail: Trail): boolean;
  end(progress: Progress): void;
}

/** Ending a transaction early is always sound. Past this many steps it is cheaper too. */
const MAX_STEPS = 500;
/** Past this many steps, branches that meet again are looked for. */
const FEW_STEPS = 64;

function neverMovesLeft({ control }: Thread): boolean {
  if (control.kind !== "effect") return control.kind !== "done";
  const { kind } = control.effect;
  return kind === "read" || kind === "cas" || kind === "faa";
}

function hasLooped({ control }: Thread): boolean {
  return control.kind === "pause" || (control.kind === "effect" && control.looped);
}

function isAlone(state: State, thread: Thread): boolean {
  return state.threads.every((other) => other === thread || other.waiting > 0);
}

/** Runs every transaction of the thread `name`. */
export function transactions(
  system: System,
  from: State,
  trail: Trail,
  name: string,
  listener: Listener,
): void {
  const pending: (Progress | undefined)[] = [
    { state: from, trail, committed: false, shown: false, narrowed: false },
  ];
  let met: Map<Memory, Set<string>> | undefined;
  const metBefore = (state: State, thread: Thread): boolean => {
    const key = threadKey(state, thread);
    const keys = (met ??= new Map()).get(state.memory) ?? new Set<string>();
    met.set(state.memory, keys);
    return keys.size === keys.add(key).size;
  };

  // Breadth first, so that a spin is met again at its first turn.
  for (let count = 0; count < pending.length; count++) {
    const progress = pending[count] as Progress;
    pending[count] = undefined;
    const { state, committed, shown } = progress;
    const index = state.threads.findIndex((thread) => thread.name === name);
    const thread = state.threads[index];
    if (!thread || thread.waiting > 0 || count > MAX_STEPS) {
      // Where runs are this long, a crash that is put off gets dearer.
      listener.end(count > MAX_STEPS ? { ...progress, narrowed: true } : progress);
      continue;
    }
    const alone = isAlone(state, thread);
    const leftOnly = committed && !alone;
    // A loop that allocates comes back to its state only once its garbage is left out.
    const littering =
      count > FEW_STEPS && hasLooped(thread) && state.memory.cells.length > from.memory.cells.length;
    if (littering || (leftOnly && neverMovesLeft(thread))) {
      listener.end(progress);
      continue;
    }
    if ((hasLooped(thread) || (count > FEW_STEPS && !alone)) && metBefore(state, thread)) {
      if (committed || shown) listener.end(progress);
      continue;
    }
    const steps = stepsOf(system, state, index);
    const movesLeft = steps.length > 0 && steps.every(({ mover }) => mover === "left" || mover === "both");
    if ((leftOnly && !movesLeft) || (shown && steps.every(({ narrows, failure }) => narrows || failure))) {
      listener.end(progress);
      continue;
    }
    for (const step of steps) {
      const next: Progress = {
        state: step.state,
        trail: extend(progress.trail, state, name, step),
        committed: committed || step.mover === "left" || step.mover === "none",
        shown: shown || step.shows === true,
        narrowed: progress.narrowed || step.narrows === true,
      };
      if (!listener.step(step, next.trail)) continue;
      // A thread on its own never has to stop, but its branches can meet again only as states.
      if (alone && steps.length > 1) listener.end(next);
      else pending.push(next);
    }
  }
}
