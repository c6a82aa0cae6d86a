import type { Span } from "../diagnostics/diagnostic.js";
import { Lines } from "../source/lines.js";
import type { SourceFile } from "../typed/program.js";
import type { Colours } from "./colours.js";
import { harmless, oneLine, widthOf } from "./text.js";

export interface Mark {
  span: Span;
  message: string;
  symbol: "^" | "-";
  paint: (text: string) => string;
}

/** Code points of a source line that are shown, and how many of them may come before the first mark. */
const WINDOW = 160;
const LEAD = 60;

export type LinesByFile = (file: string) => Lines | undefined;

export function linesByFile(sources: readonly SourceFile[]): LinesByFile {
  const made = new Map<string, Lines>();
  return (file) => {
    const source = sources.find(({ path }) => path === file);
    if (source && !made.has(file)) made.set(file, new Lines(file, source.text));
    return made.get(file);
  };
}

export function place({ file, line, column }: Span): string {
  return `${harmless(file)}:${line}:${column}`;
}

/** The marked lines, file by file. The first mark is the main one. */
export function renderMarks(marks: Mark[], gutter: number, linesOf: LinesByFile, colours: Colours): string[] {
  const blank = " ".repeat(gutter);
  const bar = (label = ""): string => colours.blue.bold(`${label.padStart(gutter)} |`);
  const rows: string[] = [];
  for (const file of new Set(marks.map((mark) => mark.span.file))) {
    const here = marks.filter((mark) => mark.span.file === file);
    const lines = linesOf(file);
    const arrow = `${blank}${colours.blue.bold(rows.length === 0 ? "-->" : ":::")}`;
    if (rows.length > 0) rows.push(bar());
    rows.push(`${arrow} ${lines && here[0] ? place(here[0].span) : harmless(file)}`);
    if (!lines) continue;
    rows.push(bar());
    let previous: number | undefined;
    for (const line of [...new Set(here.map((mark) => mark.span.line))].sort((a, b) => a - b)) {
      if (previous !== undefined && line > previous + 1) rows.push(colours.blue.bold("..."));
      previous = line;
      const onLine = here.filter((mark) => mark.span.line === line);
      const [text, ...underlines] = underline([...lines.text(line)], onLine);
      rows.push(`${bar(String(line))} ${text}`.trimEnd(), ...underlines.map((row) => `${bar()} ${row}`));
    }
  }
  return rows;
}

/** A source line, then a row for each mark. A mark that runs over several lines shows on its first. */
function underline(characters: string[], marks: Mark[]): string[] {
  const first = (marks[0]?.span.column ?? 1) - 1;
  const from = characters.length > WINDOW ? Math.max(0, first - LEAD) : 0;
  const to = from + WINDOW;
  const shown = (end: number): string =>
    (from > 0 ? "..." : "") + harmless(characters.slice(from, Math.min(end, to)).join(""));
  return [
    shown(to) + (characters.length > to ? "..." : ""),
    ...marks.map(({ span, message, symbol, paint }) => {
      const start = widthOf(shown(span.column - 1));
      const end = widthOf(span.endLine > span.line ? shown(to).trimEnd() : shown(span.endColumn - 1));
      const drawn = `${symbol.repeat(Math.max(1, end - start))} ${oneLine(message)}`;
      return " ".repeat(start) + paint(drawn.trimEnd());
    }),
  ];
}
