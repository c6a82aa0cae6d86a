// `set(x: T :: P)`, `map(k: K :: P => v)`, and the triggers of a quantifier.
import type { Syntax, SyntaxOf } from "../syntax/ast.js";
import type { Expr, Local } from "../typed/expr.js";
import { BOOL, type Type } from "../typed/types.js";
import { anticipate } from "./arguments.js";
import type { Context } from "./context.js";
import { allowGhost, check, expect, isAssertion } from "./expressions.js";
import { ERROR } from "./inference.js";
import { someExpr, walk } from "../typed/walk.js";
import { valueType } from "./written-types.js";

export function checkComprehension(cx: Context, syntax: SyntaxOf<"comprehension">, hint?: Type): Expr {
  if (!allowGhost(cx, syntax, "a comprehension")) return cx.invalid(syntax);
  const { binder } = syntax;
  return cx.inMode("spec", () =>
    cx.scoped(syntax, () => {
      const local = cx.declare(cx.local(binder.name, valueType(cx, binder.type), true));
      const condition = syntax.condition && expect(cx, syntax.condition, BOOL);
      const form = { kind: "comprehension" as const, local, ...(condition && { condition }) };
      if (!syntax.value) return cx.node(syntax, { kind: "set", element: local.type }, form);
      const range = cx.types.fresh();
      const type = anticipate(cx, { kind: "map", key: local.type, value: range }, hint);
      return cx.node(syntax, type, { ...form, value: expect(cx, syntax.value, range) });
    }),
  );
}

/** The solver can look for these. Arithmetic and logic it rewrites, so it never finds them. */
const LOOK_UPS = ["nth", "get", "member", "has", "contains", "count", "len", "size"];

export function checkTriggers(cx: Context, written: Syntax[][], locals: Local[], body: Expr): Expr[][] {
  const mentions = (root: object, { id }: Local): boolean =>
    someExpr(root, (expr) => expr.kind === "local" && expr.id === id);
  const isOpen = (expr: Expr): boolean => locals.some((local) => mentions(expr, local));
  return written.map((group) => {
    const terms = group.map((term) => check(cx, term));
    const [first] = terms;
    if (!first || terms.some(({ type }) => type === ERROR)) return terms;
    const refuse = (at: Expr, message: string, help?: string): void =>
      cx.error(at.span, "trigger.invalid", message, help);
    const missing = locals.find((local) => !mentions(terms, local));
    let unfit = terms.find((term) => !isOpen(term) || !isLookUp(term) || isAssertion(cx, term));
    walk(terms, (part) => {
      if (["binary", "unary", "if", "match", "forall", "exists"].includes(part.kind) && isOpen(part))
        unfit ??= part;
    });
    if (isAssertion(cx, body)) refuse(first, "a quantifier that owns resources takes no trigger");
    else if (unfit) {
      const help = "use `f(x)`, `s[x]` or `x in s`, with no operator applied to a variable of the quantifier";
      refuse(unfit, "the solver cannot look for this", help);
    } else if (missing) refuse(first, `this trigger does not name \`${missing.name}\``);
    return terms;
  });
}

const isLookUp = (expr: Expr): boolean =>
  expr.kind === "builtin"
    ? LOOK_UPS.includes(expr.name)
    : ["call", "element", "field", "pred"].includes(expr.kind);
