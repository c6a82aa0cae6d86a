// Lists the rules whose types fit an operation, and applies those that the search picks. Any of them would be sound.
import { FALSE, not } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import type { Expr, ExprOf } from "../../typed/expr.js";
import type { Step, StepRule } from "../../typed/table.js";
import type { Type } from "../../typed/types.js";
import { everyChunk } from "../assertions/chunk.js";
import { someOf } from "../assertions/forms.js";
import type { Contender } from "../kernel/partners.js";
import type { State } from "../kernel/state.js";
import { Refusal } from "../program/refusal.js";
import { allSteps } from "../program/tree.js";
import { invent, type Binding } from "../values/context.js";
import { matchType, matchTypes } from "../values/sorts.js";
import { applyRule, declareGiven, startScope, takePending, type Application } from "./interpret.js";

/** An operation, for which a rule is still to be picked. */
export type Request = Omit<Application, "rule" | "types"> & { argTypes: Type[]; resultType: Type };

type Premise = Step & { kind: "requires" | "holds" };

/** Applies the rule whose first premise is in hand. Where that varies from case to case, so does the rule. */
export function applyFitting(state: State, rules: readonly StepRule[], request: Request): Term {
  const typed = rules.flatMap((rule) => {
    const types = typesFor(rule, request);
    return types ? [{ ...request, rule, types }] : [];
  });
  const [fallback] = typed;
  if (!fallback) {
    const hints = [...(request.hints?.keys() ?? [])].map((name) => `\`${name}\``).join(" and ");
    const message = `the logic \`${state.session.catalog.table.name}\` has no rule for this ${request.site.operation}${hints && ` with ${hints}`}`;
    throw new Refusal("rule.missing", message, request.site.span);
  }
  const uses = typed.flatMap((use) => completions(state, use));
  const [only, another] = uses;
  if (!only) return withoutRule(state, fallback);
  if (!another) return run(state, only);
  const { store } = state;
  const picked = store.search.pickRules(
    store,
    uses.map((use) => contender(state, use)),
  );
  const possible = picked.flatMap(({ rule, when }) => {
    const use = uses[rule];
    return use ? [{ use, condition: state.allowsTest(when) ? when : FALSE }] : [];
  });
  const byCases = (at: State, [first, ...rest]: typeof possible): Term => {
    if (!first || rest.length === 0 || request.over) return run(at, first?.use ?? only);
    return at.branch(
      first.condition,
      (yes) => run(yes, first.use),
      (no) => byCases(no, rest),
    );
  };
  return byCases(state, possible);
}

function run(state: State, use: Application): Term {
  const result = applyRule(state, use);
  if (!allSteps(use.rule.steps).some((step) => step.kind === "ghost")) use.ghost?.(state, result);
  return result;
}

/** No rule finds anything that it could use. The first that can be typed says what is missing. */
function withoutRule(state: State, use: Application & Request): Term {
  if (use.rule.typeParams.every((name) => use.types.has(name))) return run(state, use);
  const context = { ...state.context(), ...use.over };
  const reason = "nothing is known of this cell here";
  state.prove({ ...use.site, rule: use.rule.name }, [{ formula: not(context.guard), blame: { reason } }]);
  // The type is already instantiated.
  return invent({ ...context, types: new Map() }, "result", use.resultType);
}

/** The rule's type arguments, as far as the operation and its hints fix them; none if the rule does not fit. */
function typesFor(
  rule: StepRule,
  { argTypes, resultType, hints = new Map<string, Binding>() }: Request,
): Map<string, Type> | undefined {
  const types = new Map<string, Type>();
  const shape = [...rule.params, rule.result].map(({ type }) => type);
  if (!matchTypes(shape, [...argTypes, resultType], rule.typeParams, types)) return undefined;
  const steps = allSteps(rule.steps);
  const given = steps.flatMap((step) => (step.kind === "given" ? step.locals : []));
  const chosen = steps.flatMap((step) => (step.kind === "choose" ? [step.local.name] : []));
  for (const [name, hint] of hints) {
    const local = given.find((one) => one.name === name);
    if (local ? !matchType(local.type, hint.type, rule.typeParams, types) : !chosen.includes(name))
      return undefined;
  }
  return types;
}

function firstPremise({ steps }: StepRule): Premise | undefined {
  const step = steps.find(({ kind }) => kind !== "given");
  return step?.kind === "requires" || step?.kind === "holds" ? step : undefined;
}

function firstAtom(expr: Expr): Expr {
  return expr.kind === "star" ? firstAtom(expr.left) : expr.kind === "exists" ? firstAtom(expr.body) : expr;
}

function resourceAskedFor(rule: StepRule): ExprOf<"resource"> | undefined {
  const premise = firstPremise(rule);
  const atom = premise && firstAtom(premise.assertion);
  return atom?.kind === "resource" ? atom : undefined;
}

/** The rule at each choice of its remaining type arguments for which the heap has a resource that it asks for. */
function completions(state: State, use: Application): Application[] {
  const atom = resourceAskedFor(use.rule);
  const isTyped = (types: Application["types"]): boolean =>
    use.rule.typeParams.every((name) => types.has(name));
  if (!atom) return isTyped(use.types) ? [use] : [];
  const kinds = new Set(everyChunk(state.store.heap).map(({ kind }) => kind));
  return [...kinds].flatMap((kind) => {
    const types = new Map(use.types);
    const fits =
      kind.resource?.name === atom.name &&
      matchTypes(atom.typeArgs, kind.typeArgs, use.rule.typeParams, types);
    return fits && isTyped(types) ? [{ ...use, types }] : [];
  });
}

function contender(state: State, use: Application): Contender {
  const step = firstPremise(use.rule);
  const about = { resource: resourceAskedFor(use.rule)?.name, operand: use.args[0] };
  if (!step) return { ...about, premise: undefined };
  const scope = startScope(state, use);
  for (const earlier of use.rule.steps.slice(0, use.rule.steps.indexOf(step)))
    if (earlier.kind === "given") declareGiven(scope, earlier.locals, use);
  return { ...about, premise: someOf(takePending(scope, step), [step.assertion], scope.context) };
}
