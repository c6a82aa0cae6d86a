import type { Span } from "../../diagnostics/diagnostic.js";
import { ite } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import type { Local } from "../../typed/expr.js";
import type { Step, StepRule } from "../../typed/table.js";
import type { TypeBindings } from "../../typed/types.js";
import { Attempt } from "../assertions/attempt.js";
import { candidatesIn } from "../assertions/candidates.js";
import { consume } from "../assertions/consume.js";
import { resourceChunk, shift, updatedViews } from "../assertions/forms.js";
import { produce } from "../assertions/produce.js";
import { branch } from "../heap/merge.js";
import type { State } from "../heap/state.js";
import { mentionedLocals } from "../program/tree.js";
import { sharedViews } from "../program/view-use.js";
import type { Site } from "../report/discharge.js";
import { Refusal } from "../report/refusal.js";
import {
  bind,
  bindInvented,
  invent,
  localTerm,
  under,
  type Binding,
  type Context,
} from "../values/context.js";
import { evaluate } from "../values/evaluate.js";
import { advanceViews, emptyViews, viewOf } from "../values/views.js";
import { borrow } from "./borrow.js";
import { choose } from "./choose.js";

/** One use of a rule. */
export interface Application {
  rule: StepRule;
  types: TypeBindings;
  args: readonly Term[];
  site: Site;
  /** The code of a failure at a step that has a message of its own. */
  explainedCode?: string;
  explainedHelp?: string[];
  hints?: ReadonlyMap<string, Binding>;
  /** The result, if the language fixes it, as it does the cell of an allocation. */
  result?: Term | undefined;
  /** To apply the rule at every index that satisfies the guard. */
  over?: { index: Term; guard: Term } | undefined;
  /** Runs the user's ghost code. */
  ghost?: ((state: State, result: Term) => void) | undefined;
  /** Runs the block of an `open`. */
  body?: (state: State, step: Step & { kind: "body" }, context: Context) => void;
  /** The assertions of the user's that it meets are also checked to make sense. */
  isDeclaration?: boolean;
}

/** How far a rule has got. */
export interface Scope {
  context: Context;
  /** The `given` variables that are still to be found. */
  pending: Local[];
}

export function startScope(state: State, use: Application): Scope {
  const base = { ...state.context(), locals: new Map(), types: use.types, ...use.over };
  const label = use.site.operation === "read" ? state.session.catalog.text(use.site.span) : "result";
  const result = use.result ?? invent(base, label, use.rule.result.type);
  return { context: bind(base, [...use.rule.params, use.rule.result], [...use.args, result]), pending: [] };
}

export function applyRule(state: State, use: Application): Term {
  const scope = startScope(state, use);
  if (!state.session.admits(use.rule.name)) refuseDisabled(use.rule.name, use.site.span);
  runSteps(state, use.rule.steps, scope, { ...use, site: { ...use.site, rule: use.rule.name } });
  return localTerm(scope.context, use.rule.result.id);
}

function refuseDisabled(rule: string, span: Span): never {
  throw new Refusal("rule.disabled", `this needs the rule ${rule}, which is disabled`, span, { rule });
}

/** A structural rule is the engine's own, but a proof may use it only if the table lists it. */
export function useBuiltin(state: State, name: string, span: Span): void {
  const { catalog } = state.session;
  if (!catalog.remember(["lists", name], () => catalog.table.rules.some((rule) => rule.name === name))) {
    throw new Refusal(
      "rule.missing",
      `this needs the rule ${name}, which the logic \`${catalog.table.name}\` lacks`,
      span,
      { rule: name },
    );
  }
  if (!state.session.admits(name)) refuseDisabled(name, span);
}

export function runSteps(state: State, steps: readonly Step[], scope: Scope, use: Application): void {
  for (const step of steps) {
    scope.context = state.refresh(scope.context);
    if (step.kind !== "given" && step.kind !== "requires" && step.kind !== "holds") {
      // A variable that no premise has fixed is arbitrary.
      const unfixed = takePending(scope, step);
      scope.context = bindInvented(scope.context, unfixed);
    }
    runStep(state, step, scope, use);
  }
}

export function takePending(scope: Scope, step: Step): Local[] {
  const mentioned = mentionedLocals(step);
  const due = scope.pending.filter(({ id }) => mentioned.has(id));
  scope.pending = scope.pending.filter(({ id }) => !mentioned.has(id));
  return due;
}

export function declareGiven(scope: Scope, locals: readonly Local[], use: Application): void {
  for (const local of locals) {
    const hint = use.hints?.get(local.name);
    if (hint) scope.context = bind(scope.context, [local], [hint.term]);
    else scope.pending = [...scope.pending, local];
  }
}

function runStep(state: State, step: Step, scope: Scope, use: Application): void {
  const { context } = scope;
  const { catalog } = state.session;
  const result = (from: Scope): Term => localTerm(from.context, use.rule.result.id);
  const nested = (inner: State, steps: readonly Step[], from = context): Term => {
    const own = { ...scope, context: from };
    runSteps(inner, steps, own, use);
    return result(own);
  };
  switch (step.kind) {
    case "given":
      return declareGiven(scope, step.locals, use);
    case "fresh":
      scope.context = bindInvented(context, step.locals);
      return;
    case "let":
      scope.context = bind(context, [step.local], [evaluate(step.value, context)]);
      return;
    case "returns":
      scope.context = bind(context, [use.rule.result], [evaluate(step.value, context)]);
      return;
    case "requires":
    case "holds": {
      const site = step.message
        ? {
            ...use.site,
            message: step.message,
            code: use.explainedCode ?? use.site.code,
            help: use.explainedHelp ?? [],
          }
        : use.site;
      scope.context = consume(state, site, [step.assertion], context, takePending(scope, step), {
        keep: step.kind === "holds",
      });
      return;
    }
    case "ensures":
      return produce(state, {
        expr: step.assertion,
        context: use.isDeclaration ? { ...context, conditions: [] } : context,
      });
    case "borrow":
      return borrow(state, step.assertion, context, use.site);
    case "advance":
      return state.advance(step.views);
    case "enter":
    case "update": {
      const views =
        step.kind === "enter"
          ? shift({ name: step.modality, typeArgs: [], args: [] }, context).inner.views
          : updatedViews(step.updates, state.views, context);
      refuseRange(context, use);
      state.views = new Map(
        [...views].map(([name, view]) => [name, ite(context.guard, view, viewOf(state.views, name))]),
      );
      return;
    }
    case "if": {
      refuseRange(context, use);
      const value = branch(
        state,
        evaluate(step.condition, context),
        (yes) => nested(yes, step.then),
        (no) => nested(no, step.else),
      );
      scope.context = bind(context, [use.rule.result], [value]);
      return;
    }
    case "suppose":
      return void nested(state.copy(), step.steps);
    case "isolated": {
      const alone = state.copy();
      alone.heap = state.heap.filter(
        ({ kind }) => kind.knowledge && kind.views.every((view) => sharedViews(catalog).includes(view)),
      );
      alone.views = advanceViews(catalog, emptyViews(catalog));
      alone.buffered = [];
      return void nested(alone, step.steps);
    }
    case "each": {
      if (step.resource.kind !== "resource") throw new Error("`each` takes a resource");
      const attempt = new Attempt(state, { keep: true });
      const open = attempt.withHoles(context, step.locals);
      for (const { condition, agreement, witnesses } of candidatesIn(
        state.heap,
        resourceChunk(step.resource, open),
        attempt,
      )) {
        attempt.witnesses = witnesses;
        const inner = attempt.resolved(open);
        nested(state, step.steps, under(under(inner, condition), witnesses.resolve(agreement)));
      }
      return;
    }
    case "choose":
      return choose(state, step, scope, use);
    case "ghost":
      return use.ghost?.(state, result(scope));
    case "body":
      return use.body?.(state, step, context);
  }
}

function refuseRange({ index }: Context, { rule, site }: Application): void {
  if (index)
    throw new Refusal(
      "rule.range",
      `the rule ${rule.name} cannot be applied to a range of cells at once`,
      site.span,
      { rule: rule.name },
    );
}

/** Every step of a rule, nested ones too. */
export function allSteps(steps: readonly Step[]): Step[] {
  return steps.flatMap((step) => [
    step,
    ...allSteps(step.kind === "if" ? [...step.then, ...step.else] : "steps" in step ? step.steps : []),
  ]);
}
