import { TRUE, and, implies } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import type { AlgebraDecl } from "../../typed/program.js";
import type { StepRule } from "../../typed/table.js";
import { showType, type Type } from "../../typed/types.js";
import { Refusal } from "../program/refusal.js";
import { bind, enter, invent, type Context } from "./context.js";
import { evaluate, evaluateAll, typeArgsIn } from "./evaluate.js";
import { typeKey } from "./sorts.js";

export function algebraMember(
  context: Context,
  type: Type,
  member: keyof AlgebraDecl["members"],
  args: readonly Term[],
): Term {
  const algebra = context.session.catalog.algebras.find(
    (decl) => type.kind === "data" && decl.carrier === type.id,
  );
  if (!algebra || type.kind !== "data") {
    const message = `no algebra is declared for the type \`${showType(type)}\``;
    throw new Refusal("algebra.missing", message, context.blame.conjunct?.span);
  }
  const { params, body } = algebra.members[member];
  const inner = enter(context, { typeParams: algebra.typeParams, params }, type.args, args);
  return evaluate(body, { ...inner, conditions: undefined });
}

/**
 * The rule that states an algebra's laws, with the arbitrary elements that it starts with made its parameters, and
 * what the algebra's lemmas say of those elements.
 */
export function withLawLemmas(
  algebra: AlgebraDecl,
  carrier: Type,
  rule: StepRule,
  context: Context,
): { rule: StepRule; elements: Term[]; known: Term } {
  const [first, ...steps] = rule.steps;
  const [unit] = rule.params;
  const isOfElements =
    first?.kind === "fresh" &&
    unit &&
    first.locals.every(({ type }) => typeKey([type]) === typeKey([unit.type]));
  if (algebra.laws.length === 0 || !isOfElements) return { rule, elements: [], known: TRUE };
  const elements = first.locals.map(({ name }) => invent(context, name, carrier));
  const facts = algebra.laws.flatMap(({ body }) => {
    if (body.kind !== "call" || body.args.length > elements.length) return [];
    const lemma = context.session.catalog.function(body.id);
    const { requires, ensures, result } = lemma.contract;
    const called = enter(context, lemma, typeArgsIn(context, body), elements);
    const after = bind(called, [result], [invent(called, "result", result.type)]);
    return implies(and(...evaluateAll(requires, called)), and(...evaluateAll(ensures, after)));
  });
  return { rule: { ...rule, params: [unit, ...first.locals], steps }, elements, known: and(...facts) };
}
