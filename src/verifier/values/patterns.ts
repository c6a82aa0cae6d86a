import { isVariant, select } from "../../smt/datatypes.js";
import { equal } from "../../smt/equality.js";
import { FALSE, TRUE, and, ite, not } from "../../smt/logic.js";
import { argument, isOp, type Term } from "../../smt/term.js";
import type { Arm, Expr, Local, Pattern } from "../../typed/expr.js";
import { bind, type Context } from "./context.js";
import { evaluate } from "./evaluate.js";

const DEEPEST_CHOICE = 4;

/** The terms mean something only where `condition` holds. */
export interface Fit {
  condition: Term;
  locals: Local[];
  terms: Term[];
}

export function fit(pattern: Pattern, value: Term, context: Context): Fit {
  switch (pattern.kind) {
    case "wildcard":
      return { condition: TRUE, locals: [], terms: [] };
    case "bind":
      return { condition: TRUE, locals: [pattern.local], terms: [value] };
    case "literal":
      return { condition: equal(value, evaluate(pattern.value, context)), locals: [], terms: [] };
    case "record": {
      const parts = pattern.fields.map((field, i) =>
        fit(field, select(asVariant(value, pattern.variant), pattern.variant, i), context),
      );
      return {
        condition: and(isVariant(value, pattern.variant), ...parts.map((part) => part.condition)),
        locals: parts.flatMap((part) => part.locals),
        terms: parts.flatMap((part) => part.terms),
      };
    }
  }
}

/** A term that equals `value` whenever that is of this variant: the cases that plainly are not are left out. */
function asVariant(value: Term, variant: number, depth = 0): Term {
  if (!isOp(value, "ite") || depth > DEEPEST_CHOICE) return value;
  const [yes, no] = [
    asVariant(argument(value, 1), variant, depth + 1),
    asVariant(argument(value, 2), variant, depth + 1),
  ];
  if (isVariant(yes, variant) === FALSE) return no;
  return isVariant(no, variant) === FALSE ? yes : ite(argument(value, 0), yes, no);
}

/** One of several mutually exclusive ways to go on. */
export interface Case {
  condition: Term;
  body: Expr;
  context: Context;
}

export function armCases(subject: Term, arms: readonly Arm[], context: Context): Case[] {
  let noEarlier = TRUE;
  return arms.map((arm, i) => {
    const { condition, locals, terms } = fit(arm.pattern, subject, context);
    // A match is exhaustive, so its last arm needs no test.
    const taken = i === arms.length - 1 ? noEarlier : and(noEarlier, condition);
    noEarlier = and(noEarlier, not(condition));
    return { condition: taken, body: arm.body, context: bind(context, locals, terms) };
  });
}

/** The context after the `let`s of a block that has no effects. */
export function afterLets(statements: readonly Expr[], context: Context): Context {
  let inner = context;
  for (const statement of statements) {
    const value = evaluate(statement.kind === "let" ? statement.value : statement, inner);
    if (statement.kind !== "let") continue;
    const { locals, terms } = fit(statement.pattern, value, inner);
    inner = bind(inner, locals, terms);
  }
  return inner;
}
