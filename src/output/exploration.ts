import type { ExploreResult } from "../driver/explore-file.js";
import { renderOutcomes } from "../traces/outcomes.js";
import { paintWith } from "./colours.js";
import { reportOutcome } from "./json.js";
import { count, harmlessLines } from "./text.js";
import { renderDiagnostics, renderStatus, type Style } from "./verdict.js";

export function renderExploration(result: ExploreResult, style: Style): string {
  const { exploration, status } = result;
  const head = renderDiagnostics(result, style);
  if (!exploration || status === "invalid" || status === "fault")
    return head + renderStatus(result, "", style.colours);
  const tables = style.short ? "" : renderOutcomes({ ...exploration, status }, paintWith(style.colours));
  return [
    head,
    tables && `${tables}\n\n`,
    renderStatus(result, count(exploration.states, "state"), style.colours),
    ...harmlessLines(exploration.summary).map((line) => `  ${line}\n`),
  ].join("");
}

export function reportExploration(result: ExploreResult): object {
  return { ...reportOutcome(result), finalStates: [], crashStates: [], ...result.exploration };
}
