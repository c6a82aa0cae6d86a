import { Lines } from "../source/lines.js";
import type { Decl, Program, SourceFile } from "../typed/program.js";
import type { Unit, UnitResult } from "../verifier/results.js";
import { cacheKey, digest } from "./digest.js";
import { absolute, isSpan, relative, type Region, type Relative } from "./positions.js";
import type { Store } from "./store.js";

interface Record extends Relative {
  /** The program's globals, if the result has the start of a run, which names them. */
  globals?: string;
}

export interface UnitSlot {
  get(): UnitResult | undefined;
  set(result: UnitResult): void;
}

/** The results of one program's units, keyed by what they depend on and not by where it stands. */
export class UnitCache {
  private readonly decls: Map<string, { decl: Decl; order: number }>;
  private readonly files: Map<string, SourceFile>;
  private readonly tables: Region[];
  private readonly regions = new Map<string, Region>();
  private readonly lines = new Map<string, Lines>();

  constructor(
    private readonly store: Store,
    private readonly program: Program,
    private readonly settings: unknown,
  ) {
    this.decls = new Map(program.decls.map((decl, order) => [decl.id, { decl, order }]));
    this.files = new Map(program.files.map((file) => [file.path, file]));
    this.tables = program.files
      .filter((file) => file.path.endsWith(".rules") && file.path !== program.root)
      .map(({ path, text }) => ({ file: path, start: 0, text, digest: digest(text) }));
  }

  slot(unit: Unit): UnitSlot {
    const find = (ids: string[]): { decl: Decl; order: number }[] =>
      ids.toSorted().flatMap((id) => this.decls.get(id) ?? []);
    const used = find(unit.uses);
    const regions = [
      ...this.tables,
      ...used.map(({ decl }) => this.region(decl, true)),
      ...find(unit.contracts).map(({ decl }) => this.region(decl, false)),
    ];
    const home = unit.span.file;
    const imported = this.importsOf(home);
    // Globals are allocated in order, and the entailments of other files are tried in order.
    const ordered = used
      .filter(({ decl }) => decl.kind === "global" || (decl.kind === "lemma" && decl.span.file !== home))
      .sort((a, b) => a.order - b.order);
    const key = cacheKey([
      "unit",
      this.settings,
      this.program.table.name,
      unit.id,
      unit.circumstances,
      // An abstract predicate opens only in its own file, and a lemma applies only where it is imported.
      regions.map(({ digest, file }) => [digest, file === home, imported.has(file)]),
      ordered.map(({ decl }) => decl.id),
    ]);
    return { get: () => this.get(key, regions), set: (result) => this.set(key, regions, result) };
  }

  private get(key: string, regions: Region[]): UnitResult | undefined {
    const text = this.store.get(key);
    if (text === undefined) return undefined;
    const record = JSON.parse(text) as Record;
    if (record.globals !== undefined && record.globals !== this.globals()) return undefined;
    return absolute<UnitResult>(record, regions, (file) => this.linesOf(file));
  }

  private set(key: string, regions: Region[], result: UnitResult): void {
    const stored = relative(result, regions);
    const globals = Object.keys(result.entries).length > 0 ? this.globals() : undefined;
    if (stored) this.store.set(key, JSON.stringify({ ...stored, globals } satisfies Record));
  }

  private globals(): string {
    return JSON.stringify(
      this.program.decls.flatMap((decl) => (decl.kind === "global" ? [[decl.id, decl.type]] : [])),
    );
  }

  private importsOf(path: string): Set<string> {
    const found = new Set(this.files.get(path)?.imports);
    for (const file of found) for (const next of this.files.get(file)?.imports ?? []) found.add(next);
    return found;
  }

  /** The whole declaration, or only the signature and contract of a function. */
  private region(decl: Decl, whole: boolean): Region {
    const name = `${whole} ${decl.id}`;
    let region = this.regions.get(name);
    if (region === undefined) {
      const { file, start, line, endLine } = decl.span;
      const head = !whole && "contract" in decl && !decl.entailment;
      const end = head ? decl.body.span.start : decl.span.end;
      const tree = JSON.stringify(head ? { ...decl, body: undefined } : decl, (_, value: unknown) =>
        isSpan(value) ? undefined : value,
      );
      const text = this.files.get(file)?.text.slice(start, end) ?? "";
      region = { file, start, text, lines: [line, endLine], digest: digest(tree + text) };
      this.regions.set(name, region);
    }
    return region;
  }

  private linesOf(file: string): Lines {
    const lines = this.lines.get(file) ?? new Lines(file, this.files.get(file)?.text ?? "");
    this.lines.set(file, lines);
    return lines;
  }
}
