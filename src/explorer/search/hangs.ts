// Finds a state from which no run finishes without a crash. There is one exactly if the graph of
// crash-free moves has a component that no edge leaves, and in which a thread ought not to wait.
import type { Driver, State } from "../semantics/state.js";
import { Graph } from "./graph.js";
import type { Trail } from "./trail.js";

/** A state of the search. They are numbered in the order in which they are found. */
export interface Numbered {
  id: number;
  state: State;
  trail: Trail;
}

export class Hangs {
  /** A run after which nothing can finish. */
  found: { trail: Trail } | undefined;
  private readonly graph = new Graph();
  /** Every component has a newest state, which has no newer successor. Only such states keep their runs. */
  private readonly suspects = new Map<number, Trail>();
  private readonly expanded: boolean[] = [];
  private leadsOn = false;

  constructor(private readonly driver: Driver) {}

  /** Whether it is no hang if nothing more ever comes of this state. */
  mayRest(state: State): boolean {
    return this.driver.mayRest?.(state) ?? state.threads.length === 0;
  }

  addMove({ id }: Numbered, to: number): void {
    this.graph.addEdge(id, to);
    this.leadsOn ||= to > id;
  }

  /** From this state a run finishes, or goes where the search does not follow. */
  addExit({ id }: Numbered): void {
    this.graph.addExit(id);
    this.leadsOn = true;
  }

  /** Says that all moves of the state have been added. */
  close({ id, state, trail }: Numbered): void {
    while (this.expanded.length < id) this.expanded.push(false);
    this.expanded[id] = true;
    if (!this.leadsOn) {
      if (this.mayRest(state)) this.graph.addExit(id);
      else this.suspects.set(id, trail);
    }
    this.leadsOn = false;
  }

  /** Looks for a hang among the first `size` states, and gives those of `candidates` that lie on a cycle. */
  analyse<T extends Numbered>(size: number, candidates: readonly T[] = []): T[] {
    if (this.found || this.suspects.size + candidates.length === 0) return [];
    for (let id = 0; id < size; id++) if (!this.expanded[id]) this.graph.addExit(id);
    const components = this.graph.components(size);
    for (const [id, trail] of this.suspects) {
      if (components.trapOf(id) === undefined) continue;
      this.found = { trail };
      return [];
    }
    return candidates.filter(({ id }) => components.isOnCycle(id));
  }
}
