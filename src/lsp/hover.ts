import type { Hover } from "vscode-languageserver";
import type { StateResult } from "../driver/state.js";
import { renderState } from "../output/state.js";
import { oneLine } from "../output/text.js";

/** A user's text goes only into a code block, whose fence is longer than any run of backticks in it. */
function codeBlock(text: string): string {
  const longest = Math.max(2, ...(text.match(/`+/g) ?? []).map((run) => run.length));
  const fence = "`".repeat(longest + 1);
  return `${fence}spirea\n${text.trimEnd()}\n${fence}`;
}

function markdown(title: string, code: string): Hover {
  return { contents: { kind: "markdown", value: `**${title}**\n\n${codeBlock(code)}` } };
}

export function renderHover(found: StateResult): Hover | null {
  if (found.status === "invalid") return null;
  if (found.status === "verified") {
    return markdown(`Proof state before line ${found.state.span.line}`, renderState(found.state));
  }
  const reasons = found.diagnostics.map(({ span, message }) => `// line ${span.line}: ${oneLine(message)}`);
  return markdown("The proof does not get this far", reasons.join("\n"));
}
