import type { ExploreOptions } from "../explorer/options.js";

export const CRITERIA = ["linearizable", "durable", "buffered"] as const;

export type Criterion = (typeof CRITERIA)[number];

export const CRITERION_WORDS: Record<Criterion, string> = {
  linearizable: "linearizable",
  durable: "durably linearizable",
  buffered: "buffered durably linearizable",
};

/** Which clients are generated. */
export interface ClientBounds {
  /** How many run at once. */
  threads: number;
  /** How many calls a history has, over all its threads and crashes. */
  operations: number;
  /** An `int` argument ranges from 1 to this. */
  values: number;
  crashes: number;
}

export const DEFAULT_CLIENTS: ClientBounds = { threads: 2, operations: 4, values: 2, crashes: 1 };

/** These override what an `object` declares. */
export interface FileOptions extends ExploreOptions, Partial<ClientBounds> {
  criterion?: Criterion;
}
