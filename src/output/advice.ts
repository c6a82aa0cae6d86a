import type { Change, Part } from "../advise/advice.js";
import { renderAdvice } from "../advise/render.js";
import { REMOVALS_CAUTION } from "../advise/wording.js";
import type { AdviseResult } from "../driver/advise-file.js";
import { paintWith } from "./colours.js";
import { placeOf, reportOutcome } from "./json.js";
import { harmless } from "./text.js";
import { customTableNote, renderDiagnostics, renderStatus, type Style } from "./verdict.js";

function isWritten({ status }: AdviseResult): boolean {
  return status === "improved" || status === "repaired";
}

export function renderAdviseResult(result: AdviseResult, style: Style): string {
  const { advice, status } = result;
  const head = renderDiagnostics(result, style);
  if (!advice) return head + renderStatus(result, "", style.colours);
  const state = isWritten(result) ? "written" : status === advice.status ? "shown" : "unwritten";
  const note = customTableNote(result);
  return `${head}${renderAdvice(advice, paintWith(style.colours), state)}\n${note ? `  note: ${harmless(note)}\n` : ""}`;
}

function reportChanges(changes: Change[]): object[] {
  return changes.map(({ span, ...change }) => ({ ...change, ...placeOf(span) }));
}

function reportPart(part: Part | undefined): object {
  return { changes: reportChanges(part?.changes ?? []), diff: part?.diff ?? "" };
}

export function reportAdvice(result: AdviseResult): object {
  const {
    judge,
    summary,
    notes = [],
    complete = false,
    changes = [],
    edits = [],
    diff = "",
  } = result.advice ?? {};
  return {
    ...reportOutcome(
      isWritten(result) && result.advice ? { ...result, status: result.advice.status } : result,
    ),
    ...{ judge, summary, notes, complete, diff, written: isWritten(result) },
    changes: reportChanges(changes),
    repairs: reportPart(result.advice?.repairs),
    removals: { ...reportPart(result.advice?.removals), caution: REMOVALS_CAUTION },
    edits: edits.map(({ span, newText }) => ({ ...placeOf(span), newText })),
  };
}
