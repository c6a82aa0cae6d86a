import { unparenthesised, type Hint, type Syntax, type SyntaxOf } from "../syntax/ast.js";
import type { Expr, Local } from "../typed/expr.js";
import { bindTypes, substituteType, type Type } from "../typed/types.js";
import type { Context } from "./context.js";
import { check, expect, isAssertion } from "./expressions.js";
import { ERROR } from "./inference.js";
import { count } from "./suggest.js";
import { valueType } from "./written-types.js";

/** A mention of a top-level name; `args` is absent if no parentheses follow it. */
export interface Use {
  whole: Syntax;
  callee: SyntaxOf<"name">;
  args?: Syntax[];
  hints: Hint[];
  hint?: Type;
}

export interface Instance {
  typeArgs: Type[];
  params: Type[];
  apply(type: Type): Type;
}

/** Takes the type arguments that are written, or else leaves them to be inferred. */
export function instantiate(
  cx: Context,
  callee: SyntaxOf<"name"> | undefined,
  { typeParams, params = [] }: { typeParams: readonly string[]; params?: readonly Pick<Local, "type">[] },
): Instance {
  const written = callee?.typeArgs?.map((arg) => valueType(cx, arg));
  if (callee && written && written.length !== typeParams.length) {
    const takes = count(typeParams.length, "type argument");
    cx.error(callee, "type.arity", `\`${callee.name.text}\` takes ${takes}, not ${written.length}`);
  }
  const typeArgs = typeParams.map((_, i) => written?.[i] ?? cx.types.fresh());
  const bindings = bindTypes(typeParams, typeArgs);
  const apply = (type: Type): Type => substituteType(type, bindings);
  return { typeArgs, params: params.map((param) => apply(param.type)), apply };
}

/** Lets the type that a place wants decide type arguments, before the arguments are looked at. */
export function anticipate(cx: Context, result: Type, hint: Type | undefined): Type {
  if (hint && !(hint.kind === "cell" && hint.mode === "any")) cx.types.unify(result, hint);
  return result;
}

export function checkArguments(
  cx: Context,
  call: Syntax,
  what: string,
  params: Type[],
  args: Syntax[],
): Expr[] {
  if (args.length !== params.length) {
    cx.error(call, "type.arity", `${what} takes ${count(params.length, "argument")}, not ${args.length}`);
    return params.map(() => cx.invalid(call));
  }
  // Literals and closures learn their types from the other arguments, so they come last.
  const waits = (arg: Syntax): boolean => isNumeral(arg) || unparenthesised(arg).kind === "closure";
  const early = args.map((arg, i) => (waits(arg) ? undefined : expect(cx, arg, params[i] ?? ERROR)));
  const numbers = args.map(
    (arg, i) => early[i] ?? (isNumeral(arg) ? expect(cx, arg, params[i] ?? ERROR) : undefined),
  );
  return args.map((arg, i) => numbers[i] ?? expect(cx, arg, params[i] ?? ERROR));
}

/** Looks for more errors in the arguments of a call that has one already. */
export function abandon(cx: Context, call: Syntax, args: readonly Syntax[]): Expr {
  for (const arg of args) if (arg.kind !== "name" || arg.name.text !== "_") check(cx, arg, ERROR);
  return cx.invalid(call);
}

/** Arithmetic on literals alone, which may be an int or a frac. */
export function isNumeral(syntax: Syntax): boolean {
  switch (syntax.kind) {
    case "number":
      return true;
    case "paren":
      return isNumeral(syntax.inner);
    case "unary":
      return syntax.operator === "-" && isNumeral(syntax.operand);
    case "binary":
      return (
        ["+", "-", "*", "/"].includes(syntax.operator) && isNumeral(syntax.right) && isNumeral(syntax.left)
      );
    default:
      return false;
  }
}

export function refuseHints(cx: Context, hints: readonly Hint[]): void {
  const [first] = hints;
  if (first) cx.error(first, "hint.misplaced", "only an operation, a function or a lemma takes hints");
}

/** The value of a hint. If its type is not known here, the verifier compares the two. */
export function checkHintValue(cx: Context, syntax: Syntax, wanted: Type | undefined): Expr {
  return cx.inMode("spec", () => {
    const value = wanted ? expect(cx, syntax, wanted) : check(cx, syntax);
    if (wanted || !isAssertion(cx, value)) return value;
    const help = "name the assertion with `pred`, and pass that";
    return cx.reject(syntax, "type.mismatch", "a hint is a value, not an assertion", help);
  });
}
