import { isAbsolute, relative, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { entryFor } from "../catalogue/catalogue.js";
import { helpText } from "../catalogue/render.js";
import type { Span } from "../diagnostics/diagnostic.js";
import { locate } from "../driver/locate.js";
import type { FileOutcome } from "../driver/results.js";
import { fullMessage, labelsOf } from "./details.js";

/** Relative to the working folder where that is possible, as code scanning expects. */
function uriOf(path: string): string {
  const inside = relative(process.cwd(), path);
  const outside = inside.split(sep)[0] === ".." || isAbsolute(inside);
  return outside
    ? pathToFileURL(resolve(path)).href
    : inside.split(sep).map(encodeURIComponent).join("/") || ".";
}

function location(span: Span, outcome: FileOutcome): object {
  const { line: startLine, column: startColumn, endLine, endColumn } = span;
  const artifactLocation = { uri: uriOf(locate(span.file, outcome.sources)) };
  return { physicalLocation: { artifactLocation, region: { startLine, startColumn, endLine, endColumn } } };
}

/** In SARIF's plain text, braces are placeholders and brackets may start a link. */
function message(text: string): { text: string } {
  return { text: text.replace(/[{}]/g, "$&$&").replaceAll("](", "\\](") };
}

function rule(id: string): object {
  const entry = entryFor(id);
  if (!entry) return { id };
  // Code scanning shows these texts as they are, so a doubled brace would spoil the example.
  const help = helpText(entry);
  return {
    id,
    shortDescription: { text: entry.summary },
    fullDescription: { text: entry.explanation },
    help: { text: help, markdown: help },
  };
}

/** A SARIF 2.1.0 log. An error in a file that several others import stands once. */
export function sarifLog(outcomes: (FileOutcome & { notes?: string[] })[], version: string): object {
  const codes = [...new Set(outcomes.flatMap((outcome) => outcome.diagnostics.map((d) => d.code)))].sort();
  const results = outcomes.flatMap((outcome) =>
    outcome.diagnostics.map((diagnostic) => ({
      ruleId: diagnostic.code,
      ruleIndex: codes.indexOf(diagnostic.code),
      level: diagnostic.severity,
      message: message(fullMessage(diagnostic)),
      locations: [location(diagnostic.span, outcome)],
      relatedLocations: labelsOf(diagnostic).map((label, id) => {
        return { id, ...location(label.span, outcome), message: message(label.message) };
      }),
    })),
  );
  const notifications = outcomes.flatMap(({ path, notes = [] }) =>
    notes.map((note) => ({ level: "note", message: message(`${path}: ${note}`) })),
  );
  const run = {
    tool: { driver: { name: "spirea", version, rules: codes.map(rule) } },
    columnKind: "unicodeCodePoints",
    invocations: [
      {
        executionSuccessful: outcomes.every(({ status }) => status !== "fault"),
        toolExecutionNotifications: notifications,
      },
    ],
    results: [...new Map(results.map((result) => [JSON.stringify(result), result])).values()],
  };
  return { $schema: "https://json.schemastore.org/sarif-2.1.0.json", version: "2.1.0", runs: [run] };
}
