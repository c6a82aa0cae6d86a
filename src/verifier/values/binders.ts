// The values of the expressions that bind variables: quantifiers and comprehensions.
import { construct } from "../../smt/datatypes.js";
import { TRUE, ite } from "../../smt/logic.js";
import { exists, forall } from "../../smt/quantifiers.js";
import { comprehension, valueSort } from "../../smt/sets.js";
import { argument, variable, type Term } from "../../smt/term.js";
import { usableTrigger } from "../../smt/triggers.js";
import type { Expr, ExprOf, Local } from "../../typed/expr.js";
import { bind, sortIn, under, type Condition, type Context } from "./context.js";
import { evaluate, evaluateAll } from "./evaluate.js";
import { NONE, SOME } from "./sorts.js";

/** Evaluates under new variables. Whatever must hold for the body to make sense must hold at all their values. */
function overVariables(
  locals: readonly Local[],
  context: Context,
  body: (variables: Term[], inner: Context) => Term,
): Term {
  const variables = locals.map((local) => variable(local.name, sortIn(context, local.type)));
  const conditions: Condition[] | undefined = context.conditions && [];
  const value = body(variables, { ...bind(context, locals, variables), conditions });
  for (const { formula, blame } of conditions ?? [])
    context.conditions?.push({ formula: forall(variables, formula), blame });
  return value;
}

export function evaluateQuantifier(expr: ExprOf<"exists" | "forall">, context: Context): Term {
  return overVariables(expr.locals, context, (variables, inner) => {
    const body = evaluate(expr.body, inner);
    const triggers = (expr.triggers ?? []).flatMap((group) => evaluateTrigger(group, variables, inner));
    return (expr.kind === "forall" ? forall : exists)(variables, body, { triggers, place: expr.span });
  });
}

function evaluateTrigger(group: readonly Expr[], variables: readonly Term[], context: Context): Term[][] {
  const usable = usableTrigger(evaluateAll(group, { ...context, conditions: undefined }), variables);
  const { catalog } = context.session;
  const inlined = group.find((expr) => {
    const decl = expr.kind === "call" ? catalog.function(expr.id) : undefined;
    return decl ? decl.cycle.length + decl.contract.ensures.length === 0 : expr.kind === "pred";
  });
  if (!usable && inlined) {
    context.session.report({
      severity: "warning",
      code: "trigger.unused",
      message: "this trigger is not used, since the call is replaced by its body",
      span: inlined.span,
      help: ["a `pure fn` stays a call if it is recursive, or has an `ensures`"],
    });
  }
  return usable ? [usable] : [];
}

export function evaluateComprehension(expr: ExprOf<"comprehension">, context: Context): Term {
  return overVariables([expr.local], context, (args, inner) => {
    const key = argument({ args }, 0);
    const isIn = expr.condition ? evaluate(expr.condition, inner) : TRUE;
    if (!expr.value) return comprehension(key, isIn);
    const option = valueSort(sortIn(context, expr.type));
    const value = construct(option, SOME, [evaluate(expr.value, under(inner, isIn))]);
    return comprehension(key, ite(isIn, value, construct(option, NONE, [])));
  });
}
