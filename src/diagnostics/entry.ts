import type { Span } from "./diagnostic.js";

/** A concrete value. Integers are decimal strings; a cell is an index into `Entry.cells`. */
export type Datum =
  | { kind: "int"; value: string }
  | { kind: "bool"; value: boolean }
  | { kind: "cell"; cell: number }
  /** Unit, a tuple or a struct has variant 0. */
  | { kind: "record"; variant: number; fields: Datum[] };

export interface EntryCell {
  name: string;
  /** The id of the global that this cell is, if it is one. */
  global?: string;
  mode: "ref" | "atomic";
  value: Datum;
  /** Whether `value` is known to be persisted. */
  durable: boolean;
}

/** The start of a function, read off the solver's model, from which a failing run may be sought. */
export interface Entry {
  functionId: string;
  span: Span;
  /** By local id: the parameters and the `given` variables that have a concrete form. */
  locals: Record<string, Datum>;
  cells: EntryCell[];
}
