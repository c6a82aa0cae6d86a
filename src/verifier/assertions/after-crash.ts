import { FALSE, TRUE, and, conjuncts, not, or } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import { guarded, type Chunk } from "../heap/chunk.js";
import type { Goal, State } from "../heap/state.js";
import type { Context } from "../values/context.js";
import { hasQuality } from "../values/references.js";
import { emptyViews, leastView } from "../values/views.js";
import { Attempt, mark } from "./attempt.js";
import { solve } from "./consume.js";
import { foresightIn } from "./foresight.js";
import { shift } from "./forms.js";
import { fixOuterWitnesses } from "./iteration.js";
import { admitted, instancesOf, lawsFor } from "./laws.js";
import { produce, receive, unfold } from "./produce.js";

/** The state just after a crash: what the table's rules make of each resource. The rest is lost. */
export function crashImage(state: State): State {
  const before = state.copy();
  const lasts = (chunk: Chunk): boolean => hasQuality(chunk.kind.qualities, "stable");
  for (const chunk of state.heap) if (chunk.contents && !lasts(chunk)) unfold(before, chunk);
  const after = before.copy();
  Object.assign(after, {
    heap: [],
    views: emptyViews(state.session.catalog),
    epoch: state.epoch + 1,
    justCrashed: true,
    buffered: [],
  });
  const spent = applyCrashLaws(before, after, false);
  for (const chunk of before.heap) {
    const left = guarded(chunk, not(spent.get(chunk) ?? FALSE));
    if (left.guard === FALSE) continue;
    const { payload } = chunk;
    if (payload?.kind === "afterCrash") {
      const context = { ...payload.context, guard: left.guard, epoch: after.epoch, mentioned: [] };
      descend(after, [chunk], () => produce(after, { expr: payload.body, context }));
    } else if (lasts(chunk)) {
      descend(after, [chunk], () => receive(after, survivor(before, left)));
    }
  }
  return after;
}

/** Adds what only the crash condition of the whole program may count on. */
export function addOutermost(before: State, after: State): void {
  applyCrashLaws(before, after, true);
}

/** Gives, for each chunk, when a law used it up. */
function applyCrashLaws(before: State, after: State, outermost: boolean): Map<Chunk, Term> {
  const spent = new Map<Chunk, Term>();
  const laws = lawsFor(before, "crash").filter((law) => law.outermost === outermost);
  for (const chunk of before.heap) {
    for (const law of laws) {
      for (const { context, chunks } of instancesOf(law, chunk, before.heap, before, true)) {
        if (law.right.kind !== "modal" || !admitted(before, law)) continue;
        const { body } = law.right;
        const { condition, inner } = shift(law.right, context);
        const guard = and(context.guard, condition, ...chunks.map((used) => not(spent.get(used) ?? FALSE)));
        for (const used of chunks)
          if (!used.kind.knowledge) spent.set(used, or(spent.get(used) ?? FALSE, guard));
        descend(after, chunks, () => produce(after, { expr: body, context: { ...inner, guard } }));
      }
    }
  }
  return spent;
}

function descend(after: State, from: readonly Chunk[], give: () => void): void {
  const known = after.heap.length;
  give();
  const origins = from.flatMap((chunk) => chunk.origins ?? [chunk]);
  after.heap = after.heap.map((chunk, i) => (i < known ? chunk : { ...chunk, origins }));
}

/** A predicate that is `durable` holds after every crash, and one that is `stable` under `<PCF>`. */
function survivor(before: State, chunk: Chunk): Chunk {
  const { catalog } = before.session;
  const name = chunk.kind.qualities.includes("durable") ? "PC" : "PCF";
  const context: Context = { ...before.context(), views: new Map([...emptyViews(catalog), ...chunk.views]) };
  const condition = catalog.findModality(name)
    ? shift({ name, typeArgs: [], args: [] }, context).condition
    : FALSE;
  const views = new Map(
    catalog.table.views
      .filter((view) => chunk.views.has(view.name))
      .map((view) => [view.name, leastView(view)]),
  );
  return { ...guarded(chunk, condition), views, contents: undefined };
}

/** Shows what an attempt has put off until after a crash. Unless `final`, the resources that it needs are taken. */
export function showAfterCrash(attempt: Attempt, final: boolean): void {
  const goals = settledGoals(attempt);
  if (goals.length === 0) return;
  let source = attempt.state;
  if (!final && !attempt.mode.keep) {
    // A first pass finds what is needed. The proof proper sees nothing else, since the rest may still change.
    const trial = attempt.trial();
    const marked = trial.state.heap.map((chunk) => ({ ...chunk, origins: [chunk] }));
    trial.state.heap = marked;
    const { touched } = showIn(crashImage(trial.state), trial, goals);
    source = attempt.state.copy();
    source.heap = source.heap.filter((chunk) => chunk.kind.knowledge || touched.has(chunk));
    // What is left may not depend on the crash, so it is taken even for those that a modality leaves out.
    const foresees = foresightIn(attempt.state);
    const isAsked = ({ context: { guard } }: Goal): Term =>
      and(...conjuncts(guard).filter((part) => !foresees(part)));
    const isTaken = goals.some(({ context }) => context.index) ? TRUE : or(...goals.map(isAsked));
    for (const chunk of touched) {
      if (!chunk.kind.knowledge) attempt.state.replace(chunk, guarded(chunk, not(isTaken)));
      chunk.origins?.forEach((origin) => attempt.touched.add(origin));
    }
  }
  attempt.claims.push(...showIn(crashImage(source), attempt, goals).claims);
}

/** The goals that were put off, with the witnesses from outside them fixed. */
export function settledGoals(attempt: Attempt): Goal[] {
  const goals = attempt.afterCrash.splice(0);
  const { views, epoch } = attempt.state;
  for (const { expr, context } of goals)
    fixOuterWitnesses(attempt, { expr, context: { ...context, views, epoch } });
  return goals;
}

/** Consumes goals from the state after a crash. The claims of the result are to be shown in that state. */
export function showIn(
  after: State,
  outer: Attempt,
  goals: readonly Goal[],
  more?: (inner: Attempt) => void,
): Attempt {
  const since = mark();
  const inner = new Attempt(after, { final: true }, outer.witnesses);
  const heap = after.heap;
  solve(
    inner,
    goals.map(({ expr, context }) => ({ expr, context: { ...context, mentioned: [] } })),
  );
  more?.(inner);
  showAfterCrash(inner, true);
  inner.close(since);
  const shownIn = after.copy();
  shownIn.heap = heap;
  inner.claims = inner.claims.map((claim) => ({ shownIn, ...claim }));
  return inner;
}
