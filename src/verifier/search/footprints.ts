// A footprint is a guess at which resources some code or assertion is about.
import { argument, walk, type Term } from "../../smt/term.js";
import type { Expr } from "../../typed/expr.js";
import type { Chunk } from "../assertions/chunk.js";
import { plainlyDiffer } from "../assertions/indexing.js";
import { WRITING, isEffectFree, mayWrite } from "../program/effects.js";
import { eachExpr, mentionedLocals } from "../program/tree.js";
import type { Context } from "../values/context.js";
import { evaluate } from "../values/evaluate.js";
import { functionBehind } from "../values/functions.js";
import { globalTerm } from "../values/globals.js";
import { arrayId, arrayValueSort, isElement } from "../values/locations.js";
import { referenceOf } from "../values/references.js";
import { isHigherOrder } from "../values/sorts.js";

export const UNTOUCHED = 0;
export const READS = 1;
const MAY_WRITE = 2;
export const WRITES = 3;

export class Footprint {
  /** The single elements of arrays that it has. */
  readonly elements = new Set<Term>();
  /** It has a recursive predicate. */
  isRecursive = false;
  private readonly levels = new Map<string, number>();
  private readonly visited = new Set<string>();

  /** Adds what `code` names, directly or through functions and predicates. */
  add(code: unknown, context: Context, level = READS): this {
    const { catalog } = context.session;
    const outside = { ...context, locals: new Map() };
    const follow = (key: string, part: unknown, at: number): void => {
      if (this.visited.has(`${key} ${at}`)) return;
      this.visited.add(`${key} ${at}`);
      this.add(part, outside, at);
    };
    eachExpr(code, (expr: Expr) => {
      if (expr.kind === "local" || expr.kind === "global") {
        const term = expr.kind === "local" ? context.locals.get(expr.id)?.term : globalTerm(context, expr.id);
        if (term) this.addValue(term, context, level);
      } else if ((expr.kind === "field" || expr.kind === "element") && isFixed(expr, context)) {
        this.addValue(evaluate(expr, { ...context, conditions: undefined }), context, level);
        return false;
      } else if (expr.kind === "operation") {
        if (WRITING.includes(expr.operation)) this.add(expr.args[0], context, WRITES);
        this.add(expr.args, context, level);
        this.add(expr.hints.ghost, context, level);
        return false;
      } else if (expr.kind === "call" || expr.kind === "function") {
        const { inline, body, contract, kind } = catalog.function(expr.id);
        const at = kind !== "pure" && (!inline || mayWrite(catalog, expr.id)) ? MAY_WRITE : READS;
        follow(expr.id, inline ? body : [contract.requires, contract.atomic?.requires], inline ? READS : at);
        if (expr.kind === "call") this.add(expr.args, context, Math.max(level, at));
      } else if (expr.kind === "pred") {
        this.isRecursive ||= catalog.pred(expr.id).recursive;
        follow(expr.id, catalog.pred(expr.id).body, level);
      }
      return true;
    });
    return this;
  }

  addCells(chunks: readonly Chunk[], context: Context): void {
    for (const key of chunks.flatMap(({ args }) => args.slice(0, 1))) this.addValue(key, context, READS);
  }

  private addValue(value: Term, context: Context, level: number): void {
    walk(value, (term) => {
      const key = keyOf(term);
      if (term.fn.kind === "literal" || (this.levels.get(key) ?? UNTOUCHED) >= level) return false;
      this.levels.set(key, level);
      if (isElement(term)) {
        this.elements.add(term);
        return false;
      }
      const closure = functionBehind(term);
      if (closure) this.add(closure.expr, closure.context);
      const reference = referenceOf(term)?.decl;
      if (reference?.kind === "pred") this.add(reference.body, { ...context, locals: new Map() }, level);
      return true;
    });
  }

  /** Adds what can be reached through the cells in it. */
  close(heap: readonly Chunk[], context: Context): this {
    for (let size = -1; size !== this.levels.size;) {
      size = this.levels.size;
      for (const chunk of heap) {
        const level = this.levelOf(chunk);
        if (level === UNTOUCHED || chunk.kind.knowledge) continue;
        for (const arg of chunk.args.slice(1))
          if (!isHigherOrder(arg.sort)) this.addValue(arg, context, level);
      }
    }
    return this;
  }

  /** A single element may be any cell that is not plainly another. */
  mayHave(chunk: Chunk): boolean {
    const [anchor] = chunk.args;
    const isNamed = (element: Term): boolean =>
      anchor !== undefined &&
      isElement(anchor) &&
      argument(anchor, 0) === argument(element, 0) &&
      !plainlyDiffer(anchor, element);
    return this.levelOf(chunk) !== UNTOUCHED || [...this.elements].some(isNamed);
  }

  levelOf({ args: [anchor] }: Chunk): number {
    if (!anchor) return UNTOUCHED;
    const whole = isElement(anchor) ? this.levels.get(`array ${argument(anchor, 0).id}`) : undefined;
    return Math.max(this.levels.get(keyOf(anchor)) ?? UNTOUCHED, whole ?? UNTOUCHED);
  }
}

function keyOf(term: Term): string {
  if (term.sort === arrayValueSort()) return `array ${arrayId(term).id}`;
  return `${term.id}`;
}

/** Whether an expression has one value throughout the code that is being looked at. */
function isFixed(expr: Expr, { session, locals }: Context): boolean {
  return isEffectFree(session.catalog, expr) && [...mentionedLocals(expr)].every((id) => locals.has(id));
}
