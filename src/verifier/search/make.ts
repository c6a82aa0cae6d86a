// Makes a resource that is not simply in hand: by folding a predicate, by a lemma, or by an entailment of the table.
import { TRUE, and, implies, not, or } from "../../smt/logic.js";
import { keysOf, newChunkId } from "../assertions/chunk.js";
import { bodyOf, formOf, isFoldable, type FormOf } from "../assertions/forms.js";
import { conversionOf, isAbout, lawsToPropose } from "../assertions/laws.js";
import { ROOT, below, type Address } from "../kernel/plan.js";
import { receiveConclusion } from "../kernel/produce.js";
import { noteEndlessFold } from "./advice.js";
import { candidatesIn, takeFrom, type Candidate } from "./candidates.js";
import { splitCases } from "./cases.js";
import { solve } from "./conjuncts.js";
import { mark, type Draft, type Making } from "./draft.js";
import { resolved } from "./find.js";
import { fixWitnessesOfCrashes } from "./ranges.js";
import { leaveToSolver } from "./unnamed.js";

const DEEPEST_FOLD = 32;
const DEEPEST_LEMMA = 3;
const MOST_OPENINGS = 6;

type Wanted = FormOf<"chunk">;

export const mayFold = (draft: Draft, { chunk, context }: Pick<Wanted, "chunk" | "context">): boolean =>
  isFoldable(chunk, context) && draft.isAutomatic(chunk);

/** The positions of the entailments that conclude the wanted resource. */
export function conversionsTo({ store, request, making }: Draft, { chunk }: Wanted): number[] {
  const laws = request.mayConvert ? lawsToPropose(store.session, "conversion") : [];
  return laws.flatMap(({ right, lemma }, position) => {
    const concludes = (right.kind === "resource" || right.kind === "pred") && isAbout(right, chunk);
    return concludes && (!lemma || making.lemmas < DEEPEST_LEMMA) ? [position] : [];
  });
}

/** Chunks of the wanted kind serve in the cases where they fit, and it is made in the others. */
export function make(
  draft: Draft,
  all: Candidate[],
  wanted: Wanted,
  at: Address,
  conversions: number[],
): void {
  const { store, making } = draft;
  const root = making.root ?? { chunk: wanted.chunk, openings: MOST_OPENINGS };
  const closed = all.map(({ chunk }) => chunk.id);
  const using = (found: Candidate[], build: (rest: Wanted) => void): void =>
    draft.within({ root }, () => usingThose(draft, found, wanted, at, build));
  const folding = (found: Candidate[], kept: string[]): void =>
    using(found, (rest) => draft.within({ closed: kept }, () => fold(draft, rest, at)));
  const foldsWithout = (found: Candidate[]): boolean =>
    foldsAtOnce(draft, resolved(draft, wanted, not(or(...found.map(({ fits }) => fits)))), {
      root: { ...root, openings },
      closed,
    });

  const isPred = wanted.chunk.kind.pred !== undefined;
  if (isPred && all.length + conversions.length === 0) return folding([], []);
  // What has to be opened for a fold may be a segment, which only a lemma can close.
  const openings = conversions.length > 0 ? 0 : root.openings;
  if (isPred && foldsNow(draft, all, wanted, at, openings)) return;
  const inHand = all.filter(({ instance }) => !store.proves(not(and(wanted.chunk.guard, instance.guard))));
  const sure = inHand.filter(({ instance, condition }) =>
    store.proves(implies(and(wanted.chunk.guard, instance.guard), condition)),
  );
  if (!isPred) return using(sure, (rest) => convert(draft, conversions[0] ?? -1, rest, at));
  if (sure.length > 0 && foldsWithout(sure)) return folding(sure, closed);
  const byLemma = (law: number): boolean =>
    draft.tryOut(() =>
      using(sure, (rest) =>
        draft.within({ lemmas: making.lemmas + 1, closed: [] }, () => convert(draft, law, rest, at)),
      ),
    );
  if (conversions.some(byLemma)) return;
  if (openings < root.openings && foldsNow(draft, all, wanted, at, root.openings)) return;
  // What a crash leaves is one thing or another, so a chunk may be the wanted one in some cases only.
  folding(
    inHand.filter((one) => sure.includes(one) || !store.proves(not(and(wanted.chunk.guard, one.fits)))),
    [],
  );
}

/** Takes the resource from these chunks where they fit, and builds it in the other cases. */
export function usingThose(
  draft: Draft,
  found: Candidate[],
  wanted: Wanted,
  at: Address,
  build: (rest: Wanted) => void,
): void {
  const have = or(...found.map(({ fits }) => fits));
  const use = {
    condition: have,
    run: (): void => takeFrom(draft, found, resolved(draft, wanted, have), at, have),
  };
  const rest = { condition: not(have), run: (): void => build(resolved(draft, wanted, not(have))) };
  splitCases(draft, [use, rest], true);
}

/** Folds the predicate if that takes nothing out of the `others` of its kind. */
export function foldsNow(
  draft: Draft,
  others: Candidate[],
  wanted: Wanted,
  at: Address,
  openings = 0,
): boolean {
  const root = draft.making.root ?? { chunk: wanted.chunk, openings: MOST_OPENINGS };
  const closed = others.map(({ chunk }) => chunk.id);
  if (!foldsAtOnce(draft, wanted, { root: { ...root, openings }, closed })) return false;
  draft.within({ root, closed }, () => fold(draft, wanted, at));
  return true;
}

/** Whether all of the body but its recursive parts is in hand. */
function foldsAtOnce(draft: Draft, { chunk, context }: Wanted, making: Partial<Making>): boolean {
  if (!mayFold(draft, { chunk, context })) return false;
  const trial = draft.trial();
  trial.within({ ...making, isShallow: true }, () =>
    solve(trial, { goal: bodyOf(chunk, context), address: ROOT, named: [] }),
  );
  return trial.holdsFrom(0, TRUE);
}

function fold(draft: Draft, wanted: Wanted, at: Address): void {
  const { folds, needsBefore } = draft.making;
  const { chunk, context } = wanted;
  // Going deeper is pointless once the level above has failed, and on a tree it would take for ever.
  const isHopeless = folds > 0 && !draft.holdsFrom(needsBefore, chunk.guard);
  if (folds >= DEEPEST_FOLD) noteEndlessFold(context, chunk);
  if (!mayFold(draft, wanted) || folds >= DEEPEST_FOLD || isHopeless) takeFrom(draft, [], wanted, at, TRUE);
  else showBody(draft, wanted, at);
}

export function foldAsTold(draft: Draft, wanted: Wanted, at: Address): void {
  draft.mustFold = false;
  showBody(draft, wanted, at);
}

export function showBody(draft: Draft, { chunk, context }: Wanted, at: Address): void {
  draft.steps.push({ kind: "fold", at, when: TRUE });
  draft.within({ folds: draft.making.folds + 1, needsBefore: draft.needs.length }, () =>
    solve(draft, { goal: bodyOf(chunk, context), address: below(at, "fold"), named: [] }),
  );
}

/** Applies an entailment backwards: takes its premises, and keeps its conclusion. */
export function convert(draft: Draft, position: number, wanted: Wanted, at: Address): void {
  const { store, steps, ranges, afterCrash } = draft;
  const conversion = conversionOf(store.session, position, wanted.chunk, wanted.context);
  if (!conversion) return takeFrom(draft, [], wanted, at, TRUE);
  const { law } = conversion;
  const address = below(at, "law");
  const inner = draft.withHoles(conversion.context, law.params, address);
  const conclusion = formOf({ expr: law.right, context: inner });
  const keys = keysOf(wanted.chunk.kind, wanted.chunk.args);
  const patterns = conclusion.form === "chunk" ? keysOf(conclusion.chunk.kind, conclusion.chunk.args) : [];
  const matchConclusion = ({ witnesses: found }: Draft): void =>
    patterns.forEach((key, i) => found.unify(key, keys[i] ?? key));
  matchConclusion(draft);
  const since = mark();
  Object.assign(draft, { steps: [], ranges: [], afterCrash: [] });
  draft.within({ matchConclusion }, () =>
    solve(draft, { goal: { expr: law.left, context: inner }, address: below(address, 0), named: [] }),
  );
  draft.settle(draft.bound.get(address) ?? []);
  fixWitnessesOfCrashes(draft);
  draft.enterRanges();
  const [name, unnamed] = [newChunkId(), leaveToSolver(draft, since)];
  steps.push({ kind: "convert", at, when: TRUE, law: position, name, unnamed, steps: draft.steps });
  Object.assign(draft, { steps, ranges, afterCrash });
  receiveConclusion(store, { expr: law.right, context: draft.resolved(inner) }, name);
  const made = store.named(name);
  takeFrom(draft, candidatesIn(draft, made.length > 0 ? made : store.heap, wanted), wanted, at, TRUE);
}
