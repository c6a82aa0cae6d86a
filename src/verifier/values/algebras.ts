// The members of an algebra as terms, and what a crash makes of its elements.
import { FALSE, TRUE, and, implies } from "../../smt/logic.js";
import { argument, makeFn, node, once, type Term } from "../../smt/term.js";
import type { ExprOf } from "../../typed/expr.js";
import type { AlgebraDecl } from "../../typed/program.js";
import type { StepRule } from "../../typed/table.js";
import { bindTypes, showType, substituteType, type Type } from "../../typed/types.js";
import { Refusal } from "../program/refusal.js";
import { bind, enter, invent, sortIn, typeIn, type Context } from "./context.js";
import { evaluate, evaluateAll, typeArgsIn } from "./evaluate.js";
import { oracleEpochs } from "./oracles.js";
import { typeKey } from "./sorts.js";

function algebraOn(context: Context, type: Type): { algebra: AlgebraDecl; typeArgs: Type[] } {
  const algebra = context.session.catalog.algebras.find(
    (decl) => type.kind === "data" && decl.carrier === type.id,
  );
  if (algebra && type.kind === "data") return { algebra, typeArgs: type.args };
  const message = `no algebra is declared for the type \`${showType(type)}\``;
  throw new Refusal("algebra.missing", message, context.blame.conjunct?.span);
}

export function algebraMember(
  context: Context,
  type: Type,
  member: keyof AlgebraDecl["members"] | "crash",
  args: readonly Term[],
): Term {
  const { algebra, typeArgs } = algebraOn(context, type);
  const definition = member === "crash" ? algebra.crash : algebra.members[member];
  if (!definition) return argument({ args }, 0);
  const inner = enter(context, { typeParams: algebra.typeParams, params: definition.params }, typeArgs, args);
  return evaluate(definition.body, { ...inner, conditions: undefined });
}

function pickType(context: Context, type: Type): Type | undefined {
  const { algebra, typeArgs } = algebraOn(context, type);
  const pick = algebra.crash?.params[1];
  return pick && substituteType(pick.type, bindTypes(algebra.typeParams, typeArgs));
}

/** The coming crash's pick for a name. It is an oracle, so all owners agree on it and no witness may depend on it. */
export function crashPick(context: Context, type: Type, name: Term): Term {
  const sort = sortIn(context, type);
  const fn = once(["crash pick", context.epoch, typeKey([typeIn(context, type)])], () =>
    makeFn("declared", "crash_pick", [name.sort], sort),
  );
  oracleEpochs().set(fn, context.epoch);
  return node(fn, [name]);
}

/** What the coming crash makes of an element that is owned under `name`. */
export function afterCrash(context: Context, type: Type, name: Term, element: Term): Term {
  const pick = pickType(context, type);
  // The type is already instantiated, and its parameters may be named like those of the rule.
  const picked = pick ? [crashPick({ ...context, types: new Map() }, pick, name)] : [];
  return algebraMember(context, type, "crash", [element, ...picked]);
}

/** `is_pick(a, k)`: whether the `crash` of the algebra of `a` takes a pick of the type of `k`. */
export function isPick(context: Context, { args }: ExprOf<"builtin">): Term {
  const [element, offered] = args.map((arg) => typeIn(context, arg.type));
  const wanted = element && pickType(context, element);
  return wanted && offered && typeKey([wanted]) === typeKey([offered]) ? TRUE : FALSE;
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
