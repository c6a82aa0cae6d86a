import type { Span } from "./diagnostic.js";

/** What the next crash did to a write: left it, left a later one of the same cell, or lost it. */
export type Fate = "survived" | "overwritten" | "lost";

export interface ThreadStep {
  // prettier-ignore
  kind:
    | "alloc" | "read" | "write" | "update" | "flush" | "fence" | "spawn" | "end"
    | "input" | "invoke" | "respond" | "failure";
  /** An index into `Execution.threads`. */
  thread: number;
  span: Span;
  /** The line of source that `span` starts on, trimmed. */
  source: string;
  /** What happened, with values: "reads x = 1". For `invoke` the call, for `respond` its result. */
  action: string;
  /** The index of the step whose write this one read, or of the crash that left the value. */
  readsFrom?: number | "initial";
  /** The indices of the writes that a crash must keep if it keeps this one, less those that follow. */
  persistsAfter?: number[];
  fate?: Fate;
  /** For a store or a flush of a cell that shares its cache line: an index into `Execution.cacheLines`. */
  cacheLine?: number;
}

export interface CellAfterCrash {
  name: string;
  /** Absent if the cell was lost. */
  value?: string;
  /** The index of the step whose write it holds; absent if it holds what it held at the start. */
  write?: number;
  /** The indices of its writes that were lost. */
  lost: number[];
}

export interface CrashStep {
  kind: "crash";
  /** The cells that were allocated or written since the crash before. */
  cells: CellAfterCrash[];
}

export type ExecutionStep = ThreadStep | CrashStep;

/** A real run that ends in a failure, as plain data. It has been replayed in the plain semantics. */
export interface Execution {
  model: string;
  /** For a run of one function: the call, then each cell at the start. Empty for a whole program. */
  start: string[];
  /** Each crash ends all threads, so a thread's steps lie between two crashes. */
  threads: string[];
  /** The cells of each shared cache line that a step writes or flushes. Absent if there is none. */
  cacheLines?: string[][];
  /** The last is the `failure`. */
  steps: ExecutionStep[];
  /** Why the last step is a failure, where its `action` does not say it all. */
  explanation: string[];
}
