// The chunks that may be a wanted resource, and the witnesses that each would give.
import { isEquation } from "../../smt/equality.js";
import { and, firstOf, implies } from "../../smt/logic.js";
import { argument, constant, walk, type Term } from "../../smt/term.js";
import { instanceAt, keysOf, mapTerms, type Chunk } from "../assertions/chunk.js";
import type { Wanted } from "../assertions/forms.js";
import { mayBeSame } from "../assertions/indexing.js";
import type { Address } from "../kernel/plan.js";
import { offerOf, take, type Offer } from "../kernel/take.js";
import type { Draft } from "./draft.js";
import { findPosition } from "./positions.js";
import { Witnesses } from "./witnesses.js";

export interface Candidate extends Offer {
  /** When it is the wanted one, and can be used at the wanted views. */
  condition: Term;
  witnesses: Witnesses;
}

/** Newest first, since of several pieces of knowledge the newest tends to say most. */
export function candidatesIn(
  draft: Draft,
  heap: readonly Chunk[],
  wanted: Wanted,
  takes = true,
): Candidate[] {
  const { kind } = wanted.chunk;
  return heap
    .flatMap((chunk) =>
      mayBeSame(chunk, wanted.chunk) ? (candidate(draft, chunk, wanted, takes && !kind.knowledge) ?? []) : [],
    )
    .reverse();
}

function candidate(
  draft: Draft,
  chunk: Chunk,
  { chunk: wanted, filter }: Wanted,
  takes: boolean,
): Candidate | undefined {
  const position = chunk.index && findPosition(draft.store, chunk, wanted);
  if (chunk.index && !position) return undefined;
  const instance = position ? instanceAt(chunk, position) : chunk;
  const witnesses = new Witnesses();
  wanted.args.forEach((arg, i) => witnesses.unify(arg, argument(instance, i)));
  wanted.leads?.forEach((lead, i) => {
    const earlier = chunk.index ? undefined : chunk.leads?.[i];
    if (earlier?.sort === lead.sort) witnesses.unify(draft.witnesses.resolve(lead), earlier);
  });
  // Any equation in a filter is a lead: for `order(s, seen)`, it is `s == seen` that is wanted.
  walk(filter, (part) => {
    if (part.hasHoles && isEquation(part)) witnesses.satisfy(part);
    return part.hasHoles;
  });
  const outputs = [...witnesses.values.values()];
  for (const open of witnesses.open([filter, ...keysOf(wanted.kind, wanted.args)]))
    witnesses.values.set(
      open,
      outputs.find((value) => value.sort === open.sort) ?? constant(open.fn.label, open.sort),
    );
  const asked = {
    chunk: { ...wanted, args: wanted.args.map(witnesses.resolve) },
    filter: witnesses.resolve(filter),
  };
  const serves = wanted.index && takes ? findPosition(draft.store, asked.chunk, chunk) : undefined;
  if (wanted.index && takes && !serves) return undefined;
  const offer = offerOf(draft.store, chunk, asked, { position, serves: serves && witnesses.resolve(serves) });
  return offer && { ...offer, condition: and(offer.fits, offer.isVisible), witnesses };
}

/** Gives each hole the value of the first candidate that fits. */
export function adoptWitnesses({ witnesses }: Draft, found: readonly Candidate[]): void {
  for (const part of ["values", "clues"] as const) {
    for (const open of new Set(found.flatMap((one) => [...one.witnesses[part].keys()]))) {
      const cases = found.flatMap(({ fits, witnesses: own }) => {
        const value = own[part].get(open);
        return value ? [{ condition: fits, value }] : [];
      });
      witnesses[part].set(open, firstOf(cases));
    }
  }
}

/** Plans to take the wanted resource from these candidates, in the cases where `when` holds. */
export function takeFrom(
  draft: Draft,
  offered: readonly Candidate[],
  wanted: Wanted,
  at: Address,
  when: Term,
): void {
  const { store, witnesses } = draft;
  // The kernel lets no view of the coming crash pick among several, so each must be visible whenever it fits.
  const visible = offered.filter(
    ({ fits, isVisible }) =>
      offered.length === 1 || store.proves(implies(and(wanted.chunk.guard, fits), isVisible)),
  );
  const found = visible.length > 0 ? visible : offered.slice(0, 1);
  adoptWitnesses(draft, found);
  if (found.length === 0) draft.settle([...wanted.chunk.args, wanted.filter]);
  else
    witnesses.unify(
      wanted.chunk.share,
      firstOf(found.map(({ fits, instance }) => ({ condition: fits, value: instance.share }))),
    );
  draft.settle([wanted.chunk.share]);
  const asked = {
    chunk: mapTerms(wanted.chunk, witnesses.resolve),
    filter: witnesses.resolve(wanted.filter),
  };
  const sources = found.map(({ chunk, position, serves }) => ({ chunk: chunk.id, position, serves }));
  draft.steps.push({ kind: "take", at, when, sources });
  const { present, enough, agrees } = take(
    store,
    asked.chunk,
    found.flatMap((one) => offerOf(store, one.chunk, asked, one) ?? []),
  );
  for (const formula of [present, enough, agrees]) draft.need(asked.chunk, formula, true);
}
