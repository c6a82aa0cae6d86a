import { add, atMost, real } from "../../smt/arithmetic.js";
import { FALSE, TRUE, and, implies, ite, not, or } from "../../smt/logic.js";
import { hole, isOp, type Term } from "../../smt/term.js";
import type { Type } from "../../typed/types.js";
import { keysOf, mapTerms, type Chunk } from "../heap/chunk.js";
import type { State } from "../heap/state.js";
import { bind, sortIn, under, type Context } from "../values/context.js";
import { baseOf } from "../values/locations.js";
import { matchTypes } from "../values/sorts.js";
import type { Attempt } from "./attempt.js";
import { candidatesIn, type Candidate, type Wanted } from "./candidates.js";
import { splitCases } from "./cases.js";
import { solve } from "./consume.js";
import { bodyOf, isFoldable, resourceChunk } from "./forms.js";
import { admitted, isAbout, lawsFor, type Law } from "./laws.js";
import { produce, unfold } from "./produce.js";
import { takeComposed, takeFrom } from "./take.js";

const MOST_UNFOLDS = 3;
const DEEPEST_FOLD = 32;

/** Finds a resource and takes it: from the heap, from inside a predicate, by folding one, or by a rule. */
export function find(attempt: Attempt, request: Wanted, context: Context): void {
  const { state, witnesses } = attempt;
  attempt.settle([...request.chunk.views.values()]);
  const wanted = {
    chunk: mapTerms(request.chunk, witnesses.resolve),
    filter: witnesses.resolve(request.filter),
  };
  if (wanted.chunk.kind.roles.includes("composed")) return takeComposed(attempt, wanted.chunk, context);
  const conversion = attempt.mode.keep ? undefined : conversionTo(state, wanted.chunk);
  const canMake = conversion !== undefined || isFoldable(wanted.chunk, context);
  for (let round = 0; ; round++) {
    const all = candidatesIn(state.heap, wanted, attempt);
    const folded = round < MOST_UNFOLDS ? state.heap.filter((chunk) => mayHold(chunk, wanted, attempt)) : [];
    const obvious = all.find((one) => covers([one], wanted, context) === TRUE);
    if (obvious) return takeFrom(attempt, [obvious], wanted, context);
    const groups = groupsOf(all, wanted);
    if (groups.length <= 1 && folded.length === 0 && !canMake) return takeFrom(attempt, all, wanted, context);
    const enough = state.firstProved(groups, (group) => covers(group, wanted, context));
    if (enough) return takeFrom(attempt, enough, wanted, context);
    if ((folded.length > 0 || canMake) && state.proves(not(context.guard)))
      return takeFrom(attempt, [], wanted, context);
    const inside = (chunk: Chunk): Candidate[] => candidatesIn(contentsOf(chunk), wanted, attempt);
    const holder = state.firstProved(
      folded.filter((chunk) => inside(chunk).length > 0),
      (chunk) => covers([...all, ...inside(chunk)], wanted, context),
    );
    if (holder) unfold(state, holder);
    else if (canMake) return make(attempt, all, wanted, context, conversion);
    else if (folded.length > 0) folded.forEach((chunk) => unfold(state, chunk));
    else return takeFrom(attempt, all, wanted, context);
  }
}

function contentsOf(chunk: Chunk): Chunk[] {
  return (chunk.contents ?? []).map((part) => ({ ...part, guard: and(part.guard, chunk.guard) }));
}

function mayHold(chunk: Chunk, wanted: Wanted, attempt: Attempt): boolean {
  const isOtherPred = (part: Chunk): boolean =>
    part.kind.pred?.recursive === true && part.kind !== chunk.kind;
  return (
    chunk.contents !== undefined &&
    (chunk.contents.some(isOtherPred) || candidatesIn(chunk.contents, wanted, attempt).length > 0)
  );
}

function covers(group: readonly Candidate[], { chunk }: Wanted, context: Context): Term {
  if (chunk.share.hasHoles || group.every(({ instance }) => instance.share === chunk.share)) {
    return implies(context.guard, or(...group.map((one) => one.condition)));
  }
  const held = group.reduce((sum, one) => add(sum, ite(one.condition, one.instance.share, real(0))), real(0));
  const [only, another] = group;
  const enough =
    only && !another
      ? and(only.condition, atMost(chunk.share, only.instance.share))
      : atMost(chunk.share, held);
  return implies(context.guard, enough);
}

/** The sets of candidates worth trying, smallest first: the fewer are touched, the plainer the heap stays. */
function groupsOf(all: Candidate[], { chunk }: Wanted): Candidate[][] {
  const [key] = chunk.args;
  const near = all.filter(
    ({ instance }) => key && instance.args[0] && baseOf(instance.args[0]) === baseOf(key),
  );
  const far = all.filter((one) => !near.includes(one));
  // What is wanted at every index, or is one thing or another by cases, is seldom in one chunk.
  const isChoice = ({ args: [first] }: Chunk): boolean => first !== undefined && isOp(first, "ite");
  if (far.some(({ instance }) => isChoice(instance))) return [all];
  const isSpread = chunk.index !== undefined || (isChoice(chunk) && near.length === 0);
  const singly = (group: Candidate[]): Candidate[][] => (isSpread ? [] : group.map((one) => [one]));
  const groups = [...singly(near), near, ...singly(far), all].filter((group) => group.length > 0);
  return groups.filter(
    (group, i) => !groups.slice(0, i).some((other) => other.length === group.length && other[0] === group[0]),
  );
}

/** Uses the chunks that are surely the wanted one whenever they are in hand, and makes it otherwise. */
function make(
  attempt: Attempt,
  all: Candidate[],
  wanted: Wanted,
  context: Context,
  conversion: Law | undefined,
): void {
  const sure = all.filter((one) => {
    const inHand = and(context.guard, one.instance.guard);
    return attempt.state.proves(implies(inHand, one.condition)) && !attempt.state.proves(not(inHand));
  });
  const have = or(...sure.map((one) => one.condition));
  const within = (condition: Term): [Wanted, Context] => {
    const inner = under(context, condition);
    return [
      { ...wanted, chunk: { ...mapTerms(wanted.chunk, attempt.witnesses.resolve), guard: inner.guard } },
      inner,
    ];
  };
  const build = (): void =>
    conversion ? convert(attempt, conversion, ...within(not(have))) : fold(attempt, ...within(not(have)));
  if (have === FALSE) return build();
  const use = (): void => takeFrom(attempt, sure, ...within(have));
  splitCases(
    attempt,
    [
      { condition: have, run: use },
      { condition: not(have), run: build },
    ],
    true,
  );
}

function fold(attempt: Attempt, wanted: Wanted, context: Context): void {
  const { state, folds, witnesses } = attempt;
  // Going deeper is pointless once the level above has failed, and on a tree it would take for ever.
  const above = attempt.claims.slice(folds.at(-1)?.claimsBefore ?? attempt.claims.length);
  const shown = above.map(({ formula }) => witnesses.resolve(formula)).filter((formula) => !formula.hasHoles);
  if (folds.length >= DEEPEST_FOLD || !state.proves(implies(context.guard, and(...shown)))) {
    return takeFrom(attempt, [], wanted, context);
  }
  attempt.folds = [...folds, { claimsBefore: attempt.claims.length }];
  solve(attempt, [bodyOf(wanted.chunk, context)]);
  attempt.folds = folds;
}

function conversionTo(state: State, wanted: Chunk): Law | undefined {
  return lawsFor(state, "conversion").find(
    ({ right }) => right.kind === "resource" && isAbout(right, wanted),
  );
}

/** Applies a rule backwards: takes its premises, and keeps its conclusion. */
function convert(attempt: Attempt, law: Law, wanted: Wanted, context: Context): void {
  const { state, witnesses } = attempt;
  const types = new Map<string, Type>();
  const { right } = law;
  if (
    right.kind !== "resource" ||
    !matchTypes(right.typeArgs, wanted.chunk.kind.typeArgs, law.typeParams, types) ||
    !admitted(state, law)
  ) {
    return takeFrom(attempt, [], wanted, context);
  }
  const base = { ...context, locals: new Map(), types, mentioned: [] };
  const holes = law.params.map((param) => hole(param.name, sortIn(base, param.type)));
  const inner = bind(base, law.params, holes);
  const { chunk: pattern } = resourceChunk(right, inner);
  const keys = keysOf(wanted.chunk.kind, wanted.chunk.args);
  keysOf(pattern.kind, pattern.args).forEach((key, i) => witnesses.unify(key, keys[i] ?? key));
  solve(attempt, [{ expr: law.left, context: inner }]);
  const before = state.heap;
  const made = attempt.resolved(inner);
  produce(state, { expr: right, context: { ...made, conditions: undefined } });
  const fresh = state.heap.filter((chunk) => !before.includes(chunk));
  takeFrom(attempt, candidatesIn(fresh.length > 0 ? fresh : state.heap, wanted, attempt), wanted, context);
}
