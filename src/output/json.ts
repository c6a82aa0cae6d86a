import type { Diagnostic, Label, NamedValue, Span } from "../diagnostics/diagnostic.js";
import type { FileOutcome, FileResult, ObjectReport, Status, VerifyStatus } from "../driver/results.js";
import { notesOn, statsOf, type Stats } from "./verdict.js";

/** Lines and columns count from 1, and the end is exclusive. */
export interface Place {
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

export type PlacedLabel = Place & { message: string };

export type ReportedDiagnostic = Place &
  Omit<Diagnostic, "span" | "related" | "crash"> & {
    related?: PlacedLabel[];
    crash?: { point: PlacedLabel; cells: NamedValue[] };
  };

export interface ReportedOutcome<S extends string> {
  path: string;
  status: S;
  /** A verdict under a `custom` rule table is only as sound as that table. */
  logic?: { name: string; custom: boolean };
  diagnostics: ReportedDiagnostic[];
}

/** One entry of `files` in the output of `spirea verify --json`. */
export interface Verdict extends ReportedOutcome<VerifyStatus> {
  notes: string[];
  declarations: { name: string; kind: string; status: VerifyStatus; file: string; line: number }[];
  /** Present if the file declares any. */
  objects?: Pick<ObjectReport, "name" | "criterion" | "proved">[];
  stats?: Stats;
}

export function placeOf({ file, line, column, endLine, endColumn }: Span): Place {
  return { file, line, column, endLine, endColumn };
}

function placeLabel({ span, message }: Label): PlacedLabel {
  return { message, ...placeOf(span) };
}

function reportDiagnostic(diagnostic: Diagnostic): ReportedDiagnostic {
  const { severity, code, message, span, related, crash, ...rest } = diagnostic;
  return {
    ...{ severity, code, message, ...placeOf(span), ...rest },
    ...(related && { related: related.map(placeLabel) }),
    ...(crash && { crash: { point: placeLabel(crash.point), cells: crash.cells } }),
  };
}

export function reportOutcome<S extends Status>(outcome: FileOutcome<S>): ReportedOutcome<S> {
  const { path, status, logic, diagnostics } = outcome;
  return { path, status, ...(logic && { logic }), diagnostics: diagnostics.map(reportDiagnostic) };
}

export function reportResult(result: FileResult, stats = false): Verdict {
  const objects = (result.objects ?? []).map(({ name, criterion, proved }) => ({ name, criterion, proved }));
  return {
    ...reportOutcome(result),
    notes: notesOn(result),
    declarations: result.units.map(({ name, kind, status, span: { file, line } }) => {
      return { name, kind, status, file, line };
    }),
    ...(objects.length > 0 && { objects }),
    ...(stats && { stats: statsOf(result) }),
  };
}
