import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import type { Diagnostic, Span } from "../diagnostics/diagnostic.js";
import { lookAt, standIns, type Dependency, type Overlay } from "../source/dependency.js";
import { identityOf } from "../source/identity.js";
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
  identity: string;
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
  readonly dependencies = new Map<string, Dependency>();
  private readonly opened = new Map<string, OpenFile>();
  private readonly standIn: ReturnType<typeof standIns>;

  constructor(overlay?: Overlay) {
    this.standIn = standIns(overlay);
  }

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

  /** Which file a path leads to. The answer is a dependency, even if nothing is read. */
  identify({ absolute }: Location): string {
    const dependency = this.dependencies.get(absolute) ?? lookAt(absolute, this.standIn);
    this.dependencies.set(absolute, dependency);
    return dependency.identity;
  }

  /** Reads a file, once. `wantedAt` is where to say that it cannot be read. */
  open(location: Location, wantedAt: Span): OpenFile | undefined {
    const { absolute } = location;
    const identity = this.dependencies.get(absolute)?.identity ?? identityOf(absolute);
    const known = this.opened.get(identity);
    if (known) {
      this.dependencies.set(absolute, { path: absolute, identity, text: known.source.text });
      return known;
    }
    if (this.opened.size >= LIMITS.files) {
      const reason = `a program may span at most ${LIMITS.files} files`;
      this.error(wantedAt, "limit.size", `cannot read \`${location.shown}\`: ${reason}`);
      return undefined;
    }
    const read = readSource(absolute, this.standIn(absolute, identity));
    this.dependencies.set(absolute, { path: absolute, identity, ...("text" in read && read) });
    if (!("text" in read)) {
      const isOfStd = read.code === "file.missing" && isPackaged(absolute);
      const help = isOfStd
        ? 'a packaged proof lies in a folder, as in "std/spirea/spin_lock.spr"'
        : undefined;
      this.error(wantedAt, read.code, `cannot read \`${location.shown}\`: ${read.reason}`, help);
      return undefined;
    }
    // A span names its file by this path, so a user's `std/a.spr` must not be taken for the packaged one.
    const taken = this.sources.some(({ path }) => path === location.shown);
    const shown = taken ? absolute : location.shown;
    const source = {
      path: shown,
      text: read.text,
      packaged: isPackaged(identity),
      proved: isProved(identity, read.text),
      imports: [],
    };
    const file = { shown, absolute, identity, source, lines: new Lines(shown, read.text) };
    this.sources.push(source);
    this.opened.set(identity, file);
    return file;
  }
}

function isProved(path: string, text: string): boolean {
  const [folder, ...rest] = relative(packageRoot(), path).split(sep);
  const name = rest.join("/");
  return folder === "proofs" && isAsBuilt(preparedName(packagedProof(name).shown), text);
}

export function isPackaged(path: string): boolean {
  const [folder] = relative(packageRoot(), path).split(sep);
  return folder === "proofs" || folder === "logic";
}
