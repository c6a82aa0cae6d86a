// Guesses for the rule interpreter: which rule fits an operation, and which values a `choose` should try.
import { add, int } from "../../smt/arithmetic.js";
import { construct, valuesOf } from "../../smt/datatypes.js";
import { FALSE, TRUE, and, conjuncts } from "../../smt/logic.js";
import { INT, hole, type Term } from "../../smt/term.js";
import type { Step } from "../../typed/table.js";
import { everyChunk } from "../assertions/chunk.js";
import type { Contender } from "../kernel/partners.js";
import { ROOT } from "../kernel/plan.js";
import type { Store } from "../kernel/store.js";
import { bind, sortIn, type Context } from "../values/context.js";
import { evaluate } from "../values/evaluate.js";
import { dependsOnCut } from "../values/oracles.js";
import { unknownOf } from "../values/sorts.js";
import { solve } from "./conjuncts.js";
import { Draft } from "./draft.js";
import { needsOf } from "./predict.js";

const MOST_ENUMERATED = 16;

/** The rules to apply, each in the cases where its first premise is in hand and no earlier one's is. */
export function pickRules(store: Store, contenders: readonly Contender[]): { rule: number; when: Term }[] {
  // Ruling a premise out takes many queries, so those come first that the heap has of the very same operand.
  const held = everyChunk(store.heap);
  const likely = contenders.filter(({ resource, operand }) =>
    held.some(({ kind, args }) => kind.resource?.name === resource && args[0] === operand),
  );
  const possible: { rule: number; when: Term }[] = [];
  for (const one of new Set([...likely, ...contenders])) {
    const needs = one.premise ? needsOf(new Draft(store.copy(), { mayConvert: false }), one.premise) : [];
    const when = and(...needs.map(({ formula }) => formula));
    if (when !== FALSE) possible.push({ rule: contenders.indexOf(one), when });
    if (when === TRUE) break;
  }
  const sure = possible.length === 1 ? possible[0] : possible.find(({ when }) => store.proves(when));
  const withoutCut = (when: Term): Term =>
    and(...conjuncts(when).filter((part) => !dependsOnCut(part, store.epoch)));
  return sure
    ? [{ rule: sure.rule, when: TRUE }]
    : possible.map(({ rule, when }) => ({ rule, when: withoutCut(when) }));
}

type Choice = Step & { kind: "choose" };

/** Values to try: those that matching gives, and then the likely ones. */
export function valuesToChoose(
  store: Store,
  step: Choice,
  context: Context,
): { matched: Term[]; likely: Term[] } {
  return { matched: matched(store, step, context), likely: likely(step, context) };
}

function likely(step: Choice, context: Context): Term[] {
  const sort = sortIn(context, step.local.type);
  const all = valuesOf(sort, MOST_ENUMERATED) ?? [];
  if (all.length === 1) return all;
  const usual = step.otherwise ? [evaluate(step.otherwise, context)] : [];
  const nearby = [...context.locals.values()].map(({ term }) => term).filter((term) => term.sort === sort);
  const next = sort === INT ? [...usual.map((term) => add(term, int(1))), int(0), int(1)] : [];
  return [...usual, ...(all.length > 0 ? all : [...nearby, ...next])];
}

/** The value that matching the first `requires` would give it; or, failing that, one of each variant with fields. */
function matched(store: Store, { local, steps }: Choice, context: Context): Term[] {
  const first = steps.find((step) => step.kind === "requires");
  const sort = sortIn(context, local.type);
  if (first?.kind !== "requires" || valuesOf(sort, 1)) return [];
  const match = (shape: Term): Term[] => {
    const draft = new Draft(store.copy(), { mayConvert: true });
    draft.onlyMatches = true;
    solve(draft, {
      goal: { expr: first.assertion, context: bind(context, [local], [shape]) },
      address: ROOT,
      named: [],
    });
    const value = draft.witnesses.resolve(shape);
    // A constant made up during the trial means that matching gave up.
    const isMadeUp = value.fn.kind === "declared" && value.args.length === 0 && value.id > shape.id;
    return value.hasHoles || isMadeUp ? [] : [value];
  };
  const whole = match(unknownOf(local.name, sort, hole));
  if (whole.length > 0 || sort.constructors.length < 2) return whole;
  return sort.constructors.flatMap(({ selectors }, variant) => {
    const fields = selectors.map((field) => unknownOf(field.label, field.sort, hole));
    return fields.length > 0 ? match(construct(sort, variant, fields)) : [];
  });
}
