import type { Span } from "../diagnostics/diagnostic.js";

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

export type ObjectValue =
  /** `id` is that of the `fn`, `pure fn` or `pred` of this name, if one is in scope. */
  { kind: "name"; name: string; id?: string; span: Span } | { kind: "number"; value: string; span: Span };

/** `key = value;`, or `key subject = value;` as in `operation push = push_spec;`. */
export interface ObjectEntry {
  key: string;
  subject?: ObjectValue;
  value: ObjectValue;
  span: Span;
}

/** `object Name { entries }`: a sequential object and its implementation. */
export interface ObjectDecl {
  name: string;
  span: Span;
  nameSpan: Span;
  entries: ObjectEntry[];
}

/** Whether `verify` proves it. Any other object is for the explorer alone. */
export function hasInvariant({ entries }: ObjectDecl): boolean {
  return entries.some(({ key }) => key === "invariant");
}
