// Taking one resource, or one at each index of a range, out of the chunks that a plan names.
import { add, atMost, less, minimum, real, subtract } from "../../smt/arithmetic.js";
import { allEqual, equal } from "../../smt/equality.js";
import { FALSE, TRUE, and, firstOf, given, implies, ite, not, or } from "../../smt/logic.js";
import { BOOL, argument, substitute, type Term } from "../../smt/term.js";
import { algebraOf, isComposed } from "../assertions/algebra.js";
import { guarded, instanceAt, keysOf, newChunkId, roleOf, type Chunk } from "../assertions/chunk.js";
import type { Wanted } from "../assertions/forms.js";
import { overlaps } from "../assertions/indexing.js";
import { viewsIncluded } from "../values/views.js";
import type { Source } from "./plan.js";
import { isInScope } from "./scope.js";
import type { Store } from "./store.js";

/** A chunk in hand, as a source of the wanted resource. */
export interface Offer extends Omit<Source, "chunk"> {
  chunk: Chunk;
  /** The chunk itself, or its one resource at `position`. */
  instance: Chunk;
  /** When it is the wanted one. This picks among offers, so it leaves out the views that speak of the coming crash. */
  fits: Term;
  /** That those views are no obstacle either. */
  isVisible: Term;
  /** That its other arguments are as wanted. */
  agrees: Term;
}

/** What must be shown for a taking to be right, wherever the resource is wanted. */
export interface Taking {
  /** These two decide what is left, so they must follow from what was known before. */
  present: Term;
  enough: Term;
  agrees: Term;
  used: Chunk[];
}

export function offerOf(
  store: Store,
  chunk: Chunk,
  { chunk: wanted, filter }: Wanted,
  { position, serves }: Omit<Source, "chunk">,
): Offer | undefined {
  const { kind, index, args } = wanted;
  if (chunk.kind !== kind) return undefined;
  if (chunk.index && !(position && isInScope(store, position, chunk.index.sort, index))) return undefined;
  if (serves && !(index && isInScope(store, serves, index.sort, chunk.index))) return undefined;
  const instance = position ? instanceAt(chunk, position) : chunk;
  // Each index must be served by a resource of its own, so the chunk's resource must name the index back.
  const served = serves && chunk.index && position ? substitute(serves, chunk.index, position) : serves;
  const isOwn = index && served ? equal(index, served) : TRUE;
  const visibleIn = (isOfCut: boolean): Term => {
    const views = [...instance.views].filter(([, { sort }]) => (sort === BOOL) === isOfCut);
    return viewsIncluded(store.session.catalog, new Map(views), wanted.views);
  };
  const sameKeys = allEqual(keysOf(kind, args), keysOf(kind, instance.args));
  const fits = and(instance.guard, sameKeys, isOwn, visibleIn(false), filter);
  if (fits === FALSE) return undefined;
  const agrees = and(
    ...args.map((arg, i) => (roleOf(kind, i) === "key" ? TRUE : equal(arg, argument(instance, i)))),
  );
  return { chunk, instance, position, serves, fits, isVisible: visibleIn(true), agrees };
}

export function take(store: Store, wanted: Chunk, proposed: readonly Offer[]): Taking {
  if (isComposed(wanted)) return takeComposed(store, wanted);
  const { kind, index, share } = wanted;
  const offers = proposed
    .filter(({ serves }) => kind.knowledge || !index || serves)
    .filter(({ chunk }, i, all) => all.findIndex((other) => other.chunk === chunk) === i);
  const [only, another] = offers;
  if (!only) return { present: FALSE, enough: TRUE, agrees: TRUE, used: [] };
  const present = another
    ? and(
        or(...offers.map(({ fits }) => fits)),
        ...offers.map(({ fits, isVisible }) => implies(fits, isVisible)),
      )
    : and(only.fits, only.isVisible);
  const takesAll = offers.every(({ instance }) => instance.share === share);
  const held = another
    ? offers.map(({ fits, instance }) => ite(fits, instance.share, real(0))).reduce(add)
    : only.instance.share;
  if (!kind.knowledge) remove(store, wanted, offers, takesAll);
  return {
    present,
    enough: takesAll ? TRUE : and(less(real(0), share), atMost(share, held)),
    agrees: firstOf(offers.map(({ fits, agrees }) => ({ condition: fits, value: agrees }))),
    used: offers.map(({ chunk }) => chunk),
  };
}

function remove(store: Store, wanted: Chunk, offers: readonly Offer[], takesAll: boolean): void {
  let [stillWanted, stillOwed] = [wanted.guard, wanted.share];
  for (const { chunk, instance, position, serves, fits } of offers) {
    // That a lone offer fits is claimed, so what is left of it need not repeat the condition.
    const hit = offers.length === 1 ? stillWanted : and(stillWanted, fits);
    const inChunk = (term: Term): Term =>
      wanted.index && serves ? substitute(term, wanted.index, serves) : term;
    const here = and(inChunk(hit), chunk.index && position ? equal(chunk.index, inChunk(position)) : TRUE);
    if (takesAll) {
      store.replace(chunk, guarded(chunk, not(here)));
      stillWanted = and(stillWanted, not(fits));
      continue;
    }
    const amount = offers.length === 1 ? stillOwed : minimum(stillOwed, instance.share);
    const share = subtract(chunk.share, ite(here, inChunk(amount), real(0)));
    store.replace(chunk, { ...guarded(chunk, or(not(here), less(inChunk(amount), chunk.share))), share });
    stillOwed = subtract(stillOwed, ite(fits, amount, real(0)));
  }
}

/** Takes an element of an algebra out of all that is owned under its name. */
function takeComposed(store: Store, wanted: Chunk): Taking {
  const algebra = algebraOf(store.context(), wanted.kind);
  const parts = overlaps(store.heap.filter(isComposed), wanted);
  const [total, element] = [algebra.total(parts), argument(wanted, algebra.position)];
  const rest = algebra.without(total, element);
  const visible = parts.map(({ other, same }) =>
    implies(same, viewsIncluded(store.session.catalog, other.views, wanted.views)),
  );
  for (const { other, same } of parts)
    store.replace(other, guarded(other, not(and(wanted.guard, given(other.guard, same)))));
  const origins = parts.flatMap(({ other }) => other.origins ?? []);
  const args = wanted.args.with(algebra.position, rest);
  store.heap = [...store.heap, { ...wanted, id: newChunkId(), args, origins }];
  const present = and(equal(algebra.compose(element, rest), total), ...visible);
  return { present, enough: TRUE, agrees: TRUE, used: parts.map(({ other }) => other) };
}
