// Runs the steps of a rule of the table.
import { ite } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import type { Expr, Local } from "../../typed/expr.js";
import type { Step, StepRule } from "../../typed/table.js";
import type { TypeBindings } from "../../typed/types.js";
import { shift, someOf, updatedViews, type Clause, type Goal } from "../assertions/forms.js";
import type { Site } from "../kernel/ledger.js";
import type { State } from "../kernel/state.js";
import { Refusal } from "../program/refusal.js";
import { mentionedLocals, starParts } from "../program/tree.js";
import { bind, bindInvented, invent, localTerm, type Binding, type Context } from "../values/context.js";
import { evaluate } from "../values/evaluate.js";
import { viewOf } from "../values/views.js";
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
  state.session.useRule(use.rule.name, use.site.span);
  runSteps(state, use.rule.steps, scope, { ...use, site: { ...use.site, rule: use.rule.name } });
  return localTerm(scope.context, use.rule.result.id);
}

export function runSteps(state: State, steps: readonly Step[], scope: Scope, use: Application): void {
  for (const step of steps) {
    scope.context = state.context(scope.context);
    if (step.kind !== "given" && step.kind !== "requires" && step.kind !== "holds") {
      // A variable that no premise has fixed is arbitrary.
      const unfixed = takePending(scope, step);
      scope.context = bindInvented(scope.context, unfixed);
    }
    runStep(state, step, scope, use);
  }
}

export function takePending(scope: Scope, step: Step | Expr): Local[] {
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
      if (step.kind === "holds") return showEach(state, site, step.assertion, scope);
      const unknowns = takePending(scope, step);
      scope.context = bind(
        context,
        unknowns,
        state.consume(site, someOf(unknowns, [step.assertion], context)).witnesses,
      );
      return;
    }
    case "ensures":
      return state.produce({ expr: step.assertion, context }, { isChecked: use.isDeclaration });
    case "borrow":
      return borrow(state, { expr: step.assertion, context }, use.site);
    case "advance":
      return state.advance(step.views);
    case "enter":
    case "update": {
      const views =
        step.kind === "enter"
          ? shift({ name: step.modality, typeArgs: [], args: [] }, context).inner.views
          : updatedViews(step.updates, state.store.views, context);
      refuseRange(context, use);
      state.setViews(
        new Map(
          [...views].map(([name, view]) => [name, ite(context.guard, view, viewOf(context.views, name))]),
        ),
      );
      return;
    }
    case "if": {
      refuseRange(context, use);
      const value = state.branch(
        evaluate(step.condition, context),
        (yes) => nested(yes, step.then),
        (no) => nested(no, step.else),
      );
      scope.context = bind(context, [use.rule.result], [value]);
      return;
    }
    case "suppose":
      return void nested(state.copy(), step.steps);
    case "isolated":
      return void nested(state.isolated(), step.steps);
    case "each": {
      const body = (bound: Context): Goal => ({ expr: step.resource, context: bound });
      for (const inner of state.matches({ form: "exists", context, locals: step.locals, body }))
        nested(state, step.steps, inner);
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

/** Shows each resource on its own, so that one may serve twice. The plain facts go with the last. */
function showEach(state: State, site: Site, assertion: Expr, scope: Scope): void {
  const parts = starParts(assertion);
  const isResource = (part: Expr): boolean => part.kind === "resource";
  // A part that speaks of its neighbours' cells must be shown with them.
  const alone = parts.every((part) => isResource(part) || part.type.kind === "bool")
    ? parts.filter(isResource).slice(0, -1)
    : [];
  for (const group of [...alone.map((part) => [part]), parts.filter((part) => !alone.includes(part))]) {
    const unknowns = group.flatMap((part) => takePending(scope, part));
    scope.context = bind(
      scope.context,
      unknowns,
      state.show(site, someOf(unknowns, group, scope.context)).witnesses,
    );
  }
}

/**
 * Opens an assertion and closes it again. The thread keeps the knowledge in it; and where it offers
 * `resource || token` and the thread has the token, the thread leaves that and keeps the resource.
 */
function borrow(state: State, clause: Clause, site: Site): void {
  const { choicesProduced } = state.session;
  const exchange = (): boolean =>
    "value" in state.attempt((copy) => copy.consume(site, clause, { prefersLast: true }));
  state.borrow(clause, () => state.session.choicesProduced > choicesProduced && exchange());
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
