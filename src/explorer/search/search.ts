import type { Span } from "../../diagnostics/diagnostic.js";
import { applyCut, candidateCuts, isConsistent } from "../memory/cuts.js";
import { crashLazily } from "../memory/lazy.js";
import type { Memory } from "../memory/memory.js";
import type { View } from "../memory/view.js";
import type { Bound } from "../options.js";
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
import { plainKey } from "./keys.js";
import { extend, type Move, movesOf, type Trail } from "./trail.js";
import { type Listener, transactions } from "./transactions.js";

export interface SearchOptions {
  budget: Budget;
  reduce: boolean;
  maxCrashes: number;
  /** Told of each new failure, and says whether to look for more. By default it does not. */
  onFailure?: (found: Found) => boolean;
  /** Told of the memory when all threads have ended with no crash, and after a first crash. */
  onFinal?: (memory: Memory) => void;
  onCrash?: (memory: Memory) => void;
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
  /** Why some executions were not covered. */
  bound: Bound | undefined;
  /** For the bound `size`: what grew too large, and where. */
  limit: Failure | undefined;
}

interface Node {
  state: State;
  trail: Trail;
  /** A crash here can leave something that no crash tried so far can. */
  owesCrash: boolean;
  /** How many states in a row have left their crash to a successor. */
  deferrals: number;
}

/** A crash is not put off for ever, or an endless run would never crash. */
const MAX_DEFERRALS = 12;

export function placeOf({ file, start, end }: Span): string {
  return `${file}:${start}:${end}`;
}

/** Covers every execution, breadth first. */
export function search(system: System, options: SearchOptions): SearchResult {
  return new Search(system, options).run();
}

class Search {
  /** For each state, the fewest crashes that it was reached with. */
  private readonly visited = new Map<string, number>();
  private readonly firstCrashes = new Set<string>();
  private readonly beyondCrashBound = new Set<string>();
  private readonly failures = new Map<string, Found>();
  private readonly races = new Map<string, RaceFound>();
  private readonly keys: CanonicalKeys;
  private limit: Failure | undefined;
  private frontier: Node[] = [];
  private satisfied = false;

  constructor(
    private readonly system: System,
    private readonly options: SearchOptions,
  ) {
    this.keys = new CanonicalKeys(system);
  }

  run(): SearchResult {
    this.visit(this.system.driver.initial, undefined, true);
    while (this.frontier.length > 0 && this.goesOn()) {
      const level = this.frontier.reverse();
      this.frontier = [];
      for (let node = level.pop(); node && this.goesOn(); node = level.pop()) {
        const { threads, crashes, memory } = node.state;
        if (threads.length === 0 && crashes === 0) this.options.onFinal?.(memory);
        if (this.options.reduce) this.expandReduced(node);
        else this.expandPlain(node);
      }
    }
    const cutShort = [...this.beyondCrashBound].some((key) => !this.visited.has(key));
    const bound = this.options.budget.spent ?? (this.limit ? "size" : cutShort ? "crashes" : undefined);
    return {
      failures: [...this.failures.values()],
      races: [...this.races.values()],
      bound,
      limit: this.limit,
    };
  }

  private goesOn(): boolean {
    return !this.satisfied && this.options.budget.tick();
  }

  private keyed(raw: State): [State, string] {
    if (!this.options.reduce) return [raw, plainKey(raw)];
    const state = forget(this.system, raw);
    return [state, this.keys.of(state)];
  }

  private visit(raw: State, trail: Trail, owesCrash: boolean): Node | undefined {
    const [state, key] = this.keyed(raw);
    return this.enqueue(state, key, trail, owesCrash);
  }

  private enqueue(state: State, key: string, trail: Trail, owesCrash: boolean): Node | undefined {
    const known = this.visited.get(key);
    if (known === undefined ? !this.options.budget.addState() : known <= state.crashes) return undefined;
    this.visited.set(key, state.crashes);
    const node = { state, trail, owesCrash, deferrals: 0 };
    this.frontier.push(node);
    return node;
  }

  private observe({ race, failure, state }: Step, trail: Trail): boolean {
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

  private expandPlain({ state, trail }: Node): void {
    state.threads.forEach(({ name, waiting }, index) => {
      for (const step of waiting > 0 ? [] : stepsOf(this.system, state, index)) {
        const longer = extend(trail, state, name, step);
        if (this.observe(step, longer)) this.visit(step.state, longer, true);
      }
    });
    if (!this.mayCrash(state)) return;
    for (const cut of candidateCuts(state.memory)) {
      if (!this.goesOn()) return;
      if (isConsistent(state.memory, cut)) this.crash(state, trail, applyCut(state.memory, cut), cut);
    }
  }

  private expandReduced({ state, trail, owesCrash, deferrals }: Node): void {
    let owed = owesCrash && this.mayCrash(state);
    const listener: Listener = {
      step: (step, longer) => this.observe(step, longer),
      end: (progress) => {
        if (this.leadsNowhere(progress.state)) return;
        const next = this.goesOn() && this.visit(progress.state, progress.trail, progress.shown);
        // A crash of that state can leave all that a crash of this one can. It is new, so it cannot defer back.
        if (next && owed && !progress.narrowed && deferrals < MAX_DEFERRALS) {
          next.owesCrash = true;
          next.deferrals = deferrals + 1;
          owed = false;
        }
      },
    };
    for (const { name, waiting } of state.threads) {
      if (waiting === 0) transactions(this.system, state, trail, name, listener);
    }
    if (owed) this.crash(state, trail, crashLazily(state.memory, state.crashes), undefined);
  }

  private crash(before: State, trail: Trail, memory: Memory, cut: View | undefined): void {
    const [state, key] = this.keyed(crashed(this.system, before, memory));
    const { onCrash, maxCrashes } = this.options;
    if (onCrash && before.crashes === 0 && !this.firstCrashes.has(key)) {
      this.firstCrashes.add(key);
      onCrash(memory);
    }
    if (state.crashes > maxCrashes) this.beyondCrashBound.add(key);
    else this.enqueue(state, key, { move: { kind: "crash", cut }, before: trail }, false);
  }
}
