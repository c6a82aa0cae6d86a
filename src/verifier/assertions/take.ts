import { add, atMost, less, minimum, real, subtract } from "../../smt/arithmetic.js";
import { equal } from "../../smt/equality.js";
import { FALSE, TRUE, and, firstOf, given, implies, ite, not, or } from "../../smt/logic.js";
import { argument, substitute, type Term } from "../../smt/term.js";
import { algebraOf, overlaps } from "../heap/add.js";
import { guarded, mapTerms, type Chunk } from "../heap/chunk.js";
import { describeMissing } from "../report/resources.js";
import type { Context } from "../values/context.js";
import { viewsIncluded } from "../values/views.js";
import type { Attempt } from "./attempt.js";
import { candidatesIn, takes, type Candidate, type Wanted } from "./candidates.js";

/** Takes the wanted resource from the chosen chunks, and claims that they have it. */
export function takeFrom(
  attempt: Attempt,
  offered: readonly Candidate[],
  wanted: Wanted,
  context: Context,
): void {
  const { state, witnesses } = attempt;
  // Which of several is taken may not depend on the coming crash.
  const steady = offered.filter(
    ({ isSteady }) => offered.length === 1 || state.proves(implies(context.guard, isSteady)),
  );
  const found = steady.length > 0 ? steady : offered.slice(0, 1);
  const missing = (): string => describeMissing(state, mapTerms(wanted.chunk, witnesses.resolve));
  if (found.length === 0) {
    attempt.claimNow(context, FALSE, missing());
    return attempt.settle([...wanted.chunk.args, wanted.chunk.share, wanted.filter]);
  }
  adoptWitnesses(attempt, found);
  witnesses.unify(
    wanted.chunk.share,
    firstOf(found.map(({ condition, instance }) => ({ condition, value: instance.share }))),
  );
  attempt.settle([wanted.chunk.share]);
  const chunk = mapTerms(wanted.chunk, witnesses.resolve);
  // Each candidate filled the holes in its own way; now they must all be the one resource.
  const refound = (): Candidate[] =>
    candidatesIn(
      found.map((one) => one.chunk).reverse(),
      { chunk, filter: witnesses.resolve(wanted.filter) },
      attempt,
    );
  const chosen =
    found.length > 1 && found.some((one) => one.witnesses.values.size > 0) && takes(attempt, chunk)
      ? refound()
      : found;
  const present = or(...chosen.map((one) => one.condition));
  if (present !== TRUE) attempt.claimNow(context, present, missing());
  if (chosen.length === 0) return;
  attempt.claim(
    context,
    firstOf(chosen.map(({ condition, agreement }) => ({ condition, value: agreement }))),
  );
  const isAnyShare = wanted.chunk.share.fn.kind === "hole" && attempt.mode.keep;
  if (!isAnyShare && chosen.some(({ instance }) => instance.share !== chunk.share))
    claimShare(attempt, chosen, chunk, context);
  attempt.used.push(chunk);
  for (const one of chosen) one.chunk.origins?.forEach((origin) => attempt.touched.add(origin));
  if (takes(attempt, chunk)) remove(attempt, chosen, chunk, context);
}

function claimShare(attempt: Attempt, chosen: readonly Candidate[], wanted: Chunk, context: Context): void {
  const shares = chosen.map(({ condition, instance }) =>
    chosen.length === 1 ? instance.share : ite(condition, instance.share, real(0)),
  );
  const name = attempt.state.session.names.show(wanted.args[0] ?? wanted.share);
  attempt.claimNow(context, less(real(0), wanted.share), "a share must be more than 0");
  attempt.claimNow(
    context,
    atMost(wanted.share, shares.reduce(add)),
    `too small a share of \`${name}\` is owned here`,
  );
}

function adoptWitnesses({ witnesses }: Attempt, found: readonly Candidate[]): void {
  for (const part of ["values", "clues"] as const) {
    for (const open of new Set(found.flatMap((one) => [...one.witnesses[part].keys()]))) {
      const cases = found.flatMap(({ condition, witnesses: own }) => {
        const value = own[part].get(open);
        return value ? [{ condition, value }] : [];
      });
      witnesses[part].set(open, firstOf(cases));
    }
  }
}

function remove({ state }: Attempt, chosen: readonly Candidate[], wanted: Chunk, context: Context): void {
  const allWhole = chosen.every(({ instance }) => instance.share === wanted.share);
  let [stillWanted, stillOwed] = [context.guard, wanted.share];
  for (const { chunk, instance, position, serves, condition } of chosen) {
    // That a lone candidate fits is claimed, so what is left of it need not repeat the condition.
    const hit = chosen.length === 1 ? stillWanted : and(stillWanted, condition);
    const inChunk = (term: Term): Term =>
      wanted.index && serves ? substitute(term, wanted.index, serves) : term;
    const here = and(inChunk(hit), chunk.index && position ? equal(chunk.index, inChunk(position)) : TRUE);
    if (allWhole) {
      state.replace(chunk, guarded(chunk, not(here)));
      stillWanted = and(stillWanted, not(condition));
      continue;
    }
    const amount = chosen.length === 1 ? stillOwed : minimum(stillOwed, instance.share);
    const share = subtract(chunk.share, ite(here, inChunk(amount), real(0)));
    state.replace(chunk, { ...guarded(chunk, or(not(here), less(inChunk(amount), chunk.share))), share });
    stillOwed = subtract(stillOwed, ite(condition, amount, real(0)));
  }
}

/** Takes an element of an algebra out of all that is owned under its name. */
export function takeComposed(attempt: Attempt, wanted: Chunk, context: Context): void {
  const { state, witnesses } = attempt;
  const algebra = algebraOf(state, wanted);
  attempt.settle(wanted.args.filter((_, i) => i !== algebra.position));
  const parts = overlaps(state.heap, mapTerms(wanted, witnesses.resolve));
  const total = algebra.total(parts);
  witnesses.unify(argument(wanted, algebra.position), total);
  attempt.settle(wanted.args);
  const chunk = mapTerms(wanted, witnesses.resolve);
  const element = argument(chunk, algebra.position);
  const rest = algebra.without(total, element);
  const visible = parts.map(({ other, same }) =>
    implies(same, viewsIncluded(state.session.catalog, other.views, chunk.views)),
  );
  attempt.claimNow(
    context,
    and(equal(algebra.compose(element, rest), total), ...visible),
    describeMissing(state, chunk),
  );
  const origins = parts.flatMap(({ other }) => other.origins ?? []);
  origins.forEach((origin) => attempt.touched.add(origin));
  if (attempt.mode.keep) return;
  for (const { other, same } of parts)
    state.replace(other, guarded(other, not(and(context.guard, given(other.guard, same)))));
  state.heap = [...state.heap, { ...chunk, args: chunk.args.with(algebra.position, rest), origins }];
}
