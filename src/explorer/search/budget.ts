import { getHeapStatistics } from "node:v8";
import { type Bound, DEFAULT_BOUNDS, type ExploreOptions } from "../options.js";

const TICKS_PER_LOOK = 32;
const REPORT_MS = 100;
/** A `Map` holds no more. */
const MOST_STATES = 16_000_000;

/** The states, time and memory that searches may use between them. */
export class Budget {
  states = 0;
  /** The bound that ended the search. */
  spent: Bound | undefined;
  readonly maxStates: number;
  readonly maxSeconds: number;
  private readonly deadline: number;
  private nextReport: number;
  private ticks = 0;

  constructor(private readonly options: ExploreOptions) {
    this.maxStates = Math.min(options.maxStates ?? DEFAULT_BOUNDS.maxStates, MOST_STATES);
    this.maxSeconds = options.maxSeconds ?? DEFAULT_BOUNDS.maxSeconds;
    this.deadline = performance.now() + this.maxSeconds * 1000;
    this.nextReport = performance.now() + REPORT_MS;
  }

  /** Whether there is room for one more state. */
  addState(): boolean {
    if (this.states >= this.maxStates) this.spent ??= "states";
    else this.states++;
    return !this.spent;
  }

  /** Whether work may go on. */
  tick(): boolean {
    if (++this.ticks % TICKS_PER_LOOK === 0) this.look();
    return !this.spent;
  }

  private look(): void {
    const now = performance.now();
    if (now > this.deadline) this.spent ??= "time";
    if (now < this.nextReport) return;
    this.nextReport = now + REPORT_MS;
    const heap = getHeapStatistics();
    if (heap.used_heap_size + heap.external_memory > 0.7 * heap.heap_size_limit) this.spent ??= "memory";
    this.options.onProgress?.(this.states);
  }
}
