import type { PatternSyntax, Syntax, SyntaxOf } from "../syntax/ast.js";
import type { Expr } from "../typed/expr.js";
import { ASSERTION, BOOL, UNIT, type Type } from "../typed/types.js";
import { isGhostCall } from "./calls.js";
import type { Context } from "./context.js";
import { missingCase } from "./exhaustive.js";
import { assertion, check, expect, mismatch } from "./expressions.js";
import { ERROR, isUnit } from "./inference.js";
import { isContinue } from "./names.js";
import { checkPattern } from "./patterns.js";
import { asCall, checkStatement } from "./statements.js";

export function checkBlock(cx: Context, syntax: SyntaxOf<"block">, hint?: Type): Expr {
  const leading = [...syntax.statements];
  const last = leading.at(-1);
  // A block that ends by leaving has whatever type its place wants.
  const tail = syntax.value ?? (last && !asCall(cx, last) && leaves(cx, last) ? leading.pop() : undefined);
  return cx.scoped(syntax, () => {
    const statements = leading.map((statement) => checkStatement(cx, statement));
    const value = tail ? check(cx, tail, hint) : cx.unitValue({ start: syntax.end - 1, end: syntax.end });
    return cx.node(syntax, value.type, { kind: "block", statements, value });
  });
}

function leaves(cx: Context, syntax: Syntax | undefined): boolean {
  switch (syntax?.kind) {
    case "return":
    case "break":
      return true;
    case "name":
      return isContinue(cx, syntax);
    case "block":
      return leaves(cx, syntax.value ?? syntax.statements.at(-1));
    case "if":
      return leaves(cx, syntax.then) && leaves(cx, syntax.else);
    case "match":
      return syntax.arms.every((arm) => leaves(cx, arm.body));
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
  if (syntax.pattern) return checkIfLet(cx, syntax, syntax.pattern, hint, discarded);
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

/** `if let P = e { A } else { B }` is `match e { P => A, _ => B }`. */
function checkIfLet(
  cx: Context,
  syntax: SyntaxOf<"if">,
  pattern: PatternSyntax,
  hint: Type | undefined,
  discarded: boolean,
): Expr {
  const { start, end } = syntax;
  const inSpec = cx.mode === "spec";
  if (!syntax.else && inSpec && hint?.kind !== "assertion")
    return cx.reject(syntax, "type.mismatch", "an `if` that gives a value needs an `else`");
  const nothing: Syntax = inSpec
    ? { kind: "boolean", value: true, start, end }
    : { kind: "block", statements: [], start: end - 1, end };
  const arms = [
    { pattern, body: syntax.then },
    {
      pattern: { kind: "name" as const, name: { text: "_", start, end }, start, end },
      body: syntax.else ?? nothing,
    },
  ];
  const match = { kind: "match" as const, subject: syntax.condition, arms, start, end };
  return checkMatch(cx, match, hint, discarded || (!syntax.else && !inSpec));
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
