// The `choose` step of a rule: the search or the user proposes values, and the first that works is kept.
import type { Term } from "../../smt/term.js";
import type { Step } from "../../typed/table.js";
import { showType } from "../../typed/types.js";
import { isAboutResource, type Claim, type TrialFailed } from "../kernel/ledger.js";
import type { State } from "../kernel/state.js";
import { Refusal } from "../program/refusal.js";
import { bind, sortIn, typeIn, type Context } from "../values/context.js";
import { runSteps, type Application, type Scope } from "./interpret.js";

type Choice = Step & { kind: "choose" };

/** Finds a value for which the steps succeed: the user's hint, or else the first guess that works. */
export function choose(state: State, step: Choice, scope: Scope, use: Application): void {
  const run = (at: State, value: Term, help: string[] = []): Scope => {
    const inner = { ...scope, context: bind(scope.context, [step.local], [value]) };
    runSteps(at, step.steps, inner, { ...use, explainedHelp: help });
    return inner;
  };
  const { store } = state;
  const hint = hinted(step, scope.context, use);
  const proposed = hint
    ? { matched: hint, likely: [] }
    : store.search.valuesToChoose(store, step, scope.context);
  const allowed = (values: Term[]): Term[] =>
    values.filter((value) => state.allows(scope.context, step.local, value));
  const matched = allowed(proposed.matched);
  const guesses = [...new Set([...matched, ...allowed(proposed.likely)])];
  const failures: { value: Term; failure: TrialFailed }[] = [];
  for (const value of guesses.length > 1 ? guesses : []) {
    const outcome = state.attempt((copy) => run(copy, value));
    if ("value" in outcome) return void Object.assign(scope, outcome.value);
    failures.push({ value, failure: outcome.failed });
  }
  const ranked = (): Term[] =>
    failures
      .map(({ value, failure }) => ({ value, progress: progressOf(failure) }))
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

/** A plain fact that fails, such as `v == 0`, says more against a guess than a missing resource does. */
function progressOf({ progress, failure: { store, claims } }: TrialFailed): number {
  const isPlain = (claim: Claim): boolean =>
    !isAboutResource(claim) && (claim.blame.inner ?? claim.blame.conjunct)?.type.kind === "bool";
  const holds = ({ formula, facts }: Claim): boolean => store.copy({ facts }).proves(formula);
  return progress + (claims.filter(isPlain).every(holds) ? 0.5 : 0);
}
