import type { Syntax, SyntaxOf } from "../syntax/ast.js";
import type { Expr } from "../typed/expr.js";
import { ASSERTION, BOOL, UNIT, type Type } from "../typed/types.js";
import { isGhostCall } from "./calls.js";
import type { Context } from "./context.js";
import { missingCase } from "./exhaustive.js";
import { assertion, check, expect, mismatch } from "./expressions.js";
import { ERROR, isUnit } from "./inference.js";
import { checkPattern } from "./patterns.js";
import { asCall, checkStatement } from "./statements.js";

export function checkBlock(cx: Context, syntax: SyntaxOf<"block">, hint?: Type): Expr {
  const leading = [...syntax.statements];
  const last = leading.at(-1);
  // A block that ends by leaving has whatever type its place wants.
  const tail = syntax.value ?? (last && !asCall(cx, last) && leaves(last) ? leading.pop() : undefined);
  return cx.scoped(syntax, () => {
    const statements = leading.map((statement) => checkStatement(cx, statement));
    const value = tail ? check(cx, tail, hint) : cx.unitValue({ start: syntax.end - 1, end: syntax.end });
    return cx.node(syntax, value.type, { kind: "block", statements, value });
  });
}

function leaves(syntax: Syntax | undefined): boolean {
  switch (syntax?.kind) {
    case "return":
    case "break":
      return true;
    case "block":
      return leaves(syntax.value ?? syntax.statements.at(-1));
    case "if":
      return leaves(syntax.then) && leaves(syntax.else);
    case "match":
      return syntax.arms.every((arm) => leaves(arm.body));
    default:
      return false;
  }
}

/** A body whose value nothing uses, such as that of a loop. Its type is `()`. */
export function checkDiscarded(cx: Context, syntax: Syntax): Expr {
  if (syntax.kind === "if") return checkIf(cx, syntax, UNIT, true);
  if (syntax.kind === "match") return checkMatch(cx, syntax, UNIT, true);
  if (syntax.kind !== "block")
    return checkDiscarded(cx, {
      kind: "block",
      statements: [],
      value: syntax,
      start: syntax.start,
      end: syntax.end,
    });
  return cx.scoped(syntax, () => {
    const statements = syntax.statements.map((statement) => checkStatement(cx, statement));
    const last = syntax.value && checkStatement(cx, syntax.value);
    const isValue =
      last !== undefined && !isGhostCall(cx, syntax.value ?? syntax) && isUnit(cx.types.head(last.type));
    if (last && !isValue) statements.push(last);
    const value = isValue ? last : cx.unitValue({ start: syntax.end - 1, end: syntax.end });
    return cx.node(syntax, UNIT, { kind: "block", statements, value });
  });
}

export function checkIf(cx: Context, syntax: SyntaxOf<"if">, hint?: Type, discarded = false): Expr {
  const condition = expect(cx, syntax.condition, BOOL);
  if (syntax.else) {
    const branches = new Branches(cx, hint, discarded);
    const [then, otherwise] = [branches.add(syntax.then), branches.add(syntax.else)];
    return cx.node(syntax, branches.type, { kind: "if", condition, then, else: otherwise });
  }
  if (cx.mode !== "spec") {
    return cx.node(syntax, UNIT, {
      kind: "if",
      condition,
      then: checkDiscarded(cx, syntax.then),
      else: cx.unitValue(syntax),
    });
  }
  if (hint?.kind !== "assertion")
    return cx.reject(syntax, "type.mismatch", "an `if` that gives a value needs an `else`");
  const then = assertion(cx, syntax.then);
  const otherwise = cx.node(syntax, BOOL, { kind: "boolean", value: true });
  return cx.node(syntax, then.type, { kind: "if", condition, then, else: otherwise });
}

export function checkMatch(cx: Context, syntax: SyntaxOf<"match">, hint?: Type, discarded = false): Expr {
  const subject = expect(cx, syntax.subject, cx.types.fresh());
  const branches = new Branches(cx, hint, discarded);
  const errors = cx.unit.diagnostics.length;
  const arms = syntax.arms.map((arm) =>
    cx.scoped(arm.body, () => ({
      pattern: checkPattern(cx, arm.pattern, subject.type, "arm"),
      body: branches.add(arm.body),
    })),
  );
  const missing =
    errors === cx.unit.diagnostics.length &&
    missingCase(
      cx.world,
      arms.map((arm) => arm.pattern),
    );
  if (missing) cx.error(syntax.subject, "pattern.incomplete", `this \`match\` has no arm for \`${missing}\``);
  return cx.node(syntax, branches.type, { kind: "match", subject, arms });
}

/** The alternatives of an `if` or a `match`, which have one type; a bool and an assertion make an assertion. */
class Branches {
  private common?: Type;

  constructor(
    private readonly cx: Context,
    private readonly hint: Type | undefined,
    private readonly discarded: boolean,
  ) {}

  get type(): Type {
    return this.common ?? UNIT;
  }

  add(syntax: Syntax): Expr {
    const { cx, common, hint } = this;
    if (this.discarded) return checkDiscarded(cx, syntax);
    const expr = check(
      cx,
      syntax,
      hint?.kind === "assertion" || hint?.kind === "frac" ? hint : (common ?? hint),
    );
    const type = cx.types.head(expr.type);
    if (type.kind === "pred" || type.kind === "protocol") {
      this.common = ERROR;
      return cx.reject(
        syntax,
        "type.misplaced",
        `a branch cannot choose a value of type ${cx.types.show(type)}`,
      );
    }
    if (common === undefined) this.common = type;
    else if (type.kind === "assertion" && cx.types.unify(common, BOOL)) this.common = ASSERTION;
    else if (common.kind === "assertion" && cx.types.unify(type, BOOL)) this.common = ASSERTION;
    else if (!cx.types.fit(type, common)) mismatch(cx, expr, common);
    return expr;
  }
}
