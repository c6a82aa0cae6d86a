// The quick way through a linked structure. A cell's address, or a predicate's first argument, is its anchor, and a
// resource is looked for only where an anchor is spelt the same. That asks the solver next to nothing, which matters
// because a question whose answer is no costs several times as much. A plan made so is checked, and made again if it fails.
import { TRUE, implies, or } from "../../smt/logic.js";
import { holesOf, type Term } from "../../smt/term.js";
import type { Expr } from "../../typed/expr.js";
import type { PredDecl } from "../../typed/program.js";
import { someExpr } from "../../typed/walk.js";
import { cellResource } from "../assertions/cells.js";
import type { Chunk } from "../assertions/chunk.js";
import type { FormOf } from "../assertions/forms.js";
import { isAbout, lawsToPropose } from "../assertions/laws.js";
import type { Address, Step } from "../kernel/plan.js";
import { noteEndlessFold } from "./advice.js";
import { candidatesIn, takeFrom } from "./candidates.js";
import type { Draft, Quick } from "./draft.js";
import { conversionsTo, convert, mayFold, showBody, usingThose } from "./make.js";
import { aliasesOf, asWritten, liesIn, spellingsOf } from "./spellings.js";

const MOST_FOLDS = 32;
/** For the other parts of the goal. After a wrong turn they could take long to fail. */
const MOST_QUERIES = 16;
/** How deep in a fold another predicate may still be opened. */
const DEEPEST_OPENING = 3;

type Wanted = FormOf<"chunk">;

const anchorsOf = ({ args: [anchor] }: Chunk): Term[] => (anchor ? spellingsOf(anchor) : []);
const isAt = (chunk: Chunk, anchors: readonly Term[]): boolean =>
  anchorsOf(chunk).some((one) => anchors.includes(one));

/** False if the resource is left to the thorough search. */
export function findByAnchor(draft: Draft, wanted: Wanted, at: Address): boolean {
  const { store, making, quick } = draft;
  if (!quick || !isLinked(draft, wanted)) return false;
  const { kind, args } = wanted.chunk;
  const anchors = anchorsOf(wanted.chunk);
  const isHere = (chunk: Chunk): boolean => chunk.kind === kind && isAt(chunk, anchors);
  const sure = store.heap.filter((one) => one.kind === kind && one.guard === TRUE && one.args[0] === args[0]);
  const isHolder = (chunk: Chunk): boolean =>
    draft.isAutomatic(chunk) && !making.closed.includes(chunk.id) && (chunk.contents ?? []).some(isHere);
  const holders = sure.length > 0 ? [] : store.heap.filter(isHolder);
  const isLoneCell = !kind.pred && making.folds === 0;
  const mayLeadOn = store.justCrashed && store.heap.some(isHere);
  if (sure.length > 1 || (isLoneCell && holders.length === 0 && !mayLeadOn)) return false;

  quick.isUsed = true;
  draft.deadline = Math.min(draft.deadline, store.session.prover.queries + MOST_QUERIES);
  const lemma = kind.pred && lemmaAt(draft, wanted, anchors);
  if (making.folds <= DEEPEST_OPENING) holders.forEach(({ id }) => draft.unfold(id));
  else if (holders.length > 0 && making.root) noteEndlessFold(wanted.context, making.root.chunk);
  const isSpeltOut = store.justCrashed || lemma || sure.length > 0 || isLoneCell;
  const places = isSpeltOut ? anchors : [...anchors, ...aliasesOf(store, anchors)];
  const here = store.heap.filter((chunk) => chunk.kind === kind && isAt(chunk, places));
  quick.restsOnFacts ||= here.length > 1 || here.some((chunk) => chunk.args[0] !== args[0]);
  if (!kind.pred) takeCell(draft, wanted, at, here);
  else if (lemma) useLemma(draft, quick, wanted, at, here, lemma);
  else takeOrFold(draft, quick, wanted, at, here);
  return true;
}

/** A recursive predicate, or a cell that may be part of one. */
function isLinked(draft: Draft, wanted: Wanted): boolean {
  const {
    kind,
    args: [anchor],
    index,
  } = wanted.chunk;
  const { heap } = draft.store;
  if (anchor?.sort.kind !== "datatype" || anchor.hasHoles || index || kind.knowledge) return false;
  const leadsOn = ({ kind: { pred } }: Chunk): boolean => pred !== undefined && movesOn(draft, pred);
  const { root } = draft.making;
  const isOfStructure = kind.pred
    ? mayFold(draft, wanted) && leadsOn(wanted.chunk)
    : kind.bounded && (root ? leadsOn(root.chunk) : heap.some(leadsOn));
  return isOfStructure && !heap.some((chunk) => chunk.kind === kind && chunk.index);
}

/** A first argument that the recursion passes on unchanged says nothing of where the structure is. */
function movesOn({ store }: Draft, { id, recursive, params: [first], body }: PredDecl): boolean {
  const isPassedOn = (expr: Expr): boolean =>
    expr.kind === "pred" && expr.id === id && expr.args[0]?.kind === "local" && expr.args[0].id === first?.id;
  return recursive && store.session.catalog.remember(["moves on", id], () => !someExpr(body, isPassedOn));
}

function takeCell(draft: Draft, wanted: Wanted, at: Address, here: readonly Chunk[]): void {
  const found = candidatesIn(draft, here, wanted);
  const pattern = cellResource(wanted.chunk)?.value;
  for (const { chunk, witnesses } of found) {
    const kept = draft.store.justCrashed && cellResource(chunk)?.value;
    const value = kept && pattern?.hasHoles && asWritten(draft.store, kept);
    if (!value) continue;
    for (const open of holesOf(pattern)) witnesses.values.delete(open);
    witnesses.unify(pattern, value);
  }
  takeFrom(draft, found, wanted, at, TRUE);
}

interface Lemma {
  position: number;
  hasConditions: boolean;
  /** The predicates in hand that may be its first premise. */
  starts: Chunk[];
}

/** A lemma that concludes the predicate from one that starts at the same place, as a list does from a segment. */
function lemmaAt(draft: Draft, wanted: Wanted, anchors: readonly Term[]): Lemma | undefined {
  const { store, making } = draft;
  const laws = lawsToPropose(store.session, "conversion");
  const anchored = store.heap.filter(
    (one) => one.kind.pred && !making.closed.includes(one.id) && isAt(one, anchors),
  );
  const lemmas = conversionsTo(draft, wanted).map((position) => {
    const first = laws[position]?.atoms[0];
    const starts = anchored.filter((chunk) => first && isAbout(first, chunk));
    return { position, hasConditions: !!laws[position]?.conditions.length, starts };
  });
  return lemmas.find(({ starts }) => starts.length > 0);
}

function useLemma(
  draft: Draft,
  quick: Quick,
  wanted: Wanted,
  at: Address,
  here: Chunk[],
  lemma: Lemma,
): void {
  const { store, making } = draft;
  const { position, hasConditions, starts } = lemma;
  const found = candidatesIn(draft, here, wanted);
  const others = found.filter(({ chunk }) => !starts.includes(chunk));
  const covers = implies(wanted.chunk.guard, or(...found.map(({ fits }) => fits)));
  // A lemma that makes a longer segment from a shorter one is not needed if that is the wanted one already.
  if (covers === TRUE || (others.length < found.length && (making.lemmas > 0 || store.proves(covers))))
    return takeFrom(draft, found, wanted, at, TRUE);
  quick.restsOnFacts ||= hasConditions || others.length > 0;
  const closed = [...making.closed, ...starts.map(({ id }) => id)];
  usingThose(draft, others, wanted, at, (rest) =>
    draft.within({ lemmas: making.lemmas + 1, closed }, () => convert(draft, position, rest, at)),
  );
}

function takeOrFold(draft: Draft, quick: Quick, wanted: Wanted, at: Address, here: Chunk[]): void {
  const { store, making, steps } = draft;
  const [anchors, found] = [anchorsOf(wanted.chunk), candidatesIn(draft, here, wanted)];
  const isPart = (cell: Term): boolean => anchors.some((anchor) => liesIn(cell, anchor));
  const isOpened = store.heap.some((chunk) => chunk.kind.bounded && anchorsOf(chunk).some(isPart));
  const isMissing = anchors.some((anchor) => !found.some(({ chunk }) => isAt(chunk, [anchor])));
  const isObvious = found.some(({ fits }) => implies(wanted.chunk.guard, fits) === TRUE);
  if (isObvious || !(isOpened || isMissing) || isIdle(steps, at) || quick.folds++ >= MOST_FOLDS)
    return takeFrom(draft, found, wanted, at, TRUE);
  quick.restsOnFacts ||= !isOpened || found.length > 0;
  const root = making.root ?? { chunk: wanted.chunk, openings: DEEPEST_OPENING };
  const closed = [...making.closed, ...here.map(({ id }) => id)];
  usingThose(draft, found, wanted, at, (rest) =>
    draft.within({ root, closed }, () => showBody(draft, rest, at)),
  );
}

/** Whether the fold around here has found only what those around it had. Then there is nothing to find below it. */
function isIdle(steps: readonly Step[], at: Address): boolean {
  const folds = steps.flatMap((step) =>
    step.kind === "fold" && at.startsWith(`${step.at}.`) ? [step.at] : [],
  );
  const [innermost, ...outer] = folds.reverse().map((fold) =>
    steps.flatMap((step) => {
      const isOwn = step.kind === "take" && step.at.slice(0, step.at.lastIndexOf(".fold")) === fold;
      return isOwn ? step.sources.map(({ chunk }) => chunk) : [];
    }),
  );
  return innermost?.every((id) => outer.flat().includes(id)) ?? false;
}
