// The states that a search has yet to expand, and the order in which it takes them.

/** A search this small stays breadth first, which gives the shortest runs. */
const SMALL = 2_000;
/** A run this long may be endless, and only breadth first is then sure to reach the others. */
const DEEPEST_DIVE = 400;

export class Frontier<T> {
  /** The rest of the level at hand, last first, and the states found since, oldest first. */
  private level: T[] = [];
  private found: T[] = [];
  /** While it dives: how far below the start of the dive each of `found` lies. */
  private readonly depths: number[] = [];
  private depth = 0;
  private taken = 0;

  /** If it `dives`, a large search goes depth first, which is faster since it uses each state while it is fresh. */
  constructor(private dives: boolean) {}

  add(item: T): void {
    if (this.dives && this.taken > SMALL) this.depths[this.found.length] = this.depth + 1;
    this.found.push(item);
  }

  take(): T | undefined {
    if (++this.taken > SMALL && this.dives) {
      this.depth = this.depths[this.found.length - 1] ?? 0;
      if (this.depth < DEEPEST_DIVE) return this.found.pop() ?? this.level.pop();
      this.dives = false;
    }
    if (this.level.length === 0) [this.level, this.found] = [this.found.reverse(), []];
    return this.level.pop();
  }
}
