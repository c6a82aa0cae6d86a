import type { Span } from "../../diagnostics/diagnostic.js";
import { keyText, type Key } from "../../smt/keys.js";
import type { AlgebraDecl, DataDecl, Decl, FunctionDecl, GlobalDecl } from "../../typed/program.js";
import type { PredDecl, Program, ProtocolDecl } from "../../typed/program.js";
import type { ModalityDecl, ResourceDecl, StepRule, Table, Trigger } from "../../typed/table.js";

const catalogs = new WeakMap<Program, Catalog>();

function found<T>(item: T | undefined, what: string): T {
  if (item === undefined) throw new Error(`the checked program lacks ${what}`);
  return item;
}

/** Look-ups in a checked program. */
export class Catalog {
  readonly table: Table;
  readonly main: FunctionDecl | undefined;
  readonly recover: FunctionDecl | undefined;
  readonly globals: GlobalDecl[];
  readonly algebras: AlgebraDecl[];
  private readonly decls: Map<string, Decl>;
  private readonly memo = new Map<string, unknown>();

  static of(program: Program): Catalog {
    const catalog = catalogs.get(program) ?? new Catalog(program);
    catalogs.set(program, catalog);
    return catalog;
  }

  private constructor(readonly program: Program) {
    this.table = program.table;
    this.decls = new Map(program.decls.map((decl) => [decl.id, decl]));
    this.main = program.decls.find((decl): decl is FunctionDecl => decl.kind === "main");
    this.recover = program.decls.find((decl): decl is FunctionDecl => decl.kind === "recover");
    this.globals = program.decls.filter((decl) => decl.kind === "global");
    this.algebras = program.decls.filter((decl) => decl.kind === "algebra");
  }

  /** Computes a fact about the program once. It may not hold terms, which last for one proof only. */
  remember<T>(key: Key, compute: () => T): T {
    const text = keyText(key);
    if (!this.memo.has(text)) this.memo.set(text, compute());
    return this.memo.get(text) as T;
  }

  decl(id: string): Decl {
    return found(this.decls.get(id), id);
  }

  private declOf<D extends Decl>(id: string, fits: (decl: Decl) => decl is D): D {
    const decl = this.decl(id);
    return found(fits(decl) ? decl : undefined, `${id} of the right kind`);
  }

  data(id: string): DataDecl {
    return this.declOf(id, (decl) => "variants" in decl);
  }

  function(id: string): FunctionDecl {
    return this.declOf(id, (decl) => "contract" in decl);
  }

  global(id: string): GlobalDecl {
    return this.declOf(id, (decl) => decl.kind === "global");
  }

  pred(id: string): PredDecl {
    return this.declOf(id, (decl) => decl.kind === "pred");
  }

  protocol(id: string): ProtocolDecl {
    return this.declOf(id, (decl) => decl.kind === "protocol");
  }

  tablePred(name: string): PredDecl | undefined {
    return this.program.decls.find(
      (decl): decl is PredDecl => decl.kind === "pred" && decl.name === name && this.isInTable(decl.span),
    );
  }

  resource(name: string): ResourceDecl {
    return found(
      this.table.resources.find((resource) => resource.name === name),
      `the resource ${name}`,
    );
  }

  findModality(name: string): ModalityDecl | undefined {
    return this.table.modalities.find((modality) => modality.name === name);
  }

  modality(name: string): ModalityDecl {
    return found(this.findModality(name), `the modality ${name}`);
  }

  rulesOn(fits: (trigger: Trigger) => boolean): StepRule[] {
    return this.table.rules.filter((rule): rule is StepRule => rule.kind === "steps" && fits(rule.trigger));
  }

  /** The files that `path` imports, directly or not. */
  importsOf(path: string, found = new Set<string>()): Set<string> {
    for (const imported of this.program.files.find((file) => file.path === path)?.imports ?? []) {
      if (!found.has(imported)) this.importsOf(imported, found.add(imported));
    }
    return found;
  }

  isInTable(span: Span): boolean {
    const files = this.remember("table files", () => {
      const { rules, resources, modalities } = this.table;
      const named = this.program.files.map((file) => file.path).filter((path) => path.endsWith(".rules"));
      return new Set([...named, ...[...rules, ...resources, ...modalities].map((item) => item.span.file)]);
    });
    return files.has(span.file);
  }

  /** The source of a span, on one line. */
  text(span: Span): string {
    if (span.standsFor !== undefined) return span.standsFor;
    const source = this.program.files.find((file) => file.path === span.file)?.text ?? "";
    return source.slice(span.start, span.end).replace(/\s+/g, " ");
  }
}
