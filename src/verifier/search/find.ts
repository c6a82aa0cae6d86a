// Finds one resource: in the heap, inside a folded predicate, or by making it.
import { add, atMost, real } from "../../smt/arithmetic.js";
import { TRUE, and, implies, ite, not, or } from "../../smt/logic.js";
import { argument, isOp, type Term } from "../../smt/term.js";
import { algebraOf, isComposed } from "../assertions/algebra.js";
import { guarded, mapTerms, whole, type Chunk } from "../assertions/chunk.js";
import type { FormOf } from "../assertions/forms.js";
import { overlaps } from "../assertions/indexing.js";
import type { Address } from "../kernel/plan.js";
import { take } from "../kernel/take.js";
import { under } from "../values/context.js";
import { baseOf } from "../values/locations.js";
import { noteEndlessFold } from "./advice.js";
import { findByAnchor } from "./anchors.js";
import { candidatesIn, takeFrom, type Candidate } from "./candidates.js";
import type { Draft } from "./draft.js";
import { conversionsTo, foldAsTold, foldsNow, make, mayFold } from "./make.js";
import { pickToCompose } from "./singles.js";

const MOST_UNFOLDS = 3;

type Wanted = FormOf<"chunk">;

/** The wanted resource with its holes filled, in the cases where `condition` holds. */
export function resolved({ witnesses }: Draft, wanted: Wanted, condition = TRUE): Wanted {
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
  draft.making.matchConclusion?.(draft);
  const wanted = resolved(draft, request);
  if (isComposed(wanted.chunk)) return findComposed(draft, wanted, at);
  if (draft.mustFold) return foldAsTold(draft, wanted, at);
  if (draft.making.isShallow && wanted.chunk.kind.pred?.recursive) return;
  if (draft.isSpent) return takeFrom(draft, [], wanted, at, TRUE);
  if (findByAnchor(draft, wanted, at)) return;
  const conversions = conversionsTo(draft, wanted);
  const canMake = conversions.length > 0 || mayFold(draft, wanted);
  const use = (group: readonly Candidate[]): void => takeFrom(draft, group, wanted, at, TRUE);
  for (let round = 0; ; round++) {
    const all = candidatesIn(draft, store.heap, wanted);
    const obvious = all.find((one) => covers([one], wanted) === TRUE);
    if (obvious) return use([obvious]);
    const folded =
      round < MOST_UNFOLDS && mayOpen(draft, wanted)
        ? store.heap.filter((chunk) => mayHold(draft, chunk, wanted))
        : [];
    const groups = groupsOf(all, wanted);
    if (groups.length <= 1 && folded.length === 0 && !canMake) return use(all);
    if (round === 0 && isOpenedHere(draft, all, wanted) && foldsNow(draft, all, wanted, at)) return;
    const enough = draft.firstProved(groups, (group) => covers(group, wanted));
    if (enough) return use(enough);
    if ((folded.length > 0 || canMake) && store.proves(not(wanted.context.guard))) return use([]);
    const inside = (chunk: Chunk): Candidate[] => candidatesIn(draft, contentsOf(chunk), wanted);
    const holder = draft.firstProved(
      folded.filter((chunk) => inside(chunk).length > 0),
      (chunk) => covers([...all, ...inside(chunk)], wanted),
    );
    if (holder) open(draft, holder, wanted);
    else if (canMake) return make(draft, all, wanted, at, conversions);
    else if (folded.length > 0) folded.forEach((chunk) => open(draft, chunk, wanted));
    else return use(all);
  }
}

/** Whether a predicate looks as if it had been opened: no chunk has its name, and a whole cell lies in an argument. */
function isOpenedHere({ store }: Draft, all: readonly Candidate[], { chunk }: Wanted): boolean {
  if (
    !chunk.kind.pred ||
    chunk.kind.knowledge ||
    all.some(({ instance }) => instance.args[0] === chunk.args[0])
  )
    return false;
  const liesIn = (key: Term): boolean =>
    chunk.args.includes(key) || (key.fn.kind === "selector" && liesIn(argument(key, 0)));
  return store.heap.some(
    (held) => held.kind.bounded && held.share === whole() && held.args.slice(0, 1).some(liesIn),
  );
}

/** Folding a predicate out of what another opens to could go on for ever, with one more case at each level. */
function mayOpen({ making: { root, isShallow }, deadline }: Draft, wanted: Wanted): boolean {
  // With a deadline it follows the quick search, which knows better whether a lemma is missing.
  if (root && root.openings <= 0 && !isShallow && deadline === Infinity)
    noteEndlessFold(wanted.context, root.chunk);
  return !root || root.openings > 0;
}

function open(draft: Draft, { id }: Chunk, wanted: Wanted): void {
  const { root } = draft.making;
  if (root && wanted.chunk.guard !== root.chunk.guard) root.openings--;
  draft.unfold(id);
}

const contentsOf = (chunk: Chunk): Chunk[] =>
  (chunk.contents ?? []).map((part) => guarded(part, chunk.guard));

function mayHold(draft: Draft, chunk: Chunk, wanted: Wanted): boolean {
  const isOtherPred = (part: Chunk): boolean =>
    part.kind.pred?.recursive === true && part.kind !== chunk.kind;
  return (
    chunk.contents !== undefined &&
    draft.isAutomatic(chunk) &&
    !draft.making.closed.includes(chunk.id) &&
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
  // Two predicates may be alike by chance, as two empty trees are, and taking both would blur the witnesses.
  const isByCases = !chunk.kind.pred;
  if (isByCases && far.some(({ instance }) => isChoice(instance))) return [all];
  const isSpread = chunk.index !== undefined || (isByCases && isChoice(chunk) && near.length === 0);
  // Those that name the very same thing differ only in the branch that they come from.
  const areAlike =
    near.every(({ chunk: { index, args } }) => !index && args[0] === key) &&
    !chunk.kind.knowledge &&
    isByCases;
  const singly = (group: Candidate[]): Candidate[][] => (isSpread ? [] : group.map((one) => [one]));
  const groups = [
    ...(areAlike && near.every(({ instance }) => instance.share === whole()) ? [] : singly(near)),
    near,
    ...singly(far),
    all,
  ].filter((group) => group.length > 0);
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
  pickToCompose(draft, wanted.chunk);
  const parts = overlaps(store.heap.filter(isComposed), mapTerms(wanted.chunk, witnesses.resolve));
  witnesses.unify(argument(wanted.chunk, algebra.position), algebra.total(parts));
  draft.settle(args);
  draft.steps.push({ kind: "take", at, when: TRUE, sources: [] });
  draft.need(wanted.context, take(store, mapTerms(wanted.chunk, witnesses.resolve), []).present);
}
