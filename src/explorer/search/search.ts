// The search of all states, with the reductions or with none.
import type { Span } from "../../diagnostics/diagnostic.js";
import { applyCut, candidateCuts, isConsistent } from "../memory/cuts.js";
import { crashLazily } from "../memory/lazy.js";
import type { Memory } from "../memory/memory.js";
import type { View } from "../memory/view.js";
import type { Bound, Reduction } from "../options.js";
import {
  crashed,
  crashesAhead,
  type Failure,
  type State,
  type Step,
  type System,
} from "../semantics/state.js";
import { stepsOf } from "../semantics/step.js";
import { at, LIMIT } from "../values/value.js";
import type { Budget } from "./budget.js";
import { CanonicalKeys, forget } from "./canonical.js";
import { Footprints } from "./footprints.js";
import { Frontier } from "./frontier.js";
import { Guesses } from "./guesses.js";
import { Hangs, type Numbered } from "./hangs.js";
import { plainKey } from "./keys.js";
import type { Leftovers } from "./leftovers.js";
import { ALL_PUBLIC } from "./privacy.js";
import { Symmetry } from "./symmetry.js";
import { extend, type Move, movesOf, type Trail } from "./trail.js";
import { type Reached, type Surroundings, Transactions } from "./transactions.js";
import { Visited } from "./visited.js";

export interface SearchOptions {
  budget: Budget;
  reduce: boolean;
  /** The optional reductions to use, if the model declares them. By default, none. */
  reductions?: readonly Reduction[];
  /** The reduction `leftovers` needs this, which carries its guess from one search to the next. */
  leftovers?: Leftovers;
  findsHangs?: boolean;
  /** Failures lie at the ends of runs, so breadth first would meet them no sooner. */
  dives?: boolean;
  maxCrashes: number;
  /** Told of each new failure, and says whether to look for more. By default it does not. */
  onFailure?: (found: Found) => boolean;
  /** Told of the memory when all threads have ended with no crash, and after a first crash. */
  onFinal?: (memory: Memory) => void;
  onCrash?: (memory: Memory) => void;
  /** `onCrash` is told of later crashes too. */
  everyCrash?: boolean | undefined;
}

export interface Found {
  failure: Failure;
  moves: Move[];
}

export interface RaceFound {
  cell: string;
  span: Span;
  write: Span | undefined;
}

export interface SearchResult {
  failures: Found[];
  races: RaceFound[];
  /** A run after which nothing can finish without a crash. It is not looked for once a run fails. */
  hang: Move[] | undefined;
  /** Why some executions were not covered. */
  bound: Bound | undefined;
  /** For the bound `size`: what grew too large, and where. */
  limit: Failure | undefined;
}

interface Node extends Reached, Numbered {
  /** A crash here can leave something that no crash tried so far can. */
  owesCrash: boolean;
  /** How many states in a row have left their crash to a successor. */
  deferrals: number;
  /** For how long only one thread at a time has been let move. */
  streak: number;
}

interface Expansion {
  /** The transactions of every running thread. */
  threads: Transactions[];
  /** One of them leads to a state that is no newer, as some move of every cycle does. */
  turnsBack: boolean;
}

/** A crash is not put off for ever, or an endless run would never crash. */
const MAX_DEFERRALS = 12;
/** Nor are the other threads, or an endless thread would hide their failures. A turn of a loop counts for more. */
const [MAX_STREAK, LOOP_STREAK] = [100, 25];

export function placeOf({ file, start, end }: Span): string {
  return `${file}:${start}:${end}`;
}

/** Covers every execution. */
export function search(system: System, options: SearchOptions): SearchResult {
  const { budget, reduce, reductions = [], leftovers } = options;
  const chosen = new Set(reduce ? reductions.filter((each) => system.model.reductions?.includes(each)) : []);
  const guesses = new Guesses(system, chosen.has("private"), chosen.has("leftovers") ? leftovers : undefined);
  const before = budget.states;
  for (;;) {
    const result = new Search(system, options, chosen, guesses).run();
    if (!guesses.refuted) return result;
    guesses.refuted = false;
    budget.states = before;
  }
}

class Search implements Surroundings {
  readonly footprints: Footprints | undefined;
  private readonly visited: Visited;
  private readonly toldCrashes = new Set<string>();
  private readonly beyondCrashBound = new Set<string>();
  private readonly failures = new Map<string, Found>();
  private readonly races = new Map<string, RaceFound>();
  private readonly keys: CanonicalKeys;
  private readonly hangs: Hangs | undefined;
  /** States where one thread can get stuck in mid-transaction while others may be going round a cycle. */
  private readonly uneasy: Node[] = [];
  /** Whether every state has been covered, and only such stuck threads remain to be followed. */
  private parking = false;
  private limit: Failure | undefined;
  private readonly frontier: Frontier<Node>;
  /** The state that was last put on the frontier. */
  private newest: Node | undefined;
  private satisfied = false;

  constructor(
    readonly system: System,
    private readonly options: SearchOptions,
    reductions: ReadonlySet<Reduction>,
    readonly guesses: Guesses,
  ) {
    this.keys = new CanonicalKeys(system, reductions.has("symmetry") ? new Symmetry(system) : undefined);
    this.frontier = new Frontier(options.dives === true);
    this.visited = new Visited(system.driver);
    this.footprints = reductions.has("order") ? new Footprints(system) : undefined;
    this.hangs = options.findsHangs ? new Hangs(system.driver) : undefined;
  }

  run(): SearchResult {
    this.visit({ state: this.system.driver.initial, trail: undefined, privacy: ALL_PUBLIC }, true);
    this.drain();
    const hang = this.failures.size > 0 || this.guesses.refuted ? undefined : this.findHang();
    const cutShort = [...this.beyondCrashBound].some((key) => !this.visited.hasKey(key));
    const bound = this.options.budget.spent ?? (this.limit ? "size" : cutShort ? "crashes" : undefined);
    return {
      failures: [...this.failures.values()],
      races: [...this.races.values()],
      hang,
      bound,
      limit: this.limit,
    };
  }

  private drain(): void {
    for (let node = this.frontier.take(); node && this.goesOn(); node = this.frontier.take()) {
      const { threads, crashes, memory } = node.state;
      if (threads.length === 0 && crashes === 0) this.options.onFinal?.(memory);
      if (this.options.reduce) this.expandReduced(node);
      else this.expandPlain(node);
      if (this.goesOn()) this.hangs?.close(node);
    }
  }

  private goesOn(): boolean {
    return !this.satisfied && !this.guesses.refuted && this.options.budget.tick();
  }

  private trimmed(state: State): State {
    return this.options.reduce ? forget(this.system, state) : state;
  }

  private keyOf(trimmed: State): string {
    return this.options.reduce ? this.keys.of(trimmed) : plainKey(trimmed);
  }

  private visit(reached: Reached, owesCrash: boolean): number | undefined {
    const state = this.trimmed(reached.state);
    return this.enqueue(state, this.keyOf(state), reached, owesCrash);
  }

  /** Gives the number of the state, unless there is no room for it. */
  private enqueue(
    state: State,
    key: string,
    { trail, privacy }: Omit<Reached, "state">,
    owesCrash: boolean,
  ): number | undefined {
    let id = this.visited.find(key, state);
    if (id === undefined) {
      if (!this.options.budget.addState()) return undefined;
      id = this.visited.add(key, state);
    } else if (!this.visited.improves(id, state)) {
      return id;
    }
    this.newest = { id, state, trail, privacy, owesCrash, deferrals: 0, streak: 0 };
    this.frontier.add(this.newest);
    return id;
  }

  /** Visits a state that `node` leads to with no crash. Gives its number, or Infinity if it gets none. */
  private follow(node: Node, reached: Reached, owesCrash: boolean): number {
    const id =
      !this.leadsNowhere(reached.state) && this.goesOn() ? this.visit(reached, owesCrash) : undefined;
    if (id === undefined) this.hangs?.addExit(node);
    else this.hangs?.addMove(node, id);
    return id ?? Infinity;
  }

  step({ race, failure, state }: Step, trail: Trail): boolean {
    if (race) {
      const { span, write, slot } = race;
      const place = [span, write ?? span].map(placeOf).sort().join();
      if (!this.races.has(place))
        this.races.set(place, { cell: at(state.memory.cells, slot).origin.label, span, write });
    }
    if (failure?.code === LIMIT) {
      this.limit ??= failure;
    } else if (failure && !this.satisfied) {
      this.fail(failure, trail);
    }
    return !failure && this.goesOn();
  }

  private fail(failure: Failure, trail: Trail): void {
    const place = `${failure.code} ${placeOf(failure.span)} ${failure.during}`;
    if (this.failures.has(place)) return;
    const found = { failure, moves: movesOf(trail) };
    this.failures.set(place, found);
    this.satisfied = !this.options.onFailure?.(found);
  }

  private mayCrash(state: State): boolean {
    return crashesAhead(this.system, state) && this.system.driver.mayCrash(state);
  }

  /** Such a state is not worth a key. */
  private leadsNowhere(state: State): boolean {
    const ended = state.threads.every(({ waiting }) => waiting > 0);
    return ended && !this.options.onFinal && !crashesAhead(this.system, state);
  }

  private expandPlain(node: Node): void {
    const { state, trail } = node;
    state.threads.forEach(({ name, waiting }, index) => {
      for (const step of waiting > 0 ? [] : stepsOf(this.system, state, index)) {
        const longer = extend(trail, state, name, step);
        if (this.step(step, longer))
          this.follow(node, { state: step.state, trail: longer, privacy: ALL_PUBLIC }, true);
        else this.hangs?.addExit(node);
      }
    });
    if (!this.mayCrash(state)) return;
    for (const cut of candidateCuts(state.memory)) {
      if (!this.goesOn()) return;
      if (isConsistent(state.memory, cut)) this.crash(state, trail, applyCut(state.memory, cut), cut);
    }
  }

  private expandReduced(node: Node): void {
    const { state, trail } = node;
    node.owesCrash &&= !this.parking && this.mayCrash(state);
    const all = this.moveThreads(node);
    if (all && this.hangs && !this.hangs.found) this.lookForStuck(node, all);
    if (!node.owesCrash) return;
    const memory = crashLazily(state.memory, state.crashes);
    this.crash(state, trail, this.guesses.keptOf(memory), undefined);
  }

  /** Gives nothing if one thread could go first, and the others were left for later. */
  private moveThreads(node: Node): Expansion | undefined {
    const threads: Transactions[] = [];
    const followed: Transactions[] = [];
    let oldest = Infinity;
    for (const { name, waiting } of node.state.threads) {
      if (waiting > 0) continue;
      const moves = new Transactions(this, node, name);
      threads.push(moves);
      if (moves.failed) this.hangs?.addExit(node);
      if (!this.mayGoFirst(node, moves)) continue;
      const first = this.followAll(node, moves, node.streak + (moves.looped ? LOOP_STREAK : 1));
      // Every cycle has a move to a state that is no newer, so no cycle leaves a thread out.
      if (first > node.id) return undefined;
      oldest = Math.min(oldest, first);
      followed.push(moves);
    }
    for (const moves of threads) {
      if (!followed.includes(moves)) oldest = Math.min(oldest, this.followAll(node, moves, 0));
    }
    return { threads, turnsBack: oldest <= node.id };
  }

  /** A crash that comes without these moves is covered if one of them rules out nothing that it could leave. */
  private mayGoFirst({ state, streak }: Node, moves: Transactions): boolean {
    if (!this.footprints || !moves.independent || moves.mayTrap || streak >= MAX_STREAK) return false;
    return !crashesAhead(this.system, state) || moves.ends.some(({ narrowed }) => !narrowed);
  }

  /** Gives the least number of the states that they lead to. */
  private followAll(node: Node, { ends }: Transactions, streak: number): number {
    let oldest = Infinity;
    for (const end of ends) {
      const before = this.newest;
      oldest = Math.min(oldest, this.follow(node, end, end.shown));
      const next = this.newest;
      if (!next || next === before) continue;
      next.streak = streak;
      // A crash of that state can leave all that a crash of this one can. It is new, so it cannot defer back.
      if (node.owesCrash && !end.narrowed && node.deferrals < MAX_DEFERRALS) {
        next.owesCrash = true;
        next.deferrals = node.deferrals + 1;
        node.owesCrash = false;
      }
    }
    return oldest;
  }

  /**
   * A thread that spins for ever among right movers never ends its transaction, so no state shows it.
   * In a hang, either all threads do that, or the rest go round a cycle.
   */
  private lookForStuck(node: Node, { threads, turnsBack }: Expansion): void {
    const isStuck = (moves: Transactions): boolean => moves.mayTrap && moves.traps().length > 0;
    if (threads.every(({ mayTrap }) => mayTrap) && threads.every(isStuck)) this.trapAll(node, 0);
    if (!turnsBack || !threads.some(isStuck)) return;
    if (this.parking) this.park(node, threads);
    else this.uneasy.push(node);
  }

  /** Leads each thread from this index onwards into a loop that it cannot leave. */
  private trapAll(reached: Reached, index: number): void {
    const { hangs } = this;
    if (!hangs || hangs.found || !this.goesOn()) return;
    const thread = reached.state.threads[index];
    if (!thread) {
      if (!hangs.mayRest(reached.state)) hangs.found = { trail: reached.trail };
      return;
    }
    const traps = thread.waiting > 0 ? [reached] : new Transactions(this, reached, thread.name).traps();
    for (const trap of traps) this.trapAll(trap, index + 1);
  }

  /** Makes states of the places where the threads can get stuck. */
  private park(node: Node, threads: readonly Transactions[]): void {
    for (const moves of threads) for (const trap of moves.traps()) this.follow(node, trap, false);
  }

  private findHang(): Move[] | undefined {
    const { hangs } = this;
    if (!hangs) return undefined;
    const onCycles = hangs.analyse(this.visited.size, this.uneasy);
    if (onCycles.length > 0 && this.goesOn()) {
      this.parking = true;
      for (const node of onCycles) this.frontier.add(node);
      this.drain();
      hangs.analyse(this.visited.size);
    }
    return hangs.found && movesOf(hangs.found.trail);
  }

  private crash(before: State, trail: Trail, memory: Memory, cut: View | undefined): void {
    const state = this.trimmed(crashed(this.system, before, memory));
    const key = this.keyOf(state);
    const { onCrash, everyCrash, maxCrashes } = this.options;
    if (onCrash && (everyCrash || before.crashes === 0) && !this.toldCrashes.has(key)) {
      this.toldCrashes.add(key);
      onCrash(memory);
    }
    if (state.crashes > maxCrashes) this.beyondCrashBound.add(key);
    else
      this.enqueue(
        state,
        key,
        { trail: { move: { kind: "crash", cut }, before: trail }, privacy: ALL_PUBLIC },
        false,
      );
  }
}
