// Runs the moves of a search again in the plain semantics: whole histories, and whole cuts.
import { applyCut, isConsistent, leastCut, survivor } from "../memory/cuts.js";
import type { Memory } from "../memory/memory.js";
import { raise, timeIn, type View } from "../memory/view.js";
import { type Found, placeOf } from "../search/search.js";
import type { Move, ThreadMove } from "../search/trail.js";
import { crashed, evolved, type Failure, type State, type Step, type System } from "../semantics/state.js";
import { stepsOf } from "../semantics/step.js";

export type Replayed =
  { kind: "step"; thread: string; before: State; step: Step } | { kind: "crash"; before: State; cut: View };

/** The least cut that agrees with what was decided of the crash, if any does. */
function cutFrom({ memory, crashes }: State, moves: readonly Move[]): View | undefined {
  const decided = moves.flatMap((move) => (move.kind === "decide" && move.crash === crashes ? [move] : []));
  const wanted = decided.reduce((view, { slot, time }) => raise(view, slot, time), memory.persisted);
  const cut = leastCut(memory.cells, wanted);
  return decided.every(({ slot, time }) => timeIn(cut, slot) === time) ? cut : undefined;
}

const GAP = survivor(
  { origin: { label: "", atomic: false }, status: "lost", history: [], born: 0, crash: 0 },
  undefined,
);

/** Skips the slots and timestamps of moves that were left out. */
function aligned(state: State, move: ThreadMove): State {
  const { cells, persisted } = state.memory;
  const gaps = Array.from({ length: move.cells - cells.length }, () => GAP);
  const memory: Memory = gaps.length > 0 ? { cells: [...cells, ...gaps], persisted } : state.memory;
  return evolved(state, state.threads, memory, Math.max(state.clock, move.clock));
}

/** The run up to its first failure, and the state that it ends in, if each move is legal. */
export function play(system: System, moves: readonly Move[]): [Replayed[], State] | undefined {
  const run: Replayed[] = [];
  let state = system.driver.initial;
  for (const move of moves) {
    if (move.kind === "decide") continue;
    if (move.kind === "crash") {
      const cut = move.cut ?? cutFrom(state, moves);
      if (!cut || !system.driver.mayCrash(state) || !isConsistent(state.memory, cut)) return undefined;
      run.push({ kind: "crash", before: state, cut });
      state = crashed(system, state, applyCut(state.memory, cut));
      continue;
    }
    const index = state.threads.findIndex(({ name, waiting }) => name === move.thread && waiting === 0);
    const before = aligned(state, move);
    const step =
      index < 0 ? undefined : stepsOf(system, before, index).find(({ choice }) => choice === move.choice);
    if (!step) return undefined;
    run.push({ kind: "step", thread: move.thread, before, step });
    state = step.state;
    if (step.failure) break;
  }
  return [run, state];
}

/** The run, if it is legal and ends in this failure. */
function replay(system: System, moves: readonly Move[], expected: Failure): Replayed[] | undefined {
  const run = play(system, moves)?.[0];
  const last = run?.at(-1);
  const failure = last?.kind === "step" ? last.step.failure : undefined;
  return failure?.code === expected.code && placeOf(failure.span) === placeOf(expected.span)
    ? run
    : undefined;
}

/** The steps that may be replayed while a run is shortened. */
const SHORTENING_WORK = 60_000;

/** The moves of each thread between two crashes. */
function strands(moves: readonly Move[]): Move[][] {
  const byThread = new Map<string, Move[]>();
  let crashes = 0;
  for (const move of moves) {
    if (move.kind === "crash") crashes++;
    if (move.kind !== "step") continue;
    const key = `${crashes} ${move.thread}`;
    if (!byThread.get(key)?.push(move)) byThread.set(key, [move]);
  }
  return [...byThread.values()];
}

/** Replays a failing run, less the steps that it fails without. */
export function shortestReplay(system: System, { failure, moves: all }: Found): Replayed[] {
  const whole = replay(system, all, failure);
  if (!whole) throw new Error(`a failing run (${failure.code}) does not replay in the plain semantics`);
  let [moves, run, work] = [all, whole, 0];
  const drop = (some: readonly Move[]): boolean => {
    if (work > SHORTENING_WORK) return false;
    const unwanted = new Set(some);
    const fewer = moves.filter((move) => !unwanted.has(move));
    work += fewer.length;
    const shorter = replay(system, fewer, failure);
    if (shorter) [moves, run] = [fewer, shorter];
    return shorter !== undefined;
  };
  for (let length = Infinity; moves.length < length;) {
    length = moves.length;
    // First the end of each thread, by halves; then single steps, such as idle turns of a spin loop.
    for (const strand of strands(moves).reverse()) {
      for (let size = strand.length; size > 0; size = Math.min(size, strand.length)) {
        if (drop(strand.slice(-size))) strand.length -= size;
        else size >>= 1;
      }
    }
    for (const move of moves.toReversed()) if (move.kind === "step") drop([move]);
  }
  return run;
}
