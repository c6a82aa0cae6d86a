import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { PLAIN } from "../traces/paint.js";
import { renderBlame, renderExecution } from "../traces/story.js";
import { paintWith, type Colours } from "./colours.js";
import { detailsOf, labelsOf } from "./details.js";
import { place, renderMarks, type LinesByFile, type Mark } from "./snippet.js";
import { oneLine } from "./text.js";

/** The source line, a caret, the related places, then the details; in the manner of rustc. */
export function renderDiagnostic(diagnostic: Diagnostic, linesOf: LinesByFile, colours: Colours): string {
  const { severity, code, message, span, blame, execution } = diagnostic;
  const paint = { error: colours.red, warning: colours.yellow, note: colours.cyan }[severity].bold;
  const labels = labelsOf(diagnostic);
  const own = labels.find(
    ({ span: { file, start, end } }) => file === span.file && start === span.start && end === span.end,
  );
  const marks: Mark[] = [
    { span, message: own?.message ?? "", symbol: "^", paint },
    ...labels
      .filter((label) => label !== own)
      .map((label): Mark => ({ ...label, symbol: "-", paint: colours.blue.bold })),
  ];
  const gutter = String(Math.max(...marks.map((mark) => mark.span.line))).length;
  const margin = " ".repeat(gutter + 1);
  const details = detailsOf(diagnostic).map(
    ([label, text]) => `${margin}${colours.blue.bold("=")} ${colours.bold(label)}: ${oneLine(text)}`,
  );
  const rows = [
    `${paint(`${severity}[${code}]`)}${colours.bold(`: ${oneLine(message)}`)}`,
    ...renderMarks(marks, gutter, linesOf, colours),
    ...(details.length > 0 && linesOf(span.file) ? [margin + colours.blue.bold("|")] : []),
    ...details,
    ...(blame ? [`${margin}${colours.blue.bold("=")} ${renderBlame(diagnostic, paintWith(colours))}`] : []),
    ...(execution
      ? ["", renderExecution(execution, paintWith(colours), process.stdout.columns || undefined)]
      : []),
  ];
  return `${rows.join("\n")}\n`;
}

/** One line, for editors' problem matchers. */
export function renderShort(diagnostic: Diagnostic): string {
  const { severity, code, message, span, blame, rule } = diagnostic;
  const said = oneLine(rule && !message.includes(rule) ? `${message} [${rule}]` : message);
  return `${place(span)}: ${severity}[${code}]: ${said}${blame ? ` (${renderBlame(diagnostic, PLAIN)})` : ""}\n`;
}
