import { realpathSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import type { Diagnostic, Span } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../source/limits.js";
import { Lines } from "../source/lines.js";
import { readSource } from "../source/read.js";
import type { Placed } from "../syntax/ast.js";
import type { SourceFile } from "../typed/program.js";
import { packageRoot } from "../source/package-root.js";
import { isAsBuilt, preparedName } from "./prepared-store.js";

export interface Location {
  /** As spans and messages give it. */
  shown: string;
  absolute: string;
}

export interface OpenFile extends Location {
  source: SourceFile;
  lines: Lines;
}

export function givenLocation(path: string): Location {
  return { shown: path, absolute: resolve(path) };
}

export function packagedProof(name: string): Location {
  return { shown: `std/${name}`, absolute: join(packageRoot(), "proofs", name) };
}

export function packagedTable(name: string): Location {
  return { shown: `logic/${name}.rules`, absolute: join(packageRoot(), "logic", `${name}.rules`) };
}

export function besides(from: Location, path: string): Location {
  const shown = isAbsolute(path) ? path : join(dirname(from.shown), path);
  return { shown, absolute: resolve(dirname(from.absolute), path) };
}

/** One file is one file, by whatever path or link it is reached. */
export function identity({ absolute }: Location): string {
  try {
    return realpathSync.native(absolute);
  } catch {
    return absolute;
  }
}

export function startOf({ shown }: Location): Span {
  return new Lines(shown, "").span(0, 0);
}

export function nameSpan(file: OpenFile, { offset, syntax }: Placed): Span {
  return file.lines.span(offset + syntax.name.start, offset + syntax.name.end);
}

/** What one load has read and found wrong. */
export class Files {
  readonly diagnostics: Diagnostic[] = [];
  readonly sources: SourceFile[] = [];
  readonly dependencies = new Set<string>();
  private readonly opened = new Map<string, OpenFile>();

  constructor(private readonly overlay?: ReadonlyMap<string, string>) {}

  error(span: Span, code: string, message: string, help?: string): void {
    this.diagnostics.push({
      severity: "error",
      code,
      message,
      span,
      ...(help !== undefined && { help: [help] }),
    });
  }

  report(diagnostics: readonly Diagnostic[]): void {
    this.diagnostics.push(...diagnostics.toSorted((a, b) => a.span.start - b.span.start));
  }

  /** Reads a file, once. `wantedAt` is where to say that it cannot be read. */
  open(location: Location, wantedAt: Span): OpenFile | undefined {
    this.dependencies.add(location.absolute);
    const key = identity(location);
    const known = this.opened.get(key);
    if (known) return known;
    const read =
      this.opened.size < LIMITS.files
        ? readSource(location.absolute, this.overlay?.get(location.absolute) ?? this.overlay?.get(key))
        : { code: "limit.size", reason: `a program may span at most ${LIMITS.files} files` };
    if (!("text" in read)) {
      const isOfStd = read.code === "file.missing" && isPackaged(location.absolute);
      const help = isOfStd
        ? 'a packaged proof lies in a folder, as in "std/spirea/spin_lock.spr"'
        : undefined;
      this.error(wantedAt, read.code, `cannot read \`${location.shown}\`: ${read.reason}`, help);
      return undefined;
    }
    // A span names its file by this path, so a user's `std/a.spr` must not be taken for the packaged one.
    const taken = this.sources.some(({ path }) => path === location.shown);
    const shown = taken ? location.absolute : location.shown;
    const source = {
      path: shown,
      text: read.text,
      packaged: isPackaged(key),
      proved: isProved(key, read.text),
      imports: [],
    };
    const file = { shown, absolute: location.absolute, source, lines: new Lines(shown, read.text) };
    this.sources.push(source);
    this.opened.set(key, file);
    return file;
  }
}

function isProved(path: string, text: string): boolean {
  const [folder, ...rest] = relative(packageRoot(), path).split(sep);
  const name = rest.join("/");
  return folder === "proofs" && isAsBuilt(preparedName(packagedProof(name).shown), text);
}

function isPackaged(path: string): boolean {
  const [folder] = relative(packageRoot(), path).split(sep);
  return folder === "proofs" || folder === "logic";
}
