import type { AdviceStatus } from "../advise/advice.js";
import type { Diagnostic, Span } from "../diagnostics/diagnostic.js";
import type { TableCheck } from "../rulecheck/results.js";
import type { Dependency } from "../source/dependency.js";
import type { Criterion } from "../typed/object.js";
import type { SourceFile } from "../typed/program.js";
import type { Obligation } from "../verifier/results.js";

/** `fault` is a failure of the tool itself. */
export type VerifyStatus = "verified" | "failed" | "invalid" | "unknown" | "fault";
export type ExploreStatus = "safe" | "unsafe" | "invalid" | "unknown" | "fault";
/** `improved` and `repaired` say that the advice has been written to the file. */
export type AdviseStatus = AdviceStatus | "improved" | "repaired" | "fault";
export type Status = VerifyStatus | ExploreStatus | AdviseStatus | TableCheck["status"];

/** What every command learns about a file. */
export interface FileOutcome<S extends Status = Status> {
  path: string;
  status: S;
  diagnostics: Diagnostic[];
  /** The rule table; a verdict under a `custom` one is only as sound as that table. */
  logic?: { name: string; custom: boolean };
  sources: SourceFile[];
  /** What was read or looked for. */
  dependencies: Dependency[];
}

export interface UnitReport {
  name: string;
  kind: string;
  span: Span;
  status: VerifyStatus;
  obligations: Obligation[];
  queries: number;
  rulesUsed: string[];
  /** The result was reused, and no query was made. */
  cached: boolean;
}

export interface ObjectReport {
  name: string;
  criterion: Criterion;
  /** It has an invariant. Only the explorer checks one that has none. */
  attempted: boolean;
  proved: boolean;
  /** What the bounded check found, if the proof failed. */
  bounded?: "safe" | "unsafe" | "unknown";
}

export interface FileResult extends FileOutcome<VerifyStatus> {
  /** One for each declaration that is proved on its own, those of imports included. */
  units: UnitReport[];
  objects?: ObjectReport[];
  milliseconds: number;
}

const EXIT_CODES: Record<Status, number> = {
  ...{ verified: 0, safe: 0, minimal: 0, improvable: 0, improved: 0, repaired: 0, passed: 0 },
  ...{ failed: 1, unsafe: 1, repairable: 1, unrepairable: 1, refuted: 1 },
  ...{ unknown: 3, invalid: 2, fault: 70 },
};
const WORST_FIRST = [70, 2, 1, 3];

/** From the best to the worst. */
export const STATUSES = Object.keys(EXIT_CODES) as Status[];

/** The status that speaks for several; none if they are all successes. */
export function worstStatus<S extends Status>(statuses: readonly S[]): S | undefined {
  return WORST_FIRST.flatMap((code) => statuses.filter((status) => EXIT_CODES[status] === code))[0];
}

export function exitCode(statuses: readonly Status[]): number {
  return EXIT_CODES[worstStatus(statuses) ?? "verified"];
}

export function startOf(file: string): Span {
  return { file, start: 0, end: 0, line: 1, column: 1, endLine: 1, endColumn: 1 };
}

/** An error about a file as a whole. */
export function fileError(file: string, code: string, message: string, help?: string): Diagnostic {
  return { severity: "error", code, message, span: startOf(file), ...(help ? { help: [help] } : {}) };
}
