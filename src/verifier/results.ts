import type { Diagnostic, Label, Span } from "../diagnostics/diagnostic.js";
import type { Entry } from "../diagnostics/entry.js";
import type { SolverBackend } from "../solver/backend.js";

/** A declaration that is proved on its own. */
export interface Unit {
  id: string;
  name: string;
  kind: string;
  span: Span;
  /** The ids of the declarations whose whole text the result depends on, its own included. */
  uses: string[];
  /** The ids of the functions of which it sees only the signature and the contract. */
  contracts: string[];
  /** What else it depends on, which none of those texts says. */
  circumstances: string[];
}

export interface Obligation {
  description: string;
  span: Span;
  rule?: string;
  outcome: "proved" | "failed" | "unknown";
  /** A standalone SMT-LIB script that is `unsat` if the obligation holds. Only with `emitSmt`. */
  smt?: string;
}

/** What is known before a statement, in the user's words. */
export interface ProofState {
  span: Span;
  /** In a recovery with no precondition, the crash that it is run from. */
  afterCrash?: Label;
  owned: string[];
  known: string[];
  stored: string[];
  flushed: string[];
  persisted: string[];
  awaitingFence: string[];
}

export interface UnitOptions {
  solver: SolverBackend;
  disabledRules: readonly string[];
  /** The solver's budget for one query, in its own deterministic steps. */
  resourceLimit?: number;
  /** Stops at the first error or after this many seconds, and says where the time went. */
  profileSeconds?: number;
  emitSmt?: boolean;
  /** Asks for the proof state before the innermost statement that starts on, or else covers, this line. */
  probe?: { file: string; line: number };
  /** Told before each query, so that a time-out can be given its place. */
  onQuery?: (span: Span) => void;
}

export interface UnitResult {
  status: "verified" | "failed" | "unknown";
  diagnostics: Diagnostic[];
  obligations: Obligation[];
  queries: number;
  rulesUsed: string[];
  /** By the index of the diagnostic: where a search for a failing run of a function may start. */
  entries: Record<number, Entry>;
  state?: ProofState;
}
