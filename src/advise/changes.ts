import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";
import { Lines } from "../source/lines.js";
import type { Advice, Change, PartName } from "./advice.js";
import { carryOut, coalesce } from "./edits.js";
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

/** A plan for people, for editors and for `patch`. `repair` is the part of it that adds ordering. */
export function describePlan(
  { program: { root }, text, slots }: Subject,
  repair: Plan,
  plan: Plan,
): Pick<Advice, "changes" | "edits" | "diff" | PartName> {
  const [repaired, variant] = [carryOut(text, slots, repair), carryOut(text, slots, plan)];
  const lines = new Lines(root, text);
  const changes = slots
    .filter((slot) => strengthIn(plan, slot) !== slot.original)
    .map((slot) => changeOf(slot, strengthIn(plan, slot), lines))
    .sort((a, b) => a.span.start - b.span.start);
  const edits = coalesce(variant.edits).map((edit) => ({
    span: lines.span(edit.start, edit.end),
    newText: edit.text,
  }));
  const adds = ({ action }: Change): boolean => action === "insert" || action === "strengthen";
  return {
    ...{ changes, edits, diff: unifiedDiff(root, text, variant.text) },
    repairs: { changes: changes.filter(adds), diff: unifiedDiff(root, text, repaired.text) },
    removals: {
      changes: changes.filter((change) => !adds(change)),
      diff: unifiedDiff(root, repaired.text, variant.text),
    },
  };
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
  const message = `replace \`${fenceOf(slot, slot.original)}\` by \`${fenceOf(slot, strength)}\``;
  return { action: strength === SYNC ? "strengthen" : "weaken", statement, message, span };
}

function unifiedDiff(path: string, before: string, after: string): string {
  if (before === after) return "";
  // A diff has no way to show a line that ends in a lone carriage return.
  const [from, to] = [before, after].map((text) => text.replace(/\r(?!\n)/g, "\n")) as [string, string];
  return createTwoFilesPatch(path, path, from, to, undefined, undefined, {
    context: 3,
    headerOptions: FILE_HEADERS_ONLY,
  });
}
