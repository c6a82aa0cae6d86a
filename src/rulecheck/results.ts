import type { Diagnostic, Span } from "../diagnostics/diagnostic.js";

export const DEFAULT_BOUNDS = { programs: 500, seed: 1, maxSeconds: 300, states: 20_000 };

export interface CheckOptions {
  /** How many programs are generated. */
  programs?: number;
  seed?: number;
  maxSeconds?: number;
  /** The names of the rules to check; by default, all. */
  rules?: readonly string[];
  /** The names of the generators to use; by default, all that fit the table. */
  families?: readonly string[];
  /** How many smaller forms of a counterexample are tried. */
  shrinks?: number;
  onProgress?: (programs: number) => void;
}

export type Verdict = "proved" | "tested" | "unchecked" | "refuted";

/** One for each case of a rule. */
export interface RuleCheck {
  name: string;
  span: Span;
  verdict: Verdict;
  reason: string;
  /** How many generated programs verified by it, and were safe in every execution. */
  programs: number;
}

/** A state of the memory model in which the rule's premises hold and a conclusion does not. */
export interface StepCounterexample {
  kind: "step";
  rules: string[];
  /** What the rule claims, and where. */
  claim: string;
  span: Span;
  state: string[];
}

/** A program that verifies under the table, and fails. */
export interface ProgramCounterexample {
  kind: "program";
  /** At least one of these is wrong. If there is none, a definition or the verifier is. */
  rules: string[];
  text: string;
  /** With an execution, unless it is a race that the memory model lets pass. */
  failure: Diagnostic;
}

export type Counterexample = StepCounterexample | ProgramCounterexample;

export interface TableCheck {
  table: string;
  model: string;
  /** `passed`: nothing was refuted. `unknown`: nor was anything before the time ran out. */
  status: "passed" | "refuted" | "unknown" | "invalid";
  diagnostics: Diagnostic[];
  rules: RuleCheck[];
  counterexamples: Counterexample[];
  bounds: {
    seed: number;
    families: string[];
    /** The programs that were generated, those that verified and were safe, and the unsafe that were refused. */
    programs: number;
    verified: number;
    refused: number;
    /** The most states that the explorer visits in one program. */
    states: number;
  };
}
