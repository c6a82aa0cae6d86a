import { harmless, type Paint } from "../traces/paint.js";
import type { Advice, AdviceStatus, Part } from "./advice.js";
import { REMOVALS_CAUTION } from "./wording.js";

type Style = Parameters<Paint>[0];

const STATUS_STYLES: Record<AdviceStatus, Style> = {
  minimal: "good",
  improvable: "warning",
  repairable: "warning",
  unrepairable: "error",
  unknown: "warning",
  invalid: "error",
};

/** For a terminal, without the diagnostics. `unwritten` means that writing was asked for and refused. */
export function renderAdvice(
  advice: Advice,
  paint: Paint,
  state: "shown" | "written" | "unwritten" = "shown",
): string {
  const { path, status, changes, repairs, removals, notes, summary } = advice;
  const section = (heading: string, { changes: own, diff }: Part): string[] => {
    if (own.length === 0) return [];
    const list = own.map(({ span, message }) => harmless(`${path}:${span.line}:${span.column}: ${message}`));
    return [heading, ...list, "", ...renderDiff(diff, paint), ""];
  };
  const hasBoth = repairs.changes.length > 0 && removals.changes.length > 0;
  const lines = [
    ...section(paint("strong", "Repairs:"), repairs),
    ...section(
      `${paint("strong", hasBoth ? "Removals, once it is repaired:" : "Removals:")} ${REMOVALS_CAUTION}`,
      removals,
    ),
    `${paint("strong", harmless(path))}: ${paint(STATUS_STYLES[status], status)}: ${harmless(summary)}`,
    ...notes.map((note) => `  ${paint("strong", "note")}: ${harmless(note)}`),
  ];
  const help = hasBoth
    ? "`--write --only repairs` applies the repairs, and `--write` alone the removals too"
    : `\`--write\` applies this${changes.length > 1 ? "; it is checked as a whole, not in parts" : ""}`;
  if (changes.length > 0 && state === "shown") lines.push(`  ${paint("strong", "help")}: ${help}`);
  if (changes.length > 0 && state === "written")
    lines.push(`  ${paint("good", "written")} to ${harmless(path)}`);
  return lines.join("\n");
}

function renderDiff(diff: string, paint: Paint): string[] {
  const styles: Record<string, Style | undefined> = { "+": "good", "-": "error", "@": "faint" };
  return diff
    .replace(/\r?\n$/, "")
    .split(/\r?\n/)
    .map((line, i) => {
      const style = i < 2 ? "strong" : styles[line.charAt(0)];
      const text = line.split("\t").map(harmless).join("\t");
      return style ? paint(style, text) : text;
    });
}
