import { allEqual, equal, isEquation } from "../../smt/equality.js";
import { FALSE, TRUE, and, implies } from "../../smt/logic.js";
import { BOOL, argument, constant, substitute, walk, type Term } from "../../smt/term.js";
import { keysOf, roleOf, type Chunk } from "../heap/chunk.js";
import { instanceFor, positionOf } from "../heap/indexing.js";
import { viewsIncluded } from "../values/views.js";
import type { Attempt } from "./attempt.js";
import { Witnesses } from "./witnesses.js";

/** A resource that is looked for. Its arguments and its share may have holes. */
export interface Wanted {
  chunk: Chunk;
  filter: Term;
}

/** A chunk in hand that may be the wanted one. */
export interface Candidate {
  chunk: Chunk;
  /** The chunk itself, or the one resource of it at `position`. */
  instance: Chunk;
  position?: Term | undefined;
  /** If many are wanted, the index that this chunk serves. */
  serves?: Term | undefined;
  /** When it is the wanted one. */
  condition: Term;
  /** That its views are no obstacle, as far as they are taken within the cut. */
  isSteady: Term;
  /** That its other arguments are as wanted. */
  agreement: Term;
  witnesses: Witnesses;
}

export const takes = (attempt: Attempt, chunk: Chunk): boolean => !attempt.mode.keep && !chunk.kind.knowledge;

/** Newest first, since of several pieces of knowledge the newest tends to say most. */
export function candidatesIn(heap: readonly Chunk[], wanted: Wanted, attempt: Attempt): Candidate[] {
  return heap
    .flatMap((chunk) => (chunk.kind === wanted.chunk.kind ? (candidate(chunk, wanted, attempt) ?? []) : []))
    .reverse();
}

function candidate(chunk: Chunk, { chunk: wanted, filter }: Wanted, attempt: Attempt): Candidate | undefined {
  const found = instanceFor(chunk, wanted);
  if (!found) return undefined;
  const { instance, position } = found;
  const { kind, index } = wanted;
  const witnesses = new Witnesses();
  wanted.args.forEach((arg, i) => witnesses.unify(arg, argument(instance, i)));
  wanted.leads?.forEach((lead, i) => {
    const earlier = chunk.index ? undefined : chunk.leads?.[i];
    if (earlier?.sort === lead.sort) witnesses.unify(attempt.witnesses.resolve(lead), earlier);
  });
  // Any equation in a filter is a lead: for `order(s, seen)`, it is `s == seen` that is wanted.
  walk(filter, (part) => {
    if (part.hasHoles && isEquation(part)) witnesses.satisfy(part);
    return part.hasHoles;
  });
  const outputs = [...witnesses.values.values()];
  for (const open of witnesses.open([filter, ...keysOf(kind, wanted.args)])) {
    witnesses.values.set(
      open,
      outputs.find((value) => value.sort === open.sort) ?? constant(open.fn.label, open.sort),
    );
  }
  const args = wanted.args.map(witnesses.resolve);
  const sameKeys = allEqual(keysOf(kind, args), keysOf(kind, instance.args));
  if (sameKeys === FALSE) return undefined;
  // Each index must be served by a resource of its own, so the chunk's resource must name the index back.
  const serves = index && takes(attempt, chunk) ? positionOf(wanted, chunk) : undefined;
  if (index && takes(attempt, chunk) && !serves) return undefined;
  const served = serves && chunk.index && position ? substitute(serves, chunk.index, position) : serves;
  const isOwn = index && served ? equal(index, served) : TRUE;
  const visibleIn = (isOfCut: boolean): Term => {
    const views = [...instance.views].filter(([, { sort }]) => (sort === BOOL) === isOfCut);
    return viewsIncluded(attempt.state.session.catalog, new Map(views), wanted.views);
  };
  const fits = and(instance.guard, sameKeys, isOwn, visibleIn(false), witnesses.resolve(filter));
  const withinCut = visibleIn(true);
  const [condition, isSteady] = [and(fits, withinCut), implies(fits, withinCut)];
  const agreement = and(
    ...args.map((arg, i) => (roleOf(kind, i) === "agree" ? equal(arg, argument(instance, i)) : TRUE)),
  );
  return condition === FALSE
    ? undefined
    : { chunk, instance, position, serves, condition, isSteady, agreement, witnesses };
}
