import { DiagnosticSeverity, type Diagnostic as Published, type Range } from "vscode-languageserver";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { FileResult } from "../driver/results.js";
import { fullMessage, labelsOf } from "../output/details.js";
import { place } from "../output/snippet.js";
import { customTableNote } from "../output/verdict.js";
import type { Overlay } from "../source/dependency.js";
import { Locator } from "./positions.js";

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  note: DiagnosticSeverity.Information,
};

const FIRST_LINE: Range = { start: { line: 0, character: 0 }, end: { line: 1, character: 0 } };

/** An error in another file shows in this document too, since the document is not verified without it. */
export function toPublished(uri: string, result: FileResult, overlay: Overlay): Published[] {
  const locator = new Locator(uri, result.sources, overlay);
  const convert = (diagnostic: Diagnostic): Published => {
    const { span, severity, code, message } = diagnostic;
    const here = locator.isHere(span);
    const labels = [...(here ? [] : [{ span, message }]), ...labelsOf(diagnostic)];
    const anchor = here ? span : labels.find((label) => locator.isHere(label.span))?.span;
    return {
      range: anchor ? locator.location(anchor).range : FIRST_LINE,
      severity: SEVERITIES[severity],
      code,
      source: "spirea",
      message: `${here ? "" : `in ${place(span)}: `}${fullMessage(diagnostic)}`,
      relatedInformation: labels.map((label) => ({
        location: locator.location(label.span),
        message: label.message,
      })),
    };
  };
  const published = result.diagnostics.map(convert);
  const message = customTableNote(result);
  if (message === undefined) return published;
  return [
    ...published,
    { range: FIRST_LINE, severity: SEVERITIES.note, code: "logic.custom", source: "spirea", message },
  ];
}
