import { add, int } from "../../smt/arithmetic.js";
import { construct, valuesOf } from "../../smt/datatypes.js";
import { INT, hole, type Term } from "../../smt/term.js";
import type { Step } from "../../typed/table.js";
import { showType } from "../../typed/types.js";
import { Attempt } from "../assertions/attempt.js";
import { solve } from "../assertions/consume.js";
import type { State } from "../heap/state.js";
import { tentatively, type TrialFailed } from "../report/discharge.js";
import { Refusal } from "../report/refusal.js";
import { bind, sortIn, typeIn, type Context } from "../values/context.js";
import { evaluate } from "../values/evaluate.js";
import { unknownOf } from "../values/sorts.js";
import { runSteps, type Application, type Scope } from "./interpret.js";

type Choice = Step & { kind: "choose" };

const MOST_ENUMERATED = 16;

/** Finds a value for which the steps succeed: the user's hint, or else the first guess that works. */
export function choose(state: State, step: Choice, scope: Scope, use: Application): void {
  const run = (at: State, value: Term, help: string[] = []): Scope => {
    const inner = { ...scope, context: bind(scope.context, [step.local], [value]) };
    runSteps(at, step.steps, inner, { ...use, explainedHelp: help });
    return inner;
  };
  const matched = hinted(step, scope.context, use) ?? inferred(state, step, scope.context);
  const guesses = use.hints?.has(step.local.name)
    ? matched
    : [...new Set([...matched, ...guess(step, scope.context)])];
  const failures: { value: Term; failure: TrialFailed }[] = [];
  for (const value of guesses.length > 1 ? guesses : []) {
    const outcome = tentatively(state, (copy) => run(copy, value));
    if ("value" in outcome) return void Object.assign(scope, outcome.value);
    failures.push({ value, failure: outcome.failure });
  }
  const ranked = (): Term[] =>
    failures
      .map(({ value, failure }) => ({ value, progress: failure.progress() }))
      .sort((a, b) => b.progress - a.progress)
      .map(({ value }) => value);
  const best = matched[0] ?? ranked()[0] ?? guesses[0];
  if (!best) {
    const message = `cannot tell which \`${step.local.name}\` to use here; give it as \`with (${step.local.name} = ...)\``;
    throw new Refusal("hint.needed", message, use.site.span, { rule: use.rule.name });
  }
  // The guess that got furthest is most likely the one that was meant, so its failure is reported.
  const shown = state.session.names.show(best);
  const help =
    guesses.length > 1 && matched.length === 0
      ? [
          `this is for \`${step.local.name} = ${shown}\`; no other guess did better, and \`with (${step.local.name} = ...)\` picks one`,
        ]
      : [];
  Object.assign(scope, run(state, best, help));
}

function hinted({ local }: Choice, context: Context, use: Application): Term[] | undefined {
  const hint = use.hints?.get(local.name);
  if (!hint || hint.term.sort === sortIn(context, local.type)) return hint && [hint.term];
  const message = `\`${local.name}\` must be of type \`${showType(typeIn(context, local.type))}\` here, not \`${showType(hint.type)}\``;
  throw new Refusal("hint.type", message, use.site.span);
}

function guess(step: Choice, context: Context): Term[] {
  const sort = sortIn(context, step.local.type);
  const all = valuesOf(sort, MOST_ENUMERATED) ?? [];
  if (all.length === 1) return all;
  const usual = step.otherwise ? [evaluate(step.otherwise, context)] : [];
  const nearby = [...context.locals.values()].map(({ term }) => term).filter((term) => term.sort === sort);
  const next = sort === INT ? [...usual.map((term) => add(term, int(1))), int(0), int(1)] : [];
  return [...usual, ...(all.length > 0 ? all : [...nearby, ...next])];
}

/** The value that matching the first `requires` would give it; or, failing that, one of each variant with fields. */
function inferred(state: State, { local, steps }: Choice, context: Context): Term[] {
  const first = steps.find((step) => step.kind === "requires");
  const sort = sortIn(context, local.type);
  if (first?.kind !== "requires" || valuesOf(sort, 1)) return [];
  const match = (shape: Term): Term[] => {
    const attempt = new Attempt(state.copy(), {});
    solve(attempt, [{ expr: first.assertion, context: bind(context, [local], [shape]) }]);
    const value = attempt.witnesses.resolve(shape);
    // A constant made up during the trial means that matching gave up.
    const isMadeUp = (term: Term): boolean =>
      term.fn.kind === "declared" && term.args.length === 0 && term.id > shape.id;
    return value.hasHoles || isMadeUp(value) ? [] : [value];
  };
  const matched = match(unknownOf(local.name, sort, hole));
  if (matched.length > 0 || sort.constructors.length < 2) return matched;
  return sort.constructors.flatMap(({ selectors }, variant) => {
    const fields = selectors.map((field) => unknownOf(field.label, field.sort, hole));
    return fields.length > 0 ? match(construct(sort, variant, fields)) : [];
  });
}
