// From the protocol's documents and positions to our paths and spans, and back.
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Location, Range } from "vscode-languageserver";
import type { Span } from "../diagnostics/diagnostic.js";
import { locate } from "../driver/locate.js";
import { linesByFile, type LinesByFile } from "../output/snippet.js";
import { withoutBom } from "../source/decode.js";
import { standIns, type Overlay } from "../source/dependency.js";
import { identityOf } from "../source/identity.js";
import type { Lines } from "../source/lines.js";
import type { SourceFile } from "../typed/program.js";

function fileOf(uri: string): string | undefined {
  try {
    return resolve(fileURLToPath(uri));
  } catch {
    return undefined;
  }
}

/** A document that is no file, such as an unsaved one, stands in the working folder under a name of its own. */
export function pathOf(uri: string): string {
  const extension = /^[^?#]*(\.rules)[?#]/.exec(uri)?.[1] ?? "";
  return fileOf(uri) ?? resolve(encodeURIComponent(uri) + extension);
}

/** False for one such as an old revision under `git:`, whose neighbours of that time cannot be read. */
export function hasFolder(uri: string): boolean {
  return fileOf(uri) !== undefined || uri.startsWith("untitled:");
}

/** The length of a document's byte order mark, which the protocol counts and our positions do not. */
export function markLength(text = ""): number {
  return text.length - withoutBom(text).length;
}

/** The protocol counts from 0, and in UTF-16 units. */
export function rangeOf(span: Span, lines: Lines | undefined, mark: number): Range {
  const position = (line: number, column: number): Range["start"] => ({
    line: line - 1,
    character:
      (line === 1 ? mark : 0) + (lines ? lines.offset(line, column) - lines.offset(line, 1) : column - 1),
  });
  return { start: position(span.line, span.column), end: position(span.endLine, span.endColumn) };
}

/** Turns the spans of one document's program into the protocol's locations. */
export class Locator {
  private readonly identity: string;
  private readonly linesOf: LinesByFile;
  private readonly openText: ReturnType<typeof standIns>;

  constructor(
    private readonly uri: string,
    private readonly sources: readonly SourceFile[],
    overlay: Overlay,
  ) {
    this.identity = identityOf(pathOf(uri));
    this.linesOf = linesByFile(sources);
    this.openText = standIns(overlay);
  }

  isHere(span: Span): boolean {
    return identityOf(locate(span.file, this.sources)) === this.identity;
  }

  location(span: Span): Location {
    const path = locate(span.file, this.sources);
    const identity = identityOf(path);
    const uri = identity === this.identity ? this.uri : pathToFileURL(path).href;
    return { uri, range: rangeOf(span, this.linesOf(span.file), markLength(this.openText(path, identity))) };
  }
}
