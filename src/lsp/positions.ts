import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Location, Range } from "vscode-languageserver";
import type { Span } from "../diagnostics/diagnostic.js";
import { locate } from "../driver/locate.js";
import { linesByFile, type LinesByFile } from "../output/snippet.js";
import type { Lines } from "../source/lines.js";
import type { SourceFile } from "../typed/program.js";

/** A document that is no file, such as an unsaved one, stands in the working folder under a name of its own. */
export function pathOf(uri: string): string {
  try {
    return fileURLToPath(uri);
  } catch {
    return resolve(encodeURIComponent(uri));
  }
}

/** The protocol counts from 0, and in UTF-16 units. */
export function rangeOf(span: Span, lines: Lines | undefined): Range {
  const position = (line: number, column: number): Range["start"] => ({
    line: line - 1,
    character: lines ? lines.offset(line, column) - lines.offset(line, 1) : column - 1,
  });
  return { start: position(span.line, span.column), end: position(span.endLine, span.endColumn) };
}

/** Turns the spans of one document's program into the protocol's locations. */
export class Locator {
  readonly path: string;
  readonly linesOf: LinesByFile;

  constructor(
    private readonly uri: string,
    private readonly sources: readonly SourceFile[],
  ) {
    this.path = pathOf(uri);
    this.linesOf = linesByFile(sources);
  }

  isHere(span: Span): boolean {
    return locate(span.file, this.sources) === this.path;
  }

  location(span: Span): Location {
    const uri = this.isHere(span) ? this.uri : pathToFileURL(locate(span.file, this.sources)).href;
    return { uri, range: rangeOf(span, this.linesOf(span.file)) };
  }
}
