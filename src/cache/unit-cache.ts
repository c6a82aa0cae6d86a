import type { Span } from "../diagnostics/diagnostic.js";
import { Lines } from "../source/lines.js";
import type { Decl, Program } from "../typed/program.js";
import type { Unit, UnitResult } from "../verifier/results.js";
import { cacheKey, digest } from "./digest.js";
import type { Store } from "./store.js";

/** A stretch of source that a result depends on. Stored positions are relative to one of these. */
interface Region {
  file: string;
  start: number;
  end: number;
  line: number;
  /** Of its text and its typed tree, so that it also tells what each name stands for. */
  digest: string;
}

type Relative = { at: [region: number, start: number, end: number] };

interface Record {
  /** Where the regions began, if a message mentions a line. */
  pinned?: string;
  /** The JSON of the result, with relative spans. */
  result: string;
}

export interface UnitSlot {
  get(): UnitResult | undefined;
  set(result: UnitResult): void;
}

const MENTIONS_LINE = /\blines? \d/;

function isSpan(value: unknown): value is Span {
  return typeof (value as Partial<Span> | null)?.endColumn === "number";
}

function isRelative(value: unknown): value is Relative {
  return Array.isArray((value as Partial<Relative> | null)?.at);
}

/** The results of one program's units, keyed by what they depend on and not by where it stands. */
export class UnitCache {
  private readonly decls: Map<string, { decl: Decl; order: number }>;
  private readonly texts: Map<string, string>;
  private readonly tables: Region[];
  private readonly regions = new Map<string, Region>();
  private readonly lines = new Map<string, Lines>();

  constructor(
    private readonly store: Store,
    private readonly program: Program,
    private readonly settings: unknown,
  ) {
    this.decls = new Map(program.decls.map((decl, order) => [decl.id, { decl, order }]));
    this.texts = new Map(program.files.map((file) => [file.path, file.text]));
    this.tables = program.files
      .filter((file) => file.path.endsWith(".rules") && file.path !== program.root)
      .map(({ path, text }) => ({ file: path, start: 0, end: text.length, line: 1, digest: digest(text) }));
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
    const globals = used.filter(({ decl }) => decl.kind === "global").sort((a, b) => a.order - b.order);
    const key = cacheKey([
      "unit",
      this.settings,
      this.program.table.name,
      unit.id,
      // An abstract predicate opens only in its own file.
      regions.map((region) => [region.digest, region.file === unit.span.file]),
      globals.map(({ decl }) => decl.id),
    ]);
    return { get: () => this.get(key, regions), set: (result) => this.set(key, regions, result) };
  }

  private get(key: string, regions: Region[]): UnitResult | undefined {
    const text = this.store.get(key);
    if (text === undefined) return undefined;
    const { pinned, result } = JSON.parse(text) as Record;
    if (pinned !== undefined && pinned !== places(regions)) return undefined;
    return JSON.parse(result, (_, value: unknown) => {
      if (!isRelative(value)) return value;
      const [index, start, end] = value.at;
      const region = regions[index] as Region;
      return this.linesOf(region.file).span(region.start + start, region.start + end);
    }) as UnitResult;
  }

  private set(key: string, regions: Region[], result: UnitResult): void {
    let placed = true;
    const text = JSON.stringify(result, (_, value: unknown) => {
      if (!isSpan(value)) return value;
      const index = regions.findIndex(
        ({ file, start, end }) => file === value.file && start <= value.start && value.end <= end,
      );
      const origin = regions[index]?.start ?? 0;
      placed &&= index >= 0;
      return { at: [index, value.start - origin, value.end - origin] } satisfies Relative;
    });
    if (!placed) return;
    const pinned = MENTIONS_LINE.test(text) ? places(regions) : undefined;
    this.store.set(key, JSON.stringify({ pinned, result: text } satisfies Record));
  }

  /** The whole declaration, or only the signature and contract of a function. */
  private region(decl: Decl, whole: boolean): Region {
    const name = `${whole} ${decl.id}`;
    let region = this.regions.get(name);
    if (region === undefined) {
      const { file, start, line } = decl.span;
      const head = !whole && "contract" in decl && !decl.entailment;
      const end = head ? decl.body.span.start : decl.span.end;
      const tree = JSON.stringify(head ? { ...decl, body: undefined } : decl, (_, value: unknown) =>
        isSpan(value) ? undefined : value,
      );
      region = { file, start, end, line, digest: digest(tree + this.texts.get(file)?.slice(start, end)) };
      this.regions.set(name, region);
    }
    return region;
  }

  private linesOf(file: string): Lines {
    const lines = this.lines.get(file) ?? new Lines(file, this.texts.get(file) ?? "");
    this.lines.set(file, lines);
    return lines;
  }
}

function places(regions: Region[]): string {
  return JSON.stringify(regions.map(({ file, line }) => [file, line]));
}
