import type { Span } from "../diagnostics/diagnostic.js";

/** Converts between offsets and positions. Lines end in LF, CRLF or CR; a column is one code point. */
export class Lines {
  private readonly starts = [0];
  /** The offsets of the characters that take two UTF-16 units. */
  private readonly pairs: number[] = [];

  constructor(
    readonly file: string,
    readonly source: string,
  ) {
    for (const end of source.matchAll(/\r\n?|\n/g)) this.starts.push(end.index + end[0].length);
    for (const pair of source.matchAll(/[\ud800-\udbff][\udc00-\udfff]/g)) this.pairs.push(pair.index);
  }

  span(start: number, end: number): Span {
    const line = countBelow(this.starts, start + 1);
    const endLine = end < (this.starts[line] ?? Infinity) ? line : countBelow(this.starts, end + 1);
    const column = this.column(line, start);
    return { file: this.file, start, end, line, column, endLine, endColumn: this.column(endLine, end) };
  }

  /** A position past the end of its line is taken as that end. */
  offset(line: number, column: number): number {
    const before = [...this.text(line)].slice(0, Math.max(0, column - 1)).join("");
    return (this.starts[line - 1] ?? this.source.length) + before.length;
  }

  /** Without its line end. */
  text(line: number): string {
    const start = this.starts[line - 1] ?? this.source.length;
    return this.source.slice(start, this.starts[line]).replace(/[\r\n]+$/, "");
  }

  private column(line: number, offset: number): number {
    const start = this.starts[line - 1] ?? 0;
    return offset - start + 1 - (countBelow(this.pairs, offset) - countBelow(this.pairs, start));
  }
}

function countBelow(sorted: readonly number[], bound: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((sorted[middle] ?? bound) < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}
