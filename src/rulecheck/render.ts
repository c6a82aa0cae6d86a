import type { Span } from "../diagnostics/diagnostic.js";
import { harmless, type Paint } from "../traces/paint.js";
import { renderExecution } from "../traces/story.js";
import type { Counterexample, TableCheck, Verdict } from "./results.js";

const WORDS: Record<Verdict, [word: string, style: Parameters<Paint>[0]]> = {
  proved: ["proved", "good"],
  tested: ["tested", "strong"],
  unchecked: ["not checked", "warning"],
  refuted: ["refuted", "error"],
};

const placeOf = ({ file, line }: Span): string => harmless(`${file}:${line}`);

function renderCounterexample(found: Counterexample, paint: Paint): string[] {
  const subject = found.rules.join(", ") || "the table's definitions, or the verifier";
  const title = `${paint("error", "counterexample")} to ${paint("strong", subject)}`;
  if (found.kind === "step") {
    const claim = `  ${placeOf(found.span)} claims ${harmless(found.claim)}. It does not hold here:`;
    return [title, claim, ...found.state.map((line) => `    ${harmless(line)}`)];
  }
  const { span, message, execution } = found.failure;
  const numbered = found.text
    .trimEnd()
    .split("\n")
    .map((line, i) => `${paint("faint", `${i + 1} |`.padStart(6))} ${harmless(line)}`);
  return [
    title,
    "  This program verifies:",
    ...numbered,
    `  But on line ${span.line}, ${harmless(message)}${execution ? ":" : "."}`,
    ...(execution ? [renderExecution(execution, paint)] : []),
  ];
}

function summary({ table, model, status, rules, bounds }: TableCheck, paint: Paint): string[] {
  const counts = Object.entries(WORDS).map(
    ([verdict, [word]]) => `${rules.filter((rule) => rule.verdict === verdict).length} ${word}`,
  );
  const outcome =
    status === "refuted"
      ? paint("error", "refuted")
      : status === "unknown"
        ? paint("warning", "the time ran out, with nothing refuted")
        : paint("good", "nothing refuted");
  return [
    `${harmless(table)}, against the model \`${model}\`: ${outcome} (${counts.join(", ")})`,
    `Tests: ${bounds.programs} programs from seed ${bounds.seed}, each explored up to ${bounds.states} states; ` +
      `${bounds.verified} verified and were safe, and ${bounds.refused} unsafe ones were refused.`,
  ];
}

/** A line for each case of each rule, then the counterexamples and the totals. */
export function renderCheck(check: TableCheck, paint: Paint): string {
  if (check.status === "invalid") return "";
  const rows = check.rules.map((rule) => {
    const hasCases = check.rules.some((other) => other !== rule && other.name === rule.name);
    return { ...rule, label: hasCases ? `${rule.name} (${placeOf(rule.span)})` : rule.name };
  });
  const width = Math.max(0, ...check.rules.map(({ name }) => name.length));
  const table = rows.map(({ verdict, name, label, reason }) => {
    const [word, style] = WORDS[verdict];
    return `${paint(style, word.padEnd(11))}  ${name.padEnd(width)}  ${harmless(reason)}${paint("faint", label.slice(name.length))}`;
  });
  const sections = [
    table,
    ...check.counterexamples.map((found) => renderCounterexample(found, paint)),
    summary(check, paint),
  ];
  return `${sections.map((section) => section.join("\n")).join("\n\n")}\n`;
}
