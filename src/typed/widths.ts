// x86 stores at most one word of 8 bytes at once, so a crash can tear a wider value. This finds such cells.
import type { Diagnostic, Span } from "../diagnostics/diagnostic.js";
import type { Expr, ExprOf, Operation } from "./expr.js";
import { layoutOf, leavesOf } from "./layout.js";
import type { DataDecl, Decl, Program } from "./program.js";
import { bindTypes, showType, substituteType, type Type, type TypeBindings } from "./types.js";
import { walk } from "./walk.js";

const WORD = 8;
const STORES: readonly Operation[] = ["write", "cas", "stream"];

interface Width {
  /** Any width over a word counts as a word and a byte. */
  bytes: number;
  /** Some pattern of its bits is no value, as 0 is no pointer, so an enum around it needs no tag. */
  hasSpare: boolean;
  /** It fits in a word if it is kept behind a pointer that it has anyway, or if some integer is given up. */
  mayFit: boolean;
}

const POINTER: Width = { bytes: WORD, hasSpare: true, mayFit: true };
const INTEGER: Width = { bytes: WORD, hasSpare: false, mayFit: true };
const BYTE: Width = { bytes: 1, hasSpare: true, mayFit: true };
const UNBOUNDED: Width = { bytes: WORD + 1, hasSpare: false, mayFit: false };

function sideBySide(parts: readonly Width[]): Width {
  const bytes = parts.reduce((sum, part) => sum + part.bytes, 0);
  const filled = parts.filter((part) => part.bytes > 0);
  return {
    bytes: Math.min(bytes, WORD + 1),
    hasSpare: parts.some((part) => part.hasSpare),
    mayFit: bytes <= WORD || (filled.length === 1 && filled.every((part) => part.mayFit)),
  };
}

function oneOf(variants: readonly Width[]): Width {
  const filled = variants.filter(({ bytes }) => bytes > 0);
  const [only] = filled;
  if (only && filled.length === 1 && (only.hasSpare || variants.length === 1)) return only;
  const bytes = Math.min(1 + Math.max(0, ...filled.map((variant) => variant.bytes)), WORD + 1);
  return { bytes, hasSpare: true, mayFit: bytes <= WORD || (filled.length === 1 && only?.mayFit === true) };
}

class Widths {
  readonly found = new Map<string, Diagnostic>();
  private readonly decls: Map<string, Decl>;
  private readonly visited = new Set<string>();
  private readonly known = new Map<string, Width>();

  constructor(
    private readonly program: Program,
    private readonly isOwnLogic: boolean,
  ) {
    this.decls = new Map(program.decls.map((decl) => [decl.id, decl]));
  }

  /** A cell, an array, or a struct of those, which stands for the address of a record. */
  private readonly isInMemory = (type: Type): boolean => {
    const layout = layoutOf(type, (id) => this.decls.get(id) as DataDecl);
    return layout !== undefined && leavesOf(layout).length > 0;
  };

  private fieldsOf({ id, args }: Type & { kind: "data" }): Type[][] {
    const { variants, typeParams } = this.decls.get(id) as DataDecl;
    const bindings = bindTypes(typeParams, args);
    return variants.map(({ fields }) => fields.map((field) => substituteType(field.type, bindings)));
  }

  /** A type parameter counts as a word, and each call is looked at again with its own types. */
  private widthOf(type: Type): Width {
    if (type.kind === "bool") return BYTE;
    if (type.kind === "int") return INTEGER;
    if (type.kind === "tuple") return sideBySide(type.items.map((item) => this.widthOf(item)));
    if (type.kind !== "data") return POINTER;
    const key = this.keyOf(type.id, type.args);
    const known = this.known.get(key);
    if (known) return known;
    // A type that is met again on the way holds itself.
    this.known.set(key, UNBOUNDED);
    const variants = this.fieldsOf(type);
    const fields = this.decls.get(type.id)?.kind === "struct" ? variants.flat() : [];
    const width = this.isInMemory(type)
      ? POINTER
      : oneOf(variants.map((variant) => sideBySide(variant.map((field) => this.widthOf(field)))));
    this.known.set(key, fields.some(this.isInMemory) ? { ...width, mayFit: true } : width);
    return this.known.get(key) as Width;
  }

  private keyOf(id: string, args: readonly Type[]): string {
    return JSON.stringify([id, args.map((arg) => [this.widthOf(arg), this.isInMemory(arg)])]);
  }

  /** `call` is the call that gave the code its type arguments. */
  visit(decl: Decl, types: TypeBindings = new Map(), call?: Span): void {
    const code = decl.kind === "global" ? decl.init : "inline" in decl ? decl.body : undefined;
    if (!code) return;
    // A packaged library keeps values in wide cells that it never writes again, and those cannot tear.
    const isPackaged = this.program.files.some(({ path, packaged }) => packaged && path === decl.span.file);
    walk(code, (expr) => {
      if (expr.kind === "operation") this.operation(expr, types, call, this.isOwnLogic && !isPackaged);
      if (expr.kind !== "call" && expr.kind !== "function") return;
      const callee = this.decls.get(expr.id);
      if (callee?.kind !== "fn" || expr.typeArgs.length === 0) return;
      const args = expr.typeArgs.map((arg) => substituteType(arg, types));
      const key = this.keyOf(callee.id, args);
      if (this.visited.size === this.visited.add(key).size) return;
      this.visit(callee, bindTypes(callee.typeParams, args), call ?? expr.span);
    });
  }

  private operation(
    expr: ExprOf<"operation">,
    types: TypeBindings,
    call: Span | undefined,
    isStrict: boolean,
  ): void {
    const allocates = expr.operation === "alloc";
    if (allocates ? !isStrict : !STORES.includes(expr.operation)) return;
    const cell = substituteType((allocates ? expr : (expr.args[0] as Expr)).type, types);
    if (cell.kind !== "cell") return;
    const { bytes, mayFit } = this.widthOf(cell.content);
    const shown = showType(cell.content);
    if (bytes <= WORD || this.found.has(shown)) return;
    this.found.set(shown, {
      severity: mayFit && !this.isOwnLogic ? "warning" : "error",
      code: "type.torn",
      message: `\`${shown}\` is wider than one word, so on x86 a crash can tear a store to this cell`,
      span: call ?? expr.span,
      ...(call && { related: [{ span: expr.span, message: "the cell that holds it" }] }),
      help: [
        this.howToSplit(cell.content, cell.mode),
        "to change several words at once, write a second copy, flush it, and then switch to it with one store",
      ],
    });
  }

  private howToSplit(content: Type, mode: string): string {
    const decl = content.kind === "data" ? (this.decls.get(content.id) as DataDecl) : undefined;
    if (decl?.kind === "enum")
      return "keep the tag and each field in a cell of its own, or hold a pointer, as in `Option<ref<int>>`";
    const parts =
      content.kind === "data" ? this.fieldsOf(content).flat() : "items" in content ? content.items : [];
    const fields = parts.map((part, i) => {
      const inPlace = this.isInMemory(part) || this.widthOf(part).bytes > WORD;
      const name = decl?.variants[0]?.fields[i]?.name ?? `part${i}`;
      return `${name}: ${inPlace ? showType(part) : `${mode}<${showType(part)}>`}`;
    });
    return `split it into a cell for each word: \`struct ${decl?.name ?? "Parts"} { ${fields.join(", ")} }\``;
  }
}

/**
 * One diagnostic for each type that is too wide. A program of another logic is only being run on x86,
 * so there it takes a store to draw one, and a type that may stand for one word draws a warning.
 */
export function wideCells(program: Program): Diagnostic[] {
  const widths = new Widths(program, program.table.model === "x86");
  const globalsFirst = program.decls.toSorted(
    (a, b) => Number(b.kind === "global") - Number(a.kind === "global"),
  );
  for (const decl of globalsFirst) widths.visit(decl);
  return [...widths.found.values()];
}
