// Finds one resource: in the heap, inside a predicate, by folding one, or by a rule that makes it.
import { add, atMost, real } from "../../smt/arithmetic.js";
import { FALSE, TRUE, and, implies, ite, not, or } from "../../smt/logic.js";
import { argument, isOp, type Term } from "../../smt/term.js";
import { algebraOf, isComposed } from "../assertions/algebra.js";
import { guarded, keysOf, mapTerms, newChunkId, type Chunk } from "../assertions/chunk.js";
import { bodyOf, isFoldable, resourceChunk, type FormOf } from "../assertions/forms.js";
import { overlaps } from "../assertions/indexing.js";
import { conversionOf, isAbout, lawsFor } from "../assertions/laws.js";
import { below, type Address } from "../kernel/plan.js";
import { produce, unfold } from "../kernel/produce.js";
import { take } from "../kernel/take.js";
import { under } from "../values/context.js";
import { baseOf } from "../values/locations.js";
import { candidatesIn, takeFrom, type Candidate } from "./candidates.js";
import { splitCases } from "./cases.js";
import { solve } from "./conjuncts.js";
import { mark, type Draft } from "./draft.js";
import { fixWitnessesOfCrashes } from "./ranges.js";
import { leaveToSolver } from "./unnamed.js";

const MOST_UNFOLDS = 3;
const DEEPEST_FOLD = 32;

type Wanted = FormOf<"chunk">;

function resolved({ witnesses }: Draft, wanted: Wanted, condition = TRUE): Wanted {
  const chunk = guarded(mapTerms(wanted.chunk, witnesses.resolve), condition);
  return {
    ...wanted,
    chunk,
    filter: witnesses.resolve(wanted.filter),
    context: under(wanted.context, condition),
  };
}

export function find(draft: Draft, request: Wanted, at: Address): void {
  const { store } = draft;
  draft.settle([...request.chunk.views.values()]);
  const wanted = resolved(draft, request);
  if (isComposed(wanted.chunk)) return findComposed(draft, wanted, at);
  const conversion = draft.request.mayConvert
    ? lawsFor(store.session, "conversion").findIndex(
        ({ right }) => right.kind === "resource" && isAbout(right, wanted.chunk),
      )
    : -1;
  const canMake = conversion >= 0 || isFoldable(wanted.chunk, wanted.context);
  const use = (group: readonly Candidate[]): void => takeFrom(draft, group, wanted, at, TRUE);
  for (let round = 0; ; round++) {
    const all = candidatesIn(draft, store.heap, wanted);
    const obvious = all.find((one) => covers([one], wanted) === TRUE);
    if (obvious) return use([obvious]);
    const folded = round < MOST_UNFOLDS ? store.heap.filter((chunk) => mayHold(draft, chunk, wanted)) : [];
    const groups = groupsOf(all, wanted);
    if (groups.length <= 1 && folded.length === 0 && !canMake) return use(all);
    const enough = draft.firstProved(groups, (group) => covers(group, wanted));
    if (enough) return use(enough);
    if ((folded.length > 0 || canMake) && store.proves(not(wanted.context.guard))) return use([]);
    const inside = (chunk: Chunk): Candidate[] => candidatesIn(draft, contentsOf(chunk), wanted);
    const holder = draft.firstProved(
      folded.filter((chunk) => inside(chunk).length > 0),
      (chunk) => covers([...all, ...inside(chunk)], wanted),
    );
    if (holder) open(draft, holder);
    else if (canMake) return make(draft, all, wanted, at, conversion);
    else if (folded.length > 0) folded.forEach((chunk) => open(draft, chunk));
    else return use(all);
  }
}

function open({ store, steps }: Draft, { id }: Chunk): void {
  steps.push({ kind: "unfold", chunk: id });
  for (const chunk of store.named(id)) unfold(store, chunk);
}

const contentsOf = (chunk: Chunk): Chunk[] =>
  (chunk.contents ?? []).map((part) => guarded(part, chunk.guard));

function mayHold(draft: Draft, chunk: Chunk, wanted: Wanted): boolean {
  const isOtherPred = (part: Chunk): boolean =>
    part.kind.pred?.recursive === true && part.kind !== chunk.kind;
  return (
    chunk.contents !== undefined &&
    (chunk.contents.some(isOtherPred) || candidatesIn(draft, chunk.contents, wanted).length > 0)
  );
}

function covers(group: readonly Candidate[], { chunk }: Wanted): Term {
  if (chunk.share.hasHoles || group.every(({ instance }) => instance.share === chunk.share))
    return implies(chunk.guard, or(...group.map((one) => one.condition)));
  const held = group.reduce((sum, one) => add(sum, ite(one.condition, one.instance.share, real(0))), real(0));
  const [only, another] = group;
  const enough =
    only && !another
      ? and(only.condition, atMost(chunk.share, only.instance.share))
      : atMost(chunk.share, held);
  return implies(chunk.guard, enough);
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

/** An unknown element of an algebra is taken to be all that is owned under its name. */
function findComposed(draft: Draft, wanted: Wanted, at: Address): void {
  const { store, witnesses } = draft;
  const { args, kind } = wanted.chunk;
  const algebra = algebraOf(store.context(), kind);
  draft.settle(args.filter((_, i) => i !== algebra.position));
  const parts = overlaps(store.heap.filter(isComposed), mapTerms(wanted.chunk, witnesses.resolve));
  witnesses.unify(argument(wanted.chunk, algebra.position), algebra.total(parts));
  draft.settle(args);
  draft.steps.push({ kind: "take", at, when: TRUE, sources: [] });
  draft.need(wanted.context, take(store, mapTerms(wanted.chunk, witnesses.resolve), []).present);
}

/** Uses the chunks that are surely the wanted one whenever they are in hand, and makes it otherwise. */
function make(draft: Draft, all: Candidate[], wanted: Wanted, at: Address, conversion: number): void {
  const { store } = draft;
  const sure = all.filter((one) => {
    const inHand = and(wanted.context.guard, one.instance.guard);
    return store.proves(implies(inHand, one.condition)) && !store.proves(not(inHand));
  });
  const have = or(...sure.map((one) => one.fits));
  const build = (): void => {
    const rest = resolved(draft, wanted, not(have));
    return conversion >= 0 ? convert(draft, conversion, rest, at) : fold(draft, rest, at);
  };
  if (have === FALSE) return build();
  const use = (): void => takeFrom(draft, sure, resolved(draft, wanted, have), at, have);
  splitCases(
    draft,
    [
      { condition: have, run: use },
      { condition: not(have), run: build },
    ],
    true,
  );
}

function fold(draft: Draft, wanted: Wanted, at: Address): void {
  const { store, folds, witnesses } = draft;
  // Going deeper is pointless once the level above has failed, and on a tree it would take for ever.
  const above = draft.needs.slice(folds.at(-1) ?? draft.needs.length).filter(({ crashed }) => !crashed);
  const shown = above.map(({ formula }) => witnesses.resolve(formula)).filter((formula) => !formula.hasHoles);
  if (folds.length >= DEEPEST_FOLD || !store.proves(implies(wanted.context.guard, and(...shown))))
    return takeFrom(draft, [], wanted, at, TRUE);
  draft.steps.push({ kind: "fold", at, when: TRUE });
  draft.folds = [...folds, draft.needs.length];
  solve(draft, { goal: bodyOf(wanted.chunk, wanted.context), address: below(at, "fold"), named: [] });
  draft.folds = folds;
}

/** Applies a rule backwards: takes its premises, and keeps its conclusion. */
function convert(draft: Draft, position: number, wanted: Wanted, at: Address): void {
  const { store, witnesses, steps, ranges, afterCrash } = draft;
  const conversion = conversionOf(store.session, position, wanted.chunk, wanted.context);
  const right = conversion?.law.right;
  if (!conversion || right?.kind !== "resource") return takeFrom(draft, [], wanted, at, TRUE);
  const { law } = conversion;
  const address = below(at, "law");
  const inner = draft.withHoles(conversion.context, law.params, address);
  const { chunk: pattern } = resourceChunk(right, inner);
  const keys = keysOf(wanted.chunk.kind, wanted.chunk.args);
  keysOf(pattern.kind, pattern.args).forEach((key, i) => witnesses.unify(key, keys[i] ?? key));
  const since = mark();
  Object.assign(draft, { steps: [], ranges: [], afterCrash: [] });
  solve(draft, { goal: { expr: law.left, context: inner }, address: below(address, 0), named: [] });
  draft.settle(draft.bound.get(address) ?? []);
  fixWitnessesOfCrashes(draft);
  draft.enterRanges();
  const name = newChunkId();
  steps.push({
    kind: "convert",
    at,
    when: TRUE,
    law: position,
    name,
    unnamed: leaveToSolver(draft, since),
    steps: draft.steps,
  });
  Object.assign(draft, { steps, ranges, afterCrash });
  produce(store, { expr: right, context: draft.resolved(inner) }, { id: name });
  const made = store.named(name);
  takeFrom(draft, candidatesIn(draft, made.length > 0 ? made : store.heap, wanted), wanted, at, TRUE);
}
