import type { Span } from "../diagnostics/diagnostic.js";
import type { Lines } from "../source/lines.js";

/** A stretch of source that a result depends on. Stored positions are relative to one of these. */
export interface Region {
  file: string;
  start: number;
  text: string;
  /** The first and the last. A rule table has none, since no message points into one by a bare line. */
  lines?: [number, number];
  /** Of its text and its typed tree, so that it also tells what each name stands for. */
  digest: string;
}

/** A value with its positions given by region. */
export interface Relative {
  json: string;
  /** For each "line N" in its messages, the regions that N may lie in, each with N's distance from its top. */
  mentions: [line: number, readings: [region: number, distance: number][]][];
}

type RelativeSpan = { at: [region: number, start: number, end: number] };

const MENTION = /(?<=\bline )\d+/g;
const MENTION_OF_SEVERAL = /\blines \d/;

export function isSpan(value: unknown): value is Span {
  return typeof (value as Partial<Span> | null)?.endColumn === "number";
}

function isRelativeSpan(value: unknown): value is RelativeSpan {
  return Array.isArray((value as Partial<RelativeSpan> | null)?.at);
}

/** None if the value points outside the regions. */
export function relative(value: object, regions: Region[]): Relative | undefined {
  let placed = true;
  const json = JSON.stringify(value, (_, part: unknown) => {
    if (!isSpan(part)) return part;
    const index = regions.findIndex(
      ({ file, start, text }) => file === part.file && start <= part.start && part.end <= start + text.length,
    );
    const origin = regions[index]?.start ?? 0;
    placed &&= index >= 0;
    return { at: [index, part.start - origin, part.end - origin] } satisfies RelativeSpan;
  });
  if (!placed || MENTION_OF_SEVERAL.test(json)) return undefined;
  const readings = (line: number): [number, number][] =>
    regions.flatMap(({ lines: [first, last] = [0, 0] }, i) =>
      first <= line && line <= last ? [[i, line - first]] : [],
    );
  return {
    json,
    mentions: [...new Set(json.match(MENTION))].map((line) => [Number(line), readings(Number(line))]),
  };
}

/** None if it is not certain what a line that is mentioned has become. */
export function absolute<T>(
  { json, mentions }: Relative,
  regions: Region[],
  linesOf: (file: string) => Lines,
): T | undefined {
  const moved = new Map<string, number>();
  for (const [line, readings] of mentions) {
    const now = new Set(readings.map(([i, distance]) => (regions[i]?.lines?.[0] ?? 0) + distance));
    // The words may be a quotation of the user's.
    if (regions.some(({ text }) => new RegExp(`line\\s+${line}`).test(text))) now.add(line);
    if (now.size !== 1) return undefined;
    moved.set(String(line), Math.min(...now));
  }
  return JSON.parse(
    json.replace(MENTION, (line) => String(moved.get(line) ?? line)),
    (_, part: unknown) => {
      if (!isRelativeSpan(part)) return part;
      const [index, start, end] = part.at;
      const region = regions[index] as Region;
      return linesOf(region.file).span(region.start + start, region.start + end);
    },
  ) as T;
}
