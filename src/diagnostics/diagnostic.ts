import type { Execution } from "./execution.js";

/** A stretch of source. Lines and columns count from 1, offsets from 0; the end is exclusive. */
export interface Span {
  file: string;
  start: number;
  end: number;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
  /** For a clause that was generated: what to quote, in place of the source here. */
  standsFor?: string;
}

export interface Label {
  span: Span;
  message: string;
}

export interface NamedValue {
  name: string;
  value: string;
}

/** Where a crash struck, and what each cell was left holding ("lost" if it did not survive). */
export interface CrashDetail {
  point: Label;
  cells: NamedValue[];
}

export interface Diagnostic {
  severity: "error" | "warning" | "note";
  /** Stable, of the form `what.why`. */
  code: string;
  message: string;
  span: Span;
  rule?: string;
  /** The source text of the conjunct that failed. */
  conjunct?: string;
  related?: Label[];
  /** Values from the solver's model. */
  values?: NamedValue[];
  /** The solver stopped instantiating quantifiers, so its model may be no counterexample. */
  unconfirmed?: boolean;
  crash?: CrashDetail;
  help?: string[];
  /** What the search for a real failing run found. */
  blame?: "program" | "proof" | "undecided";
  execution?: Execution;
}
