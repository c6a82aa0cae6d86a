// A range hides what its resources say together with others: laws of two resources pass it by, and its ghost state does
// not compose. So the search picks single resources out of a range in hand, and peels single values off a wanted one.
import { allEqual, isEquation } from "../../smt/equality.js";
import { FALSE, TRUE, and, implies, or } from "../../smt/logic.js";
import { substitute, walk, type Sort, type Term } from "../../smt/term.js";
import { isComposed } from "../assertions/algebra.js";
import { instanceAt, keysOf, mapTerms, type Chunk } from "../assertions/chunk.js";
import { partialFormOf, type Goal } from "../assertions/forms.js";
import { isAbout, lawsFor } from "../assertions/laws.js";
import { ROOT, type Pick } from "../kernel/plan.js";
import { pick } from "../kernel/produce.js";
import type { Store } from "../kernel/store.js";
import { take } from "../kernel/take.js";
import type { Context } from "../values/context.js";
import type { Draft } from "./draft.js";
import { findPosition } from "./positions.js";

const MOST_POSITIONS = 4;

type Range = Chunk & { index: Term };

const isRange = (chunk: Chunk): chunk is Range => chunk.index !== undefined && !chunk.payload;
const isGhost = ({ kind }: Chunk): boolean => kind.roles.includes("composed");
const isClosed = (term: Term): boolean => !term.hasHoles && term.variables.length === 0;
const guardAt = ({ guard, index }: Range, position: Term): Term => substitute(guard, index, position);

/** The parts of these terms that could be an index of this sort, outermost first. */
function valuesIn(terms: readonly Term[], sort: Sort): Term[] {
  const found = new Set<Term>();
  for (const term of terms)
    walk(term, (part) => {
      if (part.sort === sort && isClosed(part)) found.add(part);
      return true;
    });
  return [...found];
}

function pickAt(draft: Draft, { id }: Chunk, position: Term): void {
  const step: Pick = { kind: "pick", chunk: id, position };
  draft.steps.push(step);
  pick(draft.store, step);
}

/** Whether one resource of the range, by itself, would give facts that the range does not. */
function hidesFacts({ heap, session }: Store, range: Range): boolean {
  if (isGhost(range)) return true;
  // Unless the key spells out its index, as `a[i]` does, nothing says that the cells differ from each other and from others.
  const [key] = range.args;
  if (range.kind.bounded && key) return key !== range.index && key.fn.kind !== "constructor";
  return lawsFor(session, "fact").some(
    ({ atoms }) =>
      atoms.length > 1 &&
      atoms.some((atom) => isAbout(atom, range)) &&
      atoms.every((atom) => heap.some((held) => isAbout(atom, held))),
  );
}

/** Where the cells that `fact` mentions lie in the range. */
function positionsOfKeys(store: Store, range: Range, fact: Term): Term[] {
  const [key] = range.args;
  const cells = key && range.kind.bounded ? valuesIn([fact], key.sort).slice(0, MOST_POSITIONS) : [];
  const single = { ...range, index: undefined, guard: TRUE };
  return cells.flatMap(
    (cell) => findPosition(store, range, { ...single, args: range.args.with(0, cell) }) ?? [],
  );
}

/** Picks the resources at the values that `fact` mentions, if that is what it takes to show it. */
export function pickForFact(draft: Draft, { guard, index }: Context, fact: Term): void {
  const { store } = draft;
  if (index || fact.hasHoles || draft.onlyMatches) return;
  const ranges = store.heap.filter(isRange).filter((range) => hidesFacts(store, range));
  const mayBear = ({ index: { sort }, args }: Range): boolean =>
    [sort, ...args.slice(0, 1).map((key) => key.sort)].some((one) => valuesIn([fact], one).length > 0);
  if (!ranges.some(mayBear) || store.proves(implies(guard, fact))) return;
  const picks = ranges.flatMap((range) =>
    [...new Set([...positionsOfKeys(store, range, fact), ...valuesIn([fact], range.index.sort)])]
      .filter((position) => guardAt(range, position) !== FALSE)
      .slice(0, MOST_POSITIONS)
      .map((position) => ({ range, position })),
  );
  if (picks.length === 0) return;
  draft.tryOut(() => {
    for (const { range, position } of picks) pickAt(draft, range, position);
    draft.need({ guard }, fact);
  });
}

/** Picks a wanted predicate before it is taken, so that its laws can tell what its other arguments are. */
export function pickForLaws(draft: Draft, request: Chunk): void {
  const { store, witnesses } = draft;
  if (request.index || !request.kind.pred || request.kind.knowledge) return;
  const wanted = mapTerms(request, witnesses.resolve);
  for (const range of store.heap.filter(isRange)) {
    const position =
      range.kind === wanted.kind && hidesFacts(store, range) && findPosition(store, range, wanted);
    if (position && isClosed(position) && store.proves(implies(wanted.guard, guardAt(range, position))))
      pickAt(draft, range, position);
  }
}

/** Picks ghost state out of ranges, until what is owned under the wanted name includes the wanted element. */
export function pickToCompose(draft: Draft, request: Chunk): void {
  const { store, witnesses } = draft;
  const wanted = mapTerms(request, witnesses.resolve);
  const isEnough = (): boolean =>
    wanted.args.every(isClosed) &&
    store.proves(implies(wanted.guard, take(store.copy(), wanted, []).present));
  for (const range of store.heap.filter(isRange)) {
    if (range.kind !== wanted.kind) continue;
    const matched = findPosition(store, range, wanted);
    const mentioned = valuesIn(wanted.args, range.index.sort).slice(0, MOST_POSITIONS);
    for (const position of new Set(matched ? [matched, ...mentioned] : mentioned)) {
      const { guard, args } = instanceAt(range, position);
      const hasName = allEqual(keysOf(range.kind, args), keysOf(wanted.kind, wanted.args));
      const mayServe = and(guard, hasName) !== FALSE;
      if (!mayServe || (position !== matched && !store.proves(implies(wanted.guard, and(guard, hasName)))))
        continue;
      if (isEnough()) return;
      pickAt(draft, range, position);
    }
  }
}

/** The values at which a range of ghost state is wanted, and must come from what is owned singly. */
export function positionsToPeel(draft: Draft, inside: Goal): Term[] {
  const { store } = draft;
  if (!store.heap.some(isGhost)) return [];
  const positions = ghostRangesIn(draft.trial(), inside).flatMap((wanted) => {
    const held = store.heap.filter(({ kind }) => kind === wanted.kind);
    const [ranges, singles] = [held.filter(isRange), held.filter(isComposed)];
    const isInRanges = (position: Term): boolean => {
      const { guard, args } = instanceAt(wanted, position);
      const offers = ranges.flatMap((range) => {
        const instance = range.index.sort === position.sort ? [instanceAt(range, position)] : [];
        const isSame = args.every(isClosed) ? allEqual : sameNames(wanted);
        return instance.map((one) => and(one.guard, isSame(one.args, args)));
      });
      return store.proves(implies(guard, or(...offers)));
    };
    const candidates = [
      ...[wanted, ...ranges].flatMap(singledOut),
      ...singles.flatMap((single) => findPosition(store, wanted, single) ?? []),
      ...singles.flatMap(({ args }) => valuesIn(args, wanted.index.sort).slice(0, MOST_POSITIONS)),
    ].filter((position) => position.sort === wanted.index.sort && isClosed(position));
    const peeled: Term[] = [];
    for (const position of new Set(candidates))
      if (!guardAt(wanted, position).hasHoles && !isInRanges(position)) peeled.push(position);
    return peeled;
  });
  return [...new Set(positions)];
}

const sameNames =
  ({ kind }: Chunk) =>
  (left: readonly Term[], right: readonly Term[]): Term => {
    const same = allEqual(keysOf(kind, left), keysOf(kind, right));
    return same.hasHoles ? FALSE : same;
  };

/** The values that a range's guard compares its index with. */
function singledOut({ guard, index }: Range): Term[] {
  const found: Term[] = [];
  walk(guard, (part) => {
    if (isEquation(part) && part.args.includes(index)) found.push(...part.args.filter(isClosed));
    return part.variables.includes(index);
  });
  return found;
}

function ghostRangesIn(draft: Draft, goal: Goal): Range[] {
  const form = partialFormOf(goal, undefined, draft.witnesses.resolve);
  const within = (goals: readonly Goal[]): Range[] => goals.flatMap((part) => ghostRangesIn(draft, part));
  switch (form.form) {
    case "chunk":
      return [mapTerms(form.chunk, draft.witnesses.resolve)].filter(isRange).filter(isGhost);
    case "all":
      return within(form.goals);
    case "cases":
      return within(form.cases.map((one) => one.goal));
    case "either":
      return within(form.options.map((expr) => ({ expr, context: form.context })));
    case "exists":
      return within([form.body(draft.withHoles(form.context, form.locals, ROOT))]);
    default:
      return [];
  }
}
