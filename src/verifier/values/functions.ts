import { int } from "../../smt/arithmetic.js";
import { equal } from "../../smt/equality.js";
import { INT, makeFn, node, once, type Term } from "../../smt/term.js";
import type { ExprOf } from "../../typed/expr.js";
import { sortIn, typeIn, type Context } from "./context.js";
import { typeArgsIn } from "./evaluate.js";
import { typeKey } from "./sorts.js";

export interface FunctionValue {
  expr: ExprOf<"closure" | "function">;
  context: Context;
  type: string;
}

export const knownFunctions = (): Map<Term, FunctionValue> =>
  once("function values", () => new Map<Term, FunctionValue>());
export const functionBehind = (term: Term): FunctionValue | undefined => knownFunctions().get(term);

export function functionValue(expr: ExprOf<"closure" | "function">, context: Context): Term {
  const make = (): Term => {
    const sort = sortIn(context, expr.type);
    const name = expr.kind === "function" ? context.session.catalog.function(expr.id).name : "closure";
    const fn = makeFn("declared", name, [], sort);
    // Values of different code differ, which a call of one that was read from memory relies on.
    const codeOf = once("code", () => makeFn("declared", "code", [sort], INT));
    const code = once(
      expr.kind === "function"
        ? ["function code", expr.id]
        : ["closure code", expr.span.file, expr.span.start],
      () => int(knownFunctions().size),
    );
    fn.axioms = (): Term[] => [equal(node(codeOf, [node(fn, [])]), code)];
    knownFunctions().set(node(fn, []), { expr, context, type: typeKey([typeIn(context, expr.type)]) });
    return node(fn, []);
  };
  return expr.kind === "closure"
    ? make()
    : once(["function", expr.id, typeKey(typeArgsIn(context, expr))], make);
}
