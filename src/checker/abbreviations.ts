// `const` and `type`: names that stand for a value or a type, and are replaced by it wherever they are used.
import type { DeclarationOf, Range } from "../syntax/ast.js";
import type { Expr } from "../typed/expr.js";
import { foldConstant } from "./constants.js";
import type { Context } from "./context.js";
import { check, expect } from "./expressions.js";
import type { Abbreviation, Alias } from "./world.js";
import { valueType, wholeType } from "./written-types.js";

/** Declarations come in any order, so each is checked when it is first needed. */
function abbreviation<T>(
  cx: Context,
  { name }: DeclarationOf<"const" | "alias">,
  work: () => T | undefined,
): Abbreviation<T> {
  let stage: "new" | "begun" | "done" = "new";
  let result: T | undefined;
  const meaning = (): T | undefined => {
    if (stage === "begun")
      cx.error(name, "recursion.ill-founded", `\`${name.text}\` is defined in terms of itself`);
    if (stage !== "new") return result;
    stage = "begun";
    result = work();
    stage = "done";
    return result;
  };
  return { name: name.text, nameSpan: cx.span(name), meaning };
}

export function declareConstant(cx: Context, syntax: DeclarationOf<"const">): Abbreviation<Expr> {
  return abbreviation(cx, syntax, () => {
    let value: Expr | undefined;
    cx.finish(() => {
      const { type } = syntax;
      value = cx.inMode("program", () =>
        type ? expect(cx, syntax.value, valueType(cx, type)) : check(cx, syntax.value),
      );
    });
    return value && !cx.failed ? foldConstant(cx, value, "const.value") : undefined;
  });
}

/** The value of a constant, at the place where it is used. */
export function useConstant(cx: Context, at: Range, value: Expr): Expr {
  if (value.kind === "record") {
    const fields = value.fields.map((field) => useConstant(cx, at, field));
    return cx.node(at, value.type, { ...value, fields });
  }
  return value.kind === "unary"
    ? cx.node(at, value.type, { ...value, operand: useConstant(cx, at, value.operand) })
    : cx.node(at, value.type, { ...value });
}

export function declareAlias(cx: Context, syntax: DeclarationOf<"alias">): Alias {
  const head = abbreviation(cx, syntax, () => {
    const type = cx.withinLimits(() => cx.types.resolve(wholeType(cx, syntax.type)));
    // What a cell or an array may hold depends on the type arguments, and is checked at each use.
    if (cx.typeParams.length === 0) cx.unit.pending.push(() => cx.finish());
    return cx.failed ? undefined : type;
  });
  return { kind: "alias", typeParams: cx.typeParams, ...head };
}
