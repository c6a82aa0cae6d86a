// The states that a search has met, numbered in the order in which it met them.
import type { Driver, State } from "../semantics/state.js";

export class Visited {
  /** By key, the latest state. Others with that key differ from it in their observers. */
  private readonly latest = new Map<string, number>();
  private readonly earlier: number[] = [];
  private readonly observers: number[] = [];
  private readonly fewestCrashes: number[] = [];

  constructor(private readonly driver: Driver) {}

  get size(): number {
    return this.observers.length;
  }

  hasKey(key: string): boolean {
    return this.latest.has(key);
  }

  /** The number of this state, or of one that covers it. */
  find(key: string, { observer }: State): number | undefined {
    for (let id = this.latest.get(key) ?? -1; id >= 0; id = this.earlier[id] as number) {
      const known = this.observers[id] as number;
      if (known === observer || this.driver.covers?.(known, observer)) return id;
    }
    return undefined;
  }

  add(key: string, { observer, crashes }: State): number {
    const id = this.size;
    this.earlier.push(this.latest.get(key) ?? -1);
    this.observers.push(observer);
    this.fewestCrashes.push(crashes);
    this.latest.set(key, id);
    return id;
  }

  /** Notes one more way to a known state, and says whether it has fewer crashes than all before. */
  improves(id: number, { crashes }: State): boolean {
    if ((this.fewestCrashes[id] as number) <= crashes) return false;
    this.fewestCrashes[id] = crashes;
    return true;
  }
}
