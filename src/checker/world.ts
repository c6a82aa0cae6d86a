import type { Diagnostic, Label, Span } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../source/limits.js";
import type { Lines } from "../source/lines.js";
import type { Expr, Local } from "../typed/expr.js";
import type { DataDecl, Decl, FunctionDecl, GlobalDecl, PredDecl, ProtocolDecl } from "../typed/program.js";
import type { OracleDecl, ResourceDecl, StepRule, Table, ViewDecl } from "../typed/table.js";
import type { Type } from "../typed/types.js";

/** A `const` or a `type`. Each use is replaced by its meaning, so the typed program has no trace of it. */
export interface Abbreviation<T> {
  name: string;
  nameSpan: Span;
  /** Worked out at the first use. Undefined after an error. */
  meaning(): T | undefined;
}

export type Alias = Abbreviation<Type> & { kind: "alias"; typeParams: string[] };

/** What a top-level name stands for. */
export type Entry =
  | { kind: "global"; decl: GlobalDecl }
  /** A global struct, which stands for a struct of globals: one for each of its cells and arrays. */
  | { kind: "globals"; decl: Abbreviation<Expr> }
  | { kind: "const"; decl: Abbreviation<Expr> }
  | { kind: "function"; decl: FunctionDecl }
  | { kind: "pred"; decl: PredDecl }
  | { kind: "protocol"; decl: ProtocolDecl }
  | { kind: "variant"; decl: DataDecl; index: number; span: Span }
  | { kind: "resource"; decl: ResourceDecl }
  | { kind: "ghostOperation"; decl: StepRule; name: string }
  | { kind: "oracle"; decl: OracleDecl }
  | { kind: "view"; decl: ViewDecl };

/** The names of one file, or of several. A name with more than one meaning is ambiguous. */
export interface Names {
  values: Map<string, Entry[]>;
  types: Map<string, (DataDecl | Alias)[]>;
}

/** A table with all that it extends. Plain data, so that the build can store it. */
export interface CheckedTable {
  table: Table;
  preds: PredDecl[];
  privateNames: string[];
  privateModalities: string[];
}

const BUILT_IN: Span = { file: "<built-in>", start: 0, end: 0, line: 1, column: 1, endLine: 1, endColumn: 1 };

export const OPTION: DataDecl = {
  kind: "enum",
  id: "Option",
  name: "Option",
  span: BUILT_IN,
  nameSpan: BUILT_IN,
  typeParams: ["T"],
  variants: [
    { name: "None", fields: [] },
    { name: "Some", fields: [{ name: "0", type: { kind: "param", name: "T" } }] },
  ],
};

export function noNames(): Names {
  return { values: new Map(), types: new Map() };
}

export function addName<T>(names: Map<string, T[]>, name: string, meaning: T): void {
  names.set(name, [...(names.get(name) ?? []), meaning]);
}

export function mergeNames(all: readonly Names[]): Names {
  const merged = noNames();
  for (const { values, types } of all) {
    for (const [name, entries] of values) for (const entry of entries) addName(merged.values, name, entry);
    for (const [name, decls] of types) for (const decl of decls) addName(merged.types, name, decl);
  }
  return merged;
}

export function placeOf(entry: Entry): Span | undefined {
  if (entry.kind === "view") return undefined;
  const span =
    entry.kind === "variant" ? entry.span : "nameSpan" in entry.decl ? entry.decl.nameSpan : entry.decl.span;
  return span === BUILT_IN ? undefined : span;
}

/** All that the files of one program share. */
export class World {
  readonly decls = new Map<string, Decl>([[OPTION.id, OPTION]]);
  /** The id of the algebra of each carrier. */
  readonly algebras = new Map<string, string>();
  /** The pure functions that program code may not call. */
  readonly ghostFunctions = new Set<string>();

  constructor(readonly logic: CheckedTable) {
    for (const pred of logic.preds) this.decls.set(pred.id, pred);
  }

  get table(): Table {
    return this.logic.table;
  }

  freshId(name: string): string {
    let id = name;
    for (let n = 2; this.decls.has(id); n++) id = `${name}#${n}`;
    return id;
  }

  data(id: string): DataDecl {
    const decl = this.decls.get(id);
    if (decl?.kind !== "struct" && decl?.kind !== "enum") throw new Error(`${id} is not a datatype`);
    return decl;
  }

  /** The table's names and then the built-in ones, as a table or as a program sees them. */
  outerNames(inTable: boolean): Names[] {
    const { table, preds, privateNames } = this.logic;
    const names = noNames();
    const add = (name: string, entry: Entry): void => {
      if (inTable || !privateNames.includes(name)) names.values.set(name, [entry]);
    };
    for (const decl of preds) add(decl.name, { kind: "pred", decl });
    for (const decl of table.resources) add(decl.name, { kind: "resource", decl });
    if (inTable) {
      for (const decl of table.views) add(decl.name, { kind: "view", decl });
      for (const decl of table.oracles) add(decl.name, { kind: "oracle", decl });
    }
    // The first case of a ghost operation gives its type parameters.
    for (const decl of inTable ? [] : table.rules.toReversed()) {
      if (decl.kind !== "steps" || decl.trigger.kind !== "ghost") continue;
      add(decl.trigger.name, { kind: "ghostOperation", decl, name: decl.trigger.name });
    }
    const builtIn = noNames();
    addName(builtIn.types, OPTION.name, OPTION);
    OPTION.variants.forEach(({ name }, index) => {
      addName(builtIn.values, name, { kind: "variant", decl: OPTION, index, span: BUILT_IN });
    });
    return [names, builtIn];
  }
}

/** What an editor needs to know of one file. */
export interface NameIndex {
  links: { from: Span; to: Span }[];
  /** Each with the offsets between which it is in scope. */
  locals: { local: Local; start: number; end: number }[];
  layers: Names[];
}

/** One file while it is checked. */
export class Unit {
  readonly diagnostics: Diagnostic[] = [];
  /** Checks that need every declaration of the file. */
  readonly pending: (() => void)[] = [];
  /** Innermost first. */
  layers: Names[] = [];
  private readonly reported = new Set<string>();

  constructor(
    readonly world: World,
    readonly lines: Lines,
    readonly inTable: boolean,
    readonly index?: NameIndex,
  ) {}

  /** A limit was hit, which leaves types unresolved and possibly vast. */
  get abandoned(): boolean {
    return this.full || this.diagnostics.some(({ code }) => code === "limit.size");
  }

  get full(): boolean {
    return this.diagnostics.length >= LIMITS.errorsPerFile;
  }

  error(span: Span, code: string, message: string, help?: string, related?: Label[]): void {
    // One leak of ghost state shows in every expression around it.
    const key = code.startsWith("ghost.") ? `ghost ${span.line}` : `${span.start} ${message}`;
    if (this.full || this.reported.has(key)) return;
    this.reported.add(key);
    const extras = { ...(help !== undefined && { help: [help] }), ...(related?.length && { related }) };
    this.diagnostics.push({ severity: "error", code, message, span, ...extras });
  }

  duplicate(name: string, span: Span, first: Span | undefined): void {
    const related = first && [{ span: first, message: "first declared here" }];
    this.error(span, "name.duplicate", `\`${name}\` is declared twice`, undefined, related);
  }

  values(name: string): Entry[] {
    return this.layers.find((layer) => layer.values.has(name))?.values.get(name) ?? [];
  }

  types(name: string): (DataDecl | Alias)[] {
    return this.layers.find((layer) => layer.types.has(name))?.types.get(name) ?? [];
  }
}
