import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";
import { Lines } from "../source/lines.js";
import type { Advice, Change } from "./advice.js";
import { coalesce, type Variant } from "./edits.js";
import {
  ABSENT,
  fenceOf,
  statementOf,
  strengthIn,
  SYNC,
  type Plan,
  type Slot,
  type Strength,
} from "./slots.js";
import type { Subject } from "./trials.js";

/** A plan for people, for editors and for `patch`. */
export function describePlan(
  { program: { root }, text, slots }: Subject,
  plan: Plan,
  variant: Variant,
): Pick<Advice, "changes" | "edits" | "diff"> {
  const lines = new Lines(root, text);
  const changes = slots
    .filter((slot) => strengthIn(plan, slot) !== slot.original)
    .map((slot) => changeOf(slot, strengthIn(plan, slot), lines))
    .sort((a, b) => a.span.start - b.span.start);
  const edits = coalesce(variant.edits).map((edit) => ({
    span: lines.span(edit.start, edit.end),
    newText: edit.text,
  }));
  return { changes, edits, diff: edits.length > 0 ? unifiedDiff(root, text, variant.text) : "" };
}

function changeOf(slot: Slot, strength: Strength, lines: Lines): Change {
  if (slot.kind === "proposed") {
    const statement = statementOf(slot, strength);
    const { end } = slot.gap.anchor;
    return { action: "insert", statement, message: `insert \`${statement}\``, span: lines.span(end, end) };
  }
  const { statement } = slot;
  const span = lines.span(slot.start, slot.end);
  if (strength === ABSENT) return { action: "remove", statement, message: `remove \`${statement}\``, span };
  const message = `replace \`${fenceOf(slot.original)}\` by \`${fenceOf(strength)}\``;
  return { action: strength === SYNC ? "strengthen" : "weaken", statement, message, span };
}

function unifiedDiff(path: string, before: string, after: string): string {
  // A diff has no way to show a line that ends in a lone carriage return.
  const [from, to] = [before, after].map((text) => text.replace(/\r(?!\n)/g, "\n")) as [string, string];
  return createTwoFilesPatch(path, path, from, to, undefined, undefined, {
    context: 3,
    headerOptions: FILE_HEADERS_ONLY,
  });
}
