import { FALSE, TRUE, and, not } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import type { Expr, ExprOf } from "../../typed/expr.js";
import type { Step, StepRule } from "../../typed/table.js";
import type { Type } from "../../typed/types.js";
import { Attempt } from "../assertions/attempt.js";
import { gather } from "../assertions/consume.js";
import { branch } from "../heap/merge.js";
import type { Chunk } from "../heap/chunk.js";
import type { State } from "../heap/state.js";
import { discharge } from "../report/discharge.js";
import { Refusal } from "../report/refusal.js";
import { invent, type Binding } from "../values/context.js";
import { matchType, matchTypes } from "../values/sorts.js";
import { allSteps, applyRule, declareGiven, startScope, takePending, type Application } from "./interpret.js";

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
  const possible: { use: Application; condition: Term }[] = [];
  for (const use of likeliestFirst(state, uses)) {
    const condition = premiseHolds(state, use);
    if (condition !== FALSE) possible.push({ use, condition });
    if (condition === TRUE) break;
  }
  const sure =
    possible.length === 1 ? possible[0] : possible.find(({ condition }) => state.proves(condition));
  if (sure) return run(state, sure.use);
  const byCases = (at: State, [first, ...rest]: typeof possible): Term => {
    if (!first || rest.length === 0 || request.over) return run(at, first?.use ?? only);
    return branch(
      at,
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
  discharge(state, { ...use.site, rule: use.rule.name }, [
    { formula: not(context.guard), blame: { reason } },
  ]);
  return invent(context, "result", use.resultType);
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

const everyChunk = (heap: readonly Chunk[]): Chunk[] =>
  heap.flatMap((chunk) => [chunk, ...everyChunk(chunk.contents ?? [])]);

/** The rule at each choice of its remaining type arguments for which the heap has a resource that it asks for. */
function completions(state: State, use: Application): Application[] {
  const atom = resourceAskedFor(use.rule);
  const isTyped = (types: Application["types"]): boolean =>
    use.rule.typeParams.every((name) => types.has(name));
  if (!atom) return isTyped(use.types) ? [use] : [];
  const kinds = new Set(everyChunk(state.heap).map(({ kind }) => kind));
  return [...kinds].flatMap((kind) => {
    const types = new Map(use.types);
    const fits =
      kind.resource?.name === atom.name &&
      matchTypes(atom.typeArgs, kind.typeArgs, use.rule.typeParams, types);
    return fits && isTyped(types) ? [{ ...use, types }] : [];
  });
}

/** Ruling a premise out takes many queries, so those come first that the heap has of the very same operand. */
function likeliestFirst({ heap }: State, uses: readonly Application[]): Application[] {
  const held = everyChunk(heap);
  const named = uses.filter(({ rule, args }) => {
    const name = resourceAskedFor(rule)?.name;
    return held.some((chunk) => chunk.kind.resource?.name === name && chunk.args[0] === args[0]);
  });
  return [...new Set([...named, ...uses])];
}

function premiseHolds(state: State, use: Application): Term {
  const premise = firstPremise(use.rule);
  const attempt = new Attempt(state.copy(), { keep: true });
  if (premise) {
    const scope = startScope(state, use);
    for (const step of use.rule.steps.slice(0, use.rule.steps.indexOf(premise))) {
      if (step.kind === "given") declareGiven(scope, step.locals, use);
    }
    gather(attempt, [premise.assertion], scope.context, takePending(scope, premise));
  }
  return and(...attempt.claims.map(({ formula }) => formula));
}
