import { STATUSES, exitCode, type FileOutcome, type FileResult, type Status } from "../driver/results.js";
import type { ObjectReport } from "../driver/results.js";
import { CRITERION_WORDS } from "../typed/object.js";
import type { Colours } from "./colours.js";
import { renderDiagnostic, renderShort } from "./diagnostic.js";
import { linesByFile } from "./snippet.js";
import { count, harmless } from "./text.js";

export interface Style {
  colours: Colours;
  /** One line a diagnostic. */
  short?: boolean;
  stats?: boolean;
}

export interface Stats {
  declarations: number;
  cached: number;
  obligations: number;
  /** Those made in this run. */
  queries: number;
  milliseconds: number;
  rules: string[];
}

export function statsOf({ units, milliseconds }: FileResult): Stats {
  return {
    declarations: units.length,
    cached: units.filter((unit) => unit.cached).length,
    obligations: units.reduce((sum, unit) => sum + unit.obligations.length, 0),
    queries: units.reduce((sum, unit) => sum + (unit.cached ? 0 : unit.queries), 0),
    milliseconds: Math.round(milliseconds),
    rules: [...new Set(units.flatMap((unit) => unit.rulesUsed))].sort(),
  };
}

export function customTableNote({ status, logic }: FileOutcome): string | undefined {
  if (!logic?.custom || status === "invalid") return undefined;
  return `this verdict rests on the rule table "${logic.name}", which is trusted and not part of spirea`;
}

const BOUNDED_CHECK = {
  unsafe: "; its code is at fault, as the bounded check shows above",
  safe: "; the bounded check finds no wrong history, so the fault may lie in the proof",
  unknown: "; the brief bounded check did not finish, and `spirea explore` goes further",
};

function objectNote({ name, criterion, attempted, proved, bounded }: ObjectReport): string {
  if (!attempted)
    return `the object \`${name}\` is not checked here; \`spirea explore\` checks it, and needs no contracts`;
  const words = CRITERION_WORDS[criterion];
  if (!proved) return `the object \`${name}\` is not proved ${words}${bounded ? BOUNDED_CHECK[bounded] : ""}`;
  const counted = criterion === "linearizable" ? "threads and calls" : "threads, calls and crashes";
  return `the object \`${name}\` is proved ${words}, for any number of ${counted}`;
}

/** What a reader must know to weigh the verdict. */
export function notesOn(result: FileResult): string[] {
  const empty = result.status === "verified" && result.units.length === 0;
  const objects = (result.objects ?? []).map(objectNote);
  return [
    empty ? "there is nothing to prove in this file" : [],
    objects,
    customTableNote(result) ?? [],
  ].flat();
}

function paintStatus(status: Status, colours: Colours): string {
  const good = exitCode([status]) === 0;
  return (good ? colours.green : status === "unknown" ? colours.yellow : colours.red).bold(status);
}

export function renderDiagnostics({ diagnostics, sources }: FileOutcome, { colours, short }: Style): string {
  const linesOf = linesByFile(sources);
  return diagnostics
    .map((d) => (short ? renderShort(d) : `${renderDiagnostic(d, linesOf, colours)}\n`))
    .join("");
}

export function renderStatus({ path, status }: FileOutcome, detail: string, colours: Colours): string {
  return `${harmless(path)}: ${paintStatus(status, colours)}${detail ? ` (${detail})` : ""}\n`;
}

function detailOf({ status, units, diagnostics }: FileResult): string {
  if (status === "invalid") return count(diagnostics.filter((d) => d.severity === "error").length, "error");
  if (units.length === 0) return "";
  const all = count(units.length, "declaration");
  const proved = units.filter((unit) => unit.status === "verified").length;
  return status === "verified" ? all : `${proved} of ${all} proved`;
}

export function renderResult(result: FileResult, style: Style): string {
  const lines = notesOn(result).map((note) => `  note: ${harmless(note)}\n`);
  if (style.stats && result.status !== "invalid") {
    const { declarations, cached, obligations, queries, milliseconds, rules } = statsOf(result);
    const figures = [
      `${count(declarations, "declaration")} (${cached} cached)`,
      count(obligations, "obligation"),
      count(queries, "query", "queries"),
      `${milliseconds} ms`,
    ];
    lines.push(`  stats: ${figures.join(", ")}\n`);
    if (rules.length > 0) lines.push(`  rules: ${rules.join(", ")}\n`);
  }
  return (
    renderDiagnostics(result, style) + renderStatus(result, detailOf(result), style.colours) + lines.join("")
  );
}

/** As in "3 files: 2 verified, 1 failed". */
export function renderTotal(statuses: readonly Status[], colours: Colours): string {
  const parts = STATUSES.flatMap((status) => {
    const n = statuses.filter((other) => other === status).length;
    return n > 0 ? [`${n} ${paintStatus(status, colours)}`] : [];
  });
  return `${count(statuses.length, "file")}${parts.length > 0 ? `: ${parts.join(", ")}` : ""}\n`;
}
