import { constant, makeFn, node, type Sort, type Term } from "../../smt/term.js";
import type { Thread } from "../../typed/expr.js";
import { crashImage } from "../assertions/after-crash.js";
import { formOf } from "../assertions/forms.js";
import { produceAll, receive } from "../assertions/produce.js";
import { guarded, makeChunk, plainKind, type Chunk } from "../heap/chunk.js";
import type { Duty, Goal, State } from "../heap/state.js";
import { cellResource } from "../report/resources.js";
import { under, type Context } from "../values/context.js";
import { emptyViews } from "../values/views.js";
import { THREAD, contractDuties } from "./bodies.js";
import { withAnyContent } from "./crashes.js";
import { Footprint, UNTOUCHED } from "./footprints.js";

/** A thread's part of the crash condition. */
export interface CrashShare {
  /** What the thread must keep at every step. */
  duties: Duty[];
  /** Gives what the parent may therefore count on. */
  give: (state: State, guard: Term) => void;
}

/** As the thread states it; or else, the conjuncts that are about its cells alone, and that it keeps the rest of those that matter. */
export function crashShare(
  parent: State,
  child: State,
  thread: Thread,
  context: Context,
  others: readonly Chunk[],
): CrashShare {
  const { contract, span } = thread;
  if (contract.crash.length > 0) {
    const give = (state: State, guard: Term): void => {
      state.advance();
      produceAll(state, contract.crash, under(state.refresh(context), guard));
    };
    return { duties: contractDuties({ name: THREAD, nameSpan: span, contract }, context), give };
  }
  const owned = child.heap.filter(({ kind }) => !kind.knowledge);
  const everything = [...owned, ...others];
  const { conjuncts, covered } = ownConjuncts(parent, owned, everything);
  const matters = footprintOfDuties(parent, everything);
  const cells = owned
    .filter((chunk) => !covered.has(chunk) && cellResource(chunk) && matters(chunk))
    .map(havocked);
  const holder = child.copy();
  holder.heap = cells;
  const keep = crashImage(holder).heap.filter(({ kind }) => !kind.knowledge);
  const give = (state: State, guard: Term): void => {
    for (const cell of cells) receive(state, guarded(cell, guard));
    for (const { expr, context: own } of conjuncts) {
      const inner = { ...own, views: emptyViews(state.session.catalog) };
      const chunk = makeChunk(plainKind("after crash", "<PC>"), [], under(state.context(), guard));
      state.heap = [...state.heap, { ...chunk, payload: { kind: "afterCrash", body: expr, context: inner } }];
    }
  };
  const duty: Duty = {
    name: "this thread's part of the crash condition",
    rule: "HTC-ATOMIC",
    span,
    after: conjuncts,
    keep,
  };
  return { duties: conjuncts.length + keep.length > 0 ? [duty] : [], give };
}

function havocked(chunk: Chunk): Chunk {
  const { index } = chunk;
  const unknown = (label: string, sort: Sort): Term =>
    index ? node(makeFn("declared", label, [index.sort], sort), [index]) : constant(label, sort);
  return withAnyContent(chunk, unknown);
}

function footprintOfDuties(state: State, heap: readonly Chunk[]): (chunk: Chunk) => boolean {
  const { own, borrowed } = state.frame.duties;
  const footprint = new Footprint();
  for (const { expr, context } of [
    ...borrowed,
    ...own.flatMap(({ before = [], after = [] }) => [...before, ...after]),
  ])
    footprint.add(expr, context);
  for (const { recover } of own) footprint.add([recover?.body, recover?.contract], state.context());
  footprint.close(heap, state.context());
  const kept = own.flatMap(({ keep = [] }) => keep.map(({ args }) => args[0]));
  return (chunk) => footprint.levelOf(chunk) !== UNTOUCHED || kept.includes(chunk.args[0]);
}

/** The conjuncts of the parent's one duty that speak of `owned` alone, and the chunks that they speak of. */
function ownConjuncts(
  parent: State,
  owned: readonly Chunk[],
  everything: readonly Chunk[],
): { conjuncts: Goal[]; covered: Set<Chunk> } {
  const {
    own: [duty, another],
    borrowed,
  } = parent.frame.duties;
  if (!duty || another || borrowed.length > 0 || duty.unknowns?.length)
    return { conjuncts: [], covered: new Set() };
  const underCrash = (duty.before ?? [])
    .flatMap(flatten)
    .flatMap(({ expr, context }) =>
      expr.kind === "modal" && expr.name === "PC" ? [{ expr: expr.body, context }] : [],
    );
  const all = [...underCrash, ...(duty.after ?? [])].flatMap(flatten).map((goal) => {
    const footprint = new Footprint().add(goal.expr, goal.context).close(everything, goal.context);
    return { goal, chunks: everything.filter((chunk) => footprint.levelOf(chunk) !== UNTOUCHED) };
  });
  const shared = all
    .filter(({ chunks }) => !chunks.every((chunk) => owned.includes(chunk)))
    .flatMap(({ chunks }) => chunks);
  const mine = all.filter(
    ({ chunks }) => chunks.length > 0 && !chunks.some((chunk) => shared.includes(chunk)),
  );
  return { conjuncts: mine.map(({ goal }) => goal), covered: new Set(mine.flatMap(({ chunks }) => chunks)) };
}

/** Splits at `**`, and looks through the user's predicates. */
function flatten(goal: Goal): Goal[] {
  const { expr, context } = goal;
  const isOpen =
    expr.kind === "star" ||
    (expr.kind === "pred" && !context.session.catalog.isInTable(context.session.catalog.pred(expr.id).span));
  const form = isOpen ? formOf(goal) : undefined;
  return form?.form === "all" ? form.goals.flatMap(flatten) : [goal];
}
