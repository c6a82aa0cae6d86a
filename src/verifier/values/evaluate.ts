import { atMost, int, isNonlinear, negate, number } from "../../smt/arithmetic.js";
import { construct, select } from "../../smt/datatypes.js";
import { recordOrigin } from "../../smt/effort.js";
import { equal } from "../../smt/equality.js";
import type { Key } from "../../smt/keys.js";
import { FALSE, TRUE, alternatives, firstOf, implies, ite, not } from "../../smt/logic.js";
import { within } from "../../smt/sequences.js";
import { BOOL, argument, makeFn, node, once, type Sort, type Term } from "../../smt/term.js";
import type { Expr, ExprOf, Local } from "../../typed/expr.js";
import type { PredDecl } from "../../typed/program.js";
import type { Type } from "../../typed/types.js";
import { evaluateComprehension, evaluateQuantifier } from "./binders.js";
import { enter, localTerm, sortIn, typeIn, under, type Context } from "./context.js";
import { elementOf } from "./elements.js";
import { functionValue } from "./functions.js";
import { globalTerm } from "./globals.js";
import { arrayLength } from "./locations.js";
import { BINARY, applyBuiltin } from "./operators.js";
import { oracleEpochs } from "./oracles.js";
import { afterLets, armCases } from "./patterns.js";
import { abstractProtocolMember, protocolMember } from "./protocols.js";
import { pureValue } from "./pure-functions.js";
import { makeReference, qualityHolds } from "./references.js";
import { typeKey } from "./sorts.js";
import { viewOf } from "./views.js";

/** The value of an expression that has no effects. */
export function evaluate(expr: Expr, context: Context): Term {
  switch (expr.kind) {
    case "number":
      return number(sortIn(context, expr.type), BigInt(expr.value));
    case "boolean":
      return expr.value ? TRUE : FALSE;
    case "local":
      return localTerm(context, expr.id);
    case "global":
      return globalTerm(context, expr.id);
    case "function":
      return functionValue(expr, { ...context, conditions: undefined });
    case "view":
      return viewOf(context.views, expr.name);
    case "old":
      return evaluate(expr.operand, { ...context, epoch: context.epoch - 1 });
    case "if": {
      const test = evaluate(expr.condition, context);
      if (test.fn.kind === "literal") return evaluate(test === TRUE ? expr.then : expr.else, context);
      return ite(
        test,
        evaluate(expr.then, under(context, test)),
        evaluate(expr.else, under(context, not(test))),
      );
    }
    case "match": {
      const cases = armCases(evaluate(expr.subject, context), expr.arms, context);
      const possible = cases.filter(
        ({ condition }, i) => condition !== FALSE || (i === 0 && cases.every((c) => c.condition === FALSE)),
      );
      return firstOf(possible.map((c) => ({ ...c, value: evaluate(c.body, under(c.context, c.condition)) })));
    }
    case "block":
      return evaluate(expr.value, afterLets(expr.statements, context));
    case "exists":
    case "forall":
      return evaluateQuantifier(expr, context);
    case "comprehension":
      return evaluateComprehension(expr, context);
    case "binary": {
      const left = evaluate(expr.left, context);
      const needed = whenRightIsNeeded(expr, left);
      return combine(
        expr,
        [left, needed === FALSE ? left : evaluate(expr.right, under(context, needed))],
        context,
      );
    }
    default:
      return combine(expr, evaluateAll(operandsOf(expr), context), context);
  }
}

export const evaluateAll = (exprs: readonly Expr[], context: Context): Term[] =>
  exprs.map((expr) => evaluate(expr, context));
export const typeArgsIn = (context: Context, expr: { typeArgs: Type[] }): Type[] =>
  expr.typeArgs.map((type) => typeIn(context, type));

export function whenRightIsNeeded({ operator }: ExprOf<"binary">, left: Term): Term {
  return operator === "||" ? not(left) : operator === "&&" || operator === "==>" ? left : TRUE;
}

/** The operands of a form that evaluates them all, in order. */
export function operandsOf(expr: Expr): Expr[] {
  if (expr.kind === "unary") return [expr.operand];
  if (expr.kind === "binary") return [expr.left, expr.right];
  if (expr.kind === "record") return expr.fields;
  if (expr.kind === "field") return [expr.record];
  if (expr.kind === "element") return [expr.array, expr.index];
  if (expr.kind === "member") return [expr.protocol, ...expr.args];
  return "args" in expr ? expr.args : [];
}

/** The value of such a form, from those of its operands. */
export function combine(expr: Expr, args: readonly Term[], context: Context): Term {
  const arg = (i: number): Term => argument({ args }, i);
  const { catalog } = context.session;
  switch (expr.kind) {
    case "unary":
      return expr.operator === "not" ? not(arg(0)) : negate(arg(0));
    case "binary":
      if (expr.operator === "/" || expr.operator === "%") {
        const nonZero = not(equal(arg(1), number(arg(1).sort, 0n)));
        demand(context, nonZero, expr, "division.zero", "the divisor may be zero");
      }
      if (expr.operator === "<<" || expr.operator === ">>")
        demand(context, atMost(int(0), arg(1)), expr, "shift.negative", "the shift count may be negative");
      return withOrigin(BINARY[expr.operator](arg(0), arg(1)), expr);
    case "record":
      return construct(sortIn(context, expr.type), expr.variant, args);
    case "field":
      return select(arg(0), 0, expr.index);
    case "element":
      if (context.running) {
        demand(
          context,
          within(arg(1), arrayLength(arg(0))),
          expr,
          "index.bounds",
          "the index may be out of bounds",
        );
      }
      return elementOf(arg(0), arg(1), expr.type, context);
    case "builtin":
      return applyBuiltin(expr, args, context);
    case "call":
      return pureValue(catalog.function(expr.id), typeArgsIn(context, expr), args, expr, context);
    case "pred":
      return plainPred(catalog.pred(expr.id), typeArgsIn(context, expr), args, context);
    case "predValue":
    case "protocolValue": {
      const decl = expr.kind === "predValue" ? catalog.pred(expr.id) : catalog.protocol(expr.id);
      demandQualities(context, decl.params, args, expr);
      return makeReference({ decl, typeArgs: typeArgsIn(context, expr) }, args, sortIn(context, expr.type));
    }
    case "member":
      return evaluateMember(expr, arg(0), args.slice(1), context);
    case "oracle": {
      const key: Key = ["oracle", context.epoch, expr.name, typeKey(typeArgsIn(context, expr))];
      const term = uninterpreted(key, expr.name, args, sortIn(context, expr.type));
      oracleEpochs().set(term.fn, context.epoch);
      return term;
    }
    default:
      throw new Error(`a ${expr.kind} has no value of its own`);
  }
}

function withOrigin(term: Term, { span }: Expr): Term {
  if (isNonlinear(term)) recordOrigin(term, span);
  return term;
}

function uninterpreted(key: Key, name: string, args: readonly Term[], sort: Sort): Term {
  const params = args.map((arg) => arg.sort);
  return node(
    once(key, () => makeFn("declared", name, params, sort)),
    args,
  );
}

/** A predicate whose body is a plain fact. */
export function plainPred(decl: PredDecl, typeArgs: Type[], args: readonly Term[], context: Context): Term {
  if (context.session.hides(decl))
    return uninterpreted(["hidden", decl.id, typeKey(typeArgs)], decl.name, args, BOOL);
  return evaluate(decl.body, enter(context, decl, typeArgs, args));
}

function evaluateMember(
  expr: ExprOf<"member">,
  protocol: Term,
  args: readonly Term[],
  context: Context,
): Term {
  const cases = [...alternatives(protocol)].map(([leaf, condition]) => {
    const member = protocolMember(leaf, expr.member, args, under(context, condition));
    const value = member
      ? evaluate(member.body, member.context)
      : abstractProtocolMember(expr, leaf, args, context);
    return { condition, value };
  });
  return firstOf(cases);
}

export function demand(
  context: Context,
  condition: Term,
  { span }: Pick<Expr, "span">,
  code: string,
  message: string,
): void {
  if (!context.conditions) return;
  const formula = implies(context.guard, condition);
  if (formula !== TRUE) context.conditions.push({ formula, blame: { own: { code, message, span } } });
}

/** A predicate that is passed on must have the qualities that its receiver counts on. */
export function demandQualities(
  context: Context,
  params: readonly Local[],
  args: readonly Term[],
  at: Pick<Expr, "span">,
): void {
  args.forEach((arg, i) => {
    const param = params[i];
    for (const quality of param?.type.kind === "pred" ? param.type.qualities : []) {
      const message = `the predicate given for \`${param?.name}\` is not declared \`${quality}\``;
      demand(context, qualityHolds(arg, quality), at, "predicate.quality", message);
    }
  });
}
