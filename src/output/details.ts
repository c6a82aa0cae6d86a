import type { Diagnostic, NamedValue } from "../diagnostics/diagnostic.js";
import { PLAIN } from "../traces/paint.js";
import { renderBlame, renderExecution } from "../traces/story.js";

function list(values: NamedValue[]): string {
  return values.map(({ name, value }) => `${name} = ${value}`).join(", ");
}

/** What a diagnostic says besides its message and its places, as labelled lines. */
export function detailsOf(diagnostic: Diagnostic): [label: string, text: string][] {
  const { conjunct, rule, values, execution, help = [] } = diagnostic;
  // A run says what its own crash left, which need not be what the solver had in mind.
  const crash = execution?.steps.some(({ kind }) => kind === "crash") ? undefined : diagnostic.crash;
  const details: [string, string | undefined][] = [
    ["conjunct", conjunct],
    ["rule", rule],
    [diagnostic.unconfirmed ? "possible values" : "values", values && list(values)],
    [diagnostic.unconfirmed ? "possibly after the crash" : "after the crash", crash && list(crash.cells)],
    ...help.map((text): [string, string] => ["help", text]),
  ];
  return details.filter((detail): detail is [string, string] => Boolean(detail[1]));
}

/** The other places that a diagnostic points to, the point of its crash first. */
export function labelsOf({ crash, related = [] }: Diagnostic): NonNullable<Diagnostic["related"]> {
  return crash ? [{ ...crash.point, message: `a crash ${crash.point.message}` }, ...related] : related;
}

/** The message with its details, for tools that show places on their own. */
export function fullMessage(diagnostic: Diagnostic): string {
  const { message, execution } = diagnostic;
  const details = detailsOf(diagnostic).map(([label, text]) => `${label}: ${text}`);
  const story = [renderBlame(diagnostic, PLAIN), execution && renderExecution(execution, PLAIN)];
  return [message, ...details, ...story].filter(Boolean).join("\n");
}
