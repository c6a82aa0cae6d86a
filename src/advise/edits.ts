import type { Range } from "../syntax/ast.js";
import { tokenize } from "../syntax/lexer.js";
import { ABSENT, fenceOf, statementOf, strengthIn } from "./slots.js";
import type { Existing, Gap, Plan, Proposed, Slot } from "./slots.js";

export interface Edit extends Range {
  text: string;
  /** The statement that the text is. */
  slot?: Proposed;
}

/** A plan carried out. */
export interface Variant {
  text: string;
  /** In order. Several may start at one offset. */
  edits: Edit[];
}

const COMMENT_OR_LINE_END = /\/\/[^\r\n]*|\/\*[^]*?\*\/|(\r\n?|\n)/g;

/** `slots` gives the order of the statements that are inserted into one gap. */
export function carryOut(text: string, slots: readonly Slot[], plan: Plan): Variant {
  const edits: Edit[] = [];
  const removed: Existing[] = [];
  const gaps = new Map<Gap, Proposed[]>();
  for (const slot of slots) {
    const strength = strengthIn(plan, slot);
    if (strength === slot.original) continue;
    if (slot.kind === "proposed") {
      gaps.set(slot.gap, [...(gaps.get(slot.gap) ?? []), slot]);
    } else if (strength !== ABSENT) {
      const end = slot.start + fenceOf(slot, slot.original).length;
      edits.push({ start: slot.start, end, text: fenceOf(slot, strength) });
    } else if (slot.isArm) {
      edits.push({ start: slot.start, end: slot.end, text: `${commentsIn(text, slot)}{}` });
    } else {
      removed.push(slot);
    }
  }

  const runs = joinRuns(text, removed);
  const replaced = new Map<Range, Edit[]>();
  for (const [gap, proposed] of gaps) {
    const statements = proposed.map((slot) => ({
      slot,
      text: `${statementOf(slot, strengthIn(plan, slot))};`,
    }));
    // What would be put right beside removed statements takes their place.
    const run = runs.find(({ start, end }) => start <= gap.next && gap.anchor.end <= end);
    if (run && !lineBreakIn(text, gap)) {
      const pieces = statements.map((statement) => ({ ...statement, start: run.start, end: run.start }));
      replaced.set(run, [...(replaced.get(run) ?? []), ...pieces]);
    } else {
      const isGone = removed.some(({ end }) => end === gap.anchor.end);
      edits.push(...insertion(text, gap, statements, isGone));
    }
  }
  for (const run of runs) edits.push(...removal(text, run, replaced.get(run)));
  edits.sort((a, b) => a.start - b.start || a.end - b.end);
  return { text: applyEdits(text, edits), edits };
}

export function applyEdits(text: string, edits: readonly Edit[]): string {
  const pieces = edits.map((edit, i) => text.slice(edits[i - 1]?.end ?? 0, edit.start) + edit.text);
  return pieces.join("") + text.slice(edits.at(-1)?.end ?? 0);
}

/** Where an offset of the variant lies in the original, and the inserted statement that it is part of, if any. */
export function trace({ edits }: Variant, offset: number): { offset: number; slot?: Proposed } {
  let shift = 0;
  for (const { start, end, text, slot } of edits) {
    if (offset < start + shift) break;
    if (offset < start + shift + text.length) return { offset: start, slot };
    shift += text.length - (end - start);
  }
  return { offset: offset - shift };
}

/** Edits that touch become one. */
export function coalesce(edits: readonly Edit[]): Edit[] {
  const joined: Edit[] = [];
  for (const { start, end, text } of edits) {
    const last = joined.at(-1);
    if (last?.end === start) Object.assign(last, { end, text: last.text + text });
    else joined.push({ start, end, text });
  }
  return joined;
}

function insertion(
  text: string,
  gap: Gap,
  statements: Pick<Edit, "text" | "slot">[],
  isGone: boolean,
): Edit[] {
  const at = (start: number, piece: string, slot?: Proposed): Edit => ({
    start,
    end: start,
    text: piece,
    slot,
  });
  const around = (start: number, before: string, after: string): Edit[] =>
    statements.flatMap((one) => [at(start, before), at(start, one.text, one.slot), at(start, after)]);
  const { anchor, next, follows } = gap;
  if (follows === "arm")
    return [
      at(anchor.start, "{ "),
      at(anchor.end, ";"),
      ...around(anchor.end, " ", ""),
      at(anchor.end, " }"),
    ];
  const semicolon = follows === "open" && !isGone ? [at(anchor.end, ";")] : [];
  const lineBreak = lineBreakIn(text, gap);
  if (lineBreak) return [...semicolon, ...around(lineBreak.end, indentFor(text, gap), lineBreak.text)];
  return [...semicolon, at(next, /\s/.test(text.charAt(next - 1)) ? "" : " "), ...around(next, "", " ")];
}

/** The first line end in a gap that is not within a comment. */
function lineBreakIn(text: string, { anchor, next }: Gap): { end: number; text: string } | undefined {
  const found = [...text.slice(anchor.end, next).matchAll(COMMENT_OR_LINE_END)].find((match) => match[1]);
  return found && { end: anchor.end + found.index + found[0].length, text: found[0] };
}

function indentFor(text: string, { anchor, next, follows }: Gap): string {
  const own = lineBefore(text, anchor.start);
  if (follows !== "brace" && own.trim() === "") return own;
  const following = indentOf(lineBefore(text, next));
  if (text[next] !== "}") return following;
  const outer = indentOf(own);
  if (follows !== "brace" && outer.length > following.length) return outer;
  return following + (/^[ \t]+(?=[^\s*])/m.exec(text)?.[0] ?? "  ");
}

/** Statements that only blanks on a line keep apart are removed as one. */
function joinRuns(text: string, removed: readonly Range[]): Range[] {
  const runs: Range[] = [];
  for (const { start, end } of removed.toSorted((a, b) => a.start - b.start)) {
    const last = runs.at(-1);
    if (last && /^[ \t]*$/.test(text.slice(last.end, start))) last.end = end;
    else runs.push({ start, end });
  }
  return runs;
}

function removal(text: string, run: Range, replacement: Edit[] = []): Edit[] {
  const { start, end } = run;
  const comments = commentsIn(text, run);
  if (replacement.length > 0 || comments) {
    const spaced = replacement.flatMap((edit, i) =>
      i > 0 ? [{ start, end: start, text: " " }, edit] : [edit],
    );
    const kept = `${replacement.length > 0 && comments ? " " : ""}${comments.replace(/ $/, "")}`;
    return [...spaced, { start, end, text: kept }];
  }
  const before = lineBefore(text, start);
  const rest = /[ \t]*(\r\n?|\n)?/y;
  rest.lastIndex = end;
  const [after = "", lineEnd] = rest.exec(text) ?? [];
  if (!lineEnd) return [{ start, end: end + after.length, text: "" }];
  if (before.trim() === "") return [{ start: start - before.length, end: end + after.length, text: "" }];
  return [{ start: start - (before.length - before.trimEnd().length), end, text: "" }];
}

/** The comments within a statement, each with what must follow it. */
function commentsIn(text: string, { start, end }: Range): string {
  const source = text.slice(start, end);
  if (!/\/[/*]/.test(source)) return "";
  const tokens = tokenize(source);
  const between = tokens.slice(1).map((token, i) => source.slice(tokens[i]?.end, token.start));
  return between.map((part) => (part.trim() === "" ? "" : part.trimStart().replace(/\*\/$/, "*/ "))).join("");
}

function lineBefore(text: string, offset: number): string {
  let start = offset;
  while (start > 0 && text[start - 1] !== "\n" && text[start - 1] !== "\r") start--;
  return text.slice(start, offset);
}

function indentOf(line: string): string {
  return line.slice(0, line.length - line.trimStart().length);
}
