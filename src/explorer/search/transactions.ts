// Partial-order reduction, after Lipton (1975). Any run can be reordered so that each thread moves in
// transactions: right movers, one step of any kind, then left movers. Only their ends are states.
//
// Crashes are covered too. A transaction that has shown nothing can be left out of a run that crashes
// in the middle of it, and one that has can be completed, since it ends before any step that narrows.
import type { Cell } from "../memory/memory.js";
import { stepsOf } from "../semantics/step.js";
import type { Mover, State, Step, System, Thread } from "../semantics/state.js";
import { at } from "../values/value.js";
import type { Footprints, Rivals } from "./footprints.js";
import { Graph } from "./graph.js";
import type { Guesses } from "./guesses.js";
import { threadKey } from "./keys.js";
import { type Privacy, privacyAfter, withoutOverwritten } from "./privacy.js";
import { extend, type Trail } from "./trail.js";

/** A state, and how it was reached. */
export interface Reached {
  state: State;
  trail: Trail;
  privacy: Privacy;
}

export interface Progress extends Reached {
  /** It is past its right movers. */
  committed: boolean;
  shown: boolean;
  narrowed: boolean;
  /** It may have handed a cell to another thread. */
  published: boolean;
  /** The cells as they were before the latest run of private writes, and the slots of those writes. */
  base: readonly Cell[];
  scribbled: readonly number[];
}

export interface Surroundings {
  system: System;
  /** Absent if every thread is taken to use every cell. */
  footprints: Footprints | undefined;
  guesses: Guesses;
  /** Sees every step, and says whether to go on from it. */
  step(step: Step, trail: Trail): boolean;
}

/** Ending a transaction early is always sound. Past this many steps it is cheaper too. */
const MAX_STEPS = 500;
/** Past this many steps, branches that meet again are looked for. */
const FEW_STEPS = 64;
const NO_SLOTS: readonly number[] = [];

/** The cell that the thread's next step may be on. */
function targetOf({ control }: Thread): number | undefined {
  if (control.kind !== "effect") return undefined;
  const { effect, args } = control;
  if (effect.kind === "alloc" || effect.kind === "spawn" || effect.kind === "call") return undefined;
  const first = args[0];
  return typeof first === "object" && first.kind === "cell" ? first.slot : undefined;
}

function hasLooped({ control }: Thread): boolean {
  return control.kind === "pause" || (control.kind === "effect" && control.looped);
}

function isAlone({ threads }: State, thread: Thread): boolean {
  for (const other of threads) if (other !== thread && other.waiting === 0) return false;
  return true;
}

function indexOf({ threads }: State, name: string): number {
  for (let index = 0; index < threads.length; index++) if (threads[index]?.name === name) return index;
  return -1;
}

function movesLeft(mover: Mover): boolean {
  return mover === "left" || mover === "both";
}

/** Every transaction of one thread from one state. */
export class Transactions {
  readonly ends: Progress[] = [];
  /** All its steps are left movers: whatever the other threads do, this one might as well go first. */
  independent = true;
  looped = false;
  /** A branch was cut off by a failure or a bound. */
  failed = false;
  private readonly pending: (Progress | undefined)[];
  private readonly parents: number[] = [-1];
  /** The indices at which a branch ends or fails. */
  private readonly exits: number[] = [];
  /** Each branch that was dropped, with the index of the one that it repeats. */
  private repeats: [number, number][] | undefined;
  private met: Map<readonly Cell[], Map<string, number>> | undefined;
  private loopHeads: [number, Progress][] | undefined;
  private rivals: Rivals | null | undefined;

  constructor(
    private readonly around: Surroundings,
    private readonly from: Reached,
    private readonly name: string,
  ) {
    const { state, trail, privacy } = from;
    // prettier-ignore
    this.pending = [{
      state, trail, privacy, committed: false, shown: false, narrowed: false, published: false,
      base: state.memory.cells, scribbled: NO_SLOTS,
    }];
    // Breadth first, so that a spin is met again at its first turn.
    for (let count = 0; count < this.pending.length; count++) {
      const progress = this.pending[count] as Progress;
      this.pending[count] = undefined;
      this.advance(progress, count);
    }
  }

  /** False if there are surely no `traps`. */
  get mayTrap(): boolean {
    return this.repeats !== undefined || this.exits.length === 0;
  }

  /** One state of each loop that the thread can enter and, unless another thread moves, never leave. */
  traps(): Reached[] {
    if (!this.repeats) return this.exits.length === 0 ? [this.from] : [];
    const graph = new Graph();
    this.parents.forEach((parent, index) => parent >= 0 && graph.addEdge(parent, index));
    for (const [index, first] of this.repeats) graph.addEdge(index, first);
    for (const index of this.exits) graph.addExit(index);
    const components = graph.components(this.parents.length);
    const traps = new Map<number, Reached>();
    for (const [index, progress] of this.loopHeads ?? []) {
      const trap = components.trapOf(index);
      if (trap !== undefined && !traps.has(trap)) traps.set(trap, progress);
    }
    return [...traps.values()];
  }

  private end(progress: Progress, count: number): void {
    this.ends.push(progress);
    this.exits.push(count);
  }

  private fail(count: number): void {
    this.failed = true;
    this.exits.push(count);
  }

  private advance(progress: Progress, count: number): void {
    const { state, committed, shown } = progress;
    const index = indexOf(state, this.name);
    const thread = state.threads[index];
    if (count > MAX_STEPS) {
      this.independent = false;
      // Where runs are this long, a crash that is put off gets dearer.
      return this.end({ ...progress, narrowed: true }, count);
    }
    if (!thread || thread.waiting > 0) return this.end(progress, count);
    const alone = isAlone(state, thread);
    const looped = hasLooped(thread);
    const slot = targetOf(thread);
    const leftOnly = committed && !alone;
    this.looped ||= looped && count > 0;
    // A loop that allocates comes back to its state only once its garbage is left out.
    const littering =
      count > FEW_STEPS && looped && state.memory.cells.length > this.from.state.memory.cells.length;
    if (littering || (leftOnly && this.neverMovesLeft(progress, thread, slot))) {
      return this.end(progress, count);
    }
    if ((looped || (count > FEW_STEPS && !alone)) && this.isRepeat(progress, thread, count)) return;
    if (slot !== undefined && !this.around.guesses.admits(state, thread, slot)) return this.fail(count);

    const steps = stepsOf(this.around.system, state, index);
    if (!alone && slot !== undefined) for (const step of steps) this.loosen(progress, step, slot);
    const left = steps.length > 0 && steps.every(({ mover }) => movesLeft(mover));
    if ((leftOnly && !left) || (shown && steps.every(({ narrows, failure }) => narrows || failure))) {
      return this.end(progress, count);
    }
    this.independent &&= left;
    for (const step of steps) {
      const trail = extend(progress.trail, state, this.name, step);
      if (!this.around.step(step, trail)) {
        this.fail(count);
        continue;
      }
      const next = this.after(progress, thread, step, trail);
      // A thread on its own never has to stop, but its branches can meet again only as states.
      // After a response there is only the next call, which never moves left.
      if (alone ? steps.length > 1 : step.event.kind === "respond") {
        this.end(next, count);
      } else {
        this.pending.push(next);
        this.parents.push(count);
      }
    }
  }

  private after(progress: Progress, thread: Thread, step: Step, trail: Trail): Progress {
    const { privacy, scribbled } = progress;
    const { mover, event } = step;
    const slot = event.slot as number;
    const scribbles = event.wrote !== undefined && privacy[slot] === true;
    if (event.wrote && !scribbles) this.around.guesses.noteWrite(step.state, slot);
    const state = scribbles ? withoutOverwritten(step.state, slot) : step.state;
    const sameBase = scribbles ? mover === "both" : state.memory.cells === progress.state.memory.cells;
    return {
      state,
      trail,
      privacy: this.around.guesses.tracksPrivacy ? privacyAfter(privacy, thread, step) : privacy,
      committed: progress.committed || mover === "left" || mover === "none",
      shown: progress.shown || step.shows === true,
      narrowed: progress.narrowed || step.narrows === true,
      published: progress.published || event.kind === "spawn" || typeof event.wrote?.value === "object",
      base: sameBase ? progress.base : state.memory.cells,
      scribbled: !sameBase
        ? NO_SLOTS
        : scribbles && !scribbled.includes(slot)
          ? [...scribbled, slot]
          : scribbled,
    };
  }

  /** Drops or ends a branch that has come to where another has been, and says whether it did. */
  private isRepeat(progress: Progress, thread: Thread, count: number): boolean {
    const { state, base, scribbled, committed, shown } = progress;
    const key = threadKey(state, thread, scribbled);
    const keys = (this.met ??= new Map()).get(base) ?? new Map<string, number>();
    this.met.set(base, keys);
    const first = keys.get(key);
    // What a driver has seen may bear on the other threads, so it has to be part of a state.
    const ends = committed || shown || state.observer !== this.from.state.observer;
    if (first === undefined) {
      keys.set(key, count);
      if (!ends) (this.loopHeads ??= []).push([count, progress]);
      return false;
    }
    if (ends) this.end(progress, count);
    else (this.repeats ??= []).push([count, first]);
    return true;
  }

  private rivalsAt({ published }: Progress): Rivals | null {
    const { footprints } = this.around;
    if (published || !footprints) return null;
    const { state } = this.from;
    if (this.rivals === undefined)
      this.rivals = footprints.rivalsOf(state, at(state.threads, indexOf(state, this.name))) ?? null;
    return this.rivals;
  }

  /** Saves working out the steps. */
  private neverMovesLeft(progress: Progress, { control }: Thread, slot: number | undefined): boolean {
    if (control.kind === "pause" || control.kind === "fault") return true;
    if (control.kind !== "effect" || slot === undefined || progress.privacy[slot]) return false;
    const { kind } = control.effect;
    if (kind === "read" || kind === "cas" || kind === "faa") return !this.staysAsItIs(progress, slot);
    const { atomic } = at(progress.state.memory.cells, slot).origin;
    if (kind !== "write" || this.around.system.model.weak(atomic)) return false;
    return this.rivalsAt(progress)?.mayUse(slot) !== false;
  }

  private staysAsItIs(progress: Progress, slot: number): boolean {
    return (
      this.around.guesses.isFrozen(progress.state, slot) || this.rivalsAt(progress)?.mayChange(slot) === false
    );
  }

  /** A step moves more freely if no other thread can get at its cell. */
  private loosen(progress: Progress, step: Step, slot: number): void {
    const { kind, wrote } = step.event;
    if (step.failure || (!wrote && kind !== "read" && kind !== "flush")) return;
    if (progress.privacy[slot]) {
      step.mover = "both";
      step.shows = step.narrows = false;
    } else if (kind === "read") {
      if (this.staysAsItIs(progress, slot)) step.mover = "both";
    } else if (wrote && step.mover === "none") {
      if (this.rivalsAt(progress)?.mayUse(slot) === false) step.mover = "left";
    }
  }
}
