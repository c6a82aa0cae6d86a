import type { Range } from "../syntax/ast.js";
import { tokenize } from "../syntax/lexer.js";
import type { Expr, ExprOf, Local } from "../typed/expr.js";
import type { FunctionDecl } from "../typed/program.js";
import { bindTypes, substituteType, type Type } from "../typed/types.js";
import type { Catalog } from "../verifier/program/catalog.js";
import { reachableFrom } from "../verifier/program/dependencies.js";
import { eachExpr } from "../verifier/program/tree.js";

/** How far into tuples and structs a value is searched for cells. */
const FIELD_DEPTH = 3;

export function within(inner: Range, outer: Range): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

/** A stretch of source on one line, without its comments. */
export function plainText(text: string, { start, end }: Range): string {
  const tokens = tokenize(text.slice(start, end));
  return tokens
    .map((token, i) => (i > 0 && tokens[i - 1]?.end !== token.start ? " " : "") + token.text)
    .join("");
}

function localsOf(root: unknown, found = new Map<string, Local>()): Map<string, Local> {
  if (typeof root !== "object" || root === null) return found;
  if ("id" in root && "ghost" in root && !("kind" in root)) found.set((root as Local).id, root as Local);
  else for (const part of Object.values(root)) localsOf(part, found);
  return found;
}

/** Finds, in one function, expressions that name cells and can be evaluated again with no effect. */
export class Operands {
  private readonly locals: Map<string, Local>;
  private readonly exprs: Expr[] = [];

  constructor(
    private readonly catalog: Catalog,
    private readonly decl: FunctionDecl,
    private readonly text: string,
  ) {
    this.locals = localsOf([decl.params, decl.body]);
    eachExpr(decl.body, (expr) => expr.kind !== "ghost" && this.exprs.push(expr) > 0);
  }

  exprsIn(range: Range): Expr[] {
    return this.exprs.filter(({ span }) => within(span, range));
  }

  /** The cells that a step reads, writes or hands to a callee. Locals declared in `hidden` are out of scope. */
  touchedBy(step: Expr, hidden: Range): string[] {
    const named = (expr: Expr): string[] =>
      this.isRepeatable(expr, hidden) ? this.cellsOf(expr, expr.type) : this.arrayOf(expr, hidden);
    if (step.kind === "operation")
      return ["read", "write", "cas", "faa"].includes(step.operation)
        ? step.args.slice(0, 1).flatMap(named)
        : [];
    if (step.kind === "assign") return this.cellsIn(step.name, step.value.type);
    if (step.kind === "apply") return step.args.flatMap(named);
    if (step.kind !== "call" || this.catalog.decl(step.id).kind !== "fn") return [];
    return [...step.args.flatMap(named), ...this.globalsOf(this.catalog.decl(step.id))];
  }

  /** The arrays whose elements a step of a loop touches: each whole, then the range that a `for` covers. */
  sweptBy(step: Expr, loop: Expr): string[] {
    const cells = step.kind === "operation" || step.kind === "call" ? step.args : [];
    return cells.flatMap((cell) =>
      this.arrayOf(cell, loop.span).flatMap((array) => {
        const index = elementOf(cell)?.index;
        const isIndexed = loop.kind === "for" && index?.kind === "local" && index.id === loop.index.id;
        if (!isIndexed || ![loop.from, loop.to].every((bound) => this.isRepeatable(bound, loop.span)))
          return [array];
        return [array, `${array}[${this.show(loop.from)}..${this.show(loop.to)}]`];
      }),
    );
  }

  /** The cells of the locals that are declared in a range. */
  boundIn(range: Range): string[] {
    return [...this.locals.values()]
      .filter(
        ({ ghost, span, name }) => !ghost && within(span, range) && this.text.startsWith(name, span.start),
      )
      .flatMap(({ name, type }) => {
        // In `let p = ref(ref(1))`, only a read names the inner cell.
        const inner = type.kind === "cell" && type.mode === "ref" && type.content.kind === "cell";
        return [...(inner ? [`!${name}`] : []), ...this.cellsIn(name, type)];
      });
  }

  /** The cells of the parameters, and of the globals that the function or its contract leads to. */
  inReach(): string[] {
    const params = this.decl.params.flatMap(({ name, type }) => this.cellsIn(name, type));
    return [...params, ...this.globalsOf(this.decl)];
  }

  private globalsOf(root: object): string[] {
    return [...reachableFrom(this.catalog, [root])]
      .map((id) => this.catalog.decl(id))
      .flatMap((decl) => (decl.kind === "global" && !decl.ghost ? this.cellsIn(decl.name, decl.type) : []));
  }

  private arrayOf(cell: Expr, hidden: Range): string[] {
    const array = elementOf(cell)?.array;
    return array && this.isRepeatable(array, hidden) ? this.cellsOf(array, array.type) : [];
  }

  private cellsOf(expr: Expr, type: Type): string[] {
    const needsParentheses = expr.kind === "operation" && type.kind !== "cell";
    return this.cellsIn(needsParentheses ? `(${this.show(expr)})` : this.show(expr), type);
  }

  private cellsIn(name: string, type: Type, depth = FIELD_DEPTH): string[] {
    if (type.kind === "cell" || type.kind === "array") return [name];
    if (depth === 0) return [];
    if (type.kind === "tuple")
      return type.items.flatMap((item, i) => this.cellsIn(`${name}.${i}`, item, depth - 1));
    if (type.kind !== "data") return [];
    const decl = this.catalog.decl(type.id);
    if (decl.kind !== "struct") return [];
    const bindings = bindTypes(decl.typeParams, type.args);
    return decl.variants
      .flatMap(({ fields }) => fields)
      .flatMap((field) =>
        this.cellsIn(`${name}.${field.name}`, substituteType(field.type, bindings), depth - 1),
      );
  }

  /** An atomic read is an acquire, which is an effect; a plain read is none. */
  private isRepeatable(expr: Expr, hidden: Range): boolean {
    const all = (...parts: Expr[]): boolean => parts.every((part) => this.isRepeatable(part, hidden));
    switch (expr.kind) {
      case "number":
      case "boolean":
      case "global":
        return true;
      case "local": {
        const local = this.locals.get(expr.id);
        return local !== undefined && !within(local.span, hidden);
      }
      case "unary":
        return all(expr.operand);
      case "binary":
        return all(expr.left, expr.right);
      case "field":
        return all(expr.record);
      case "element":
        return all(expr.array, expr.index);
      case "builtin":
        return all(...expr.args);
      case "if":
        return all(expr.condition, expr.then, expr.else);
      case "block":
        return expr.statements.length === 0 && all(expr.value);
      case "call":
        return this.catalog.decl(expr.id).kind === "pure" && all(...expr.args);
      case "operation":
        return expr.operation === "read" && expr.mode === "ref" && !hasHints(expr) && all(...expr.args);
      default:
        return false;
    }
  }

  private show(expr: Expr): string {
    return plainText(this.text, expr.span);
  }
}

export function hasHints({ hints }: ExprOf<"operation">): boolean {
  return hints.values.length > 0 || hints.ghost !== undefined;
}

function elementOf(cell: Expr): ExprOf<"element"> | undefined {
  return cell.kind === "field" ? elementOf(cell.record) : cell.kind === "element" ? cell : undefined;
}
