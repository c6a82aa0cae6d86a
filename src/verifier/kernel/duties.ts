// What the running code must leave at every crash, and the claims that show it for a crash in one store.
import type { Span } from "../../diagnostics/diagnostic.js";
import { factsSince } from "../../smt/facts.js";
import { and, implies } from "../../smt/logic.js";
import type { Local } from "../../typed/expr.js";
import type { FunctionDecl } from "../../typed/program.js";
import { afterCrashChunk, guarded, type Chunk } from "../assertions/chunk.js";
import { allOf, shift, someOf, type Clause, type Goal } from "../assertions/forms.js";
import { heldGoal } from "../assertions/held.js";
import { under } from "../values/context.js";
import { emptyViews } from "../values/views.js";
import { consumeAfterCrash, consumeUntilCrash, requestFor } from "./consume.js";
import { applyCrashLaws, crashImage } from "./crash-image.js";
import { Ledger, type Claim } from "./ledger.js";
import { produce, receive } from "./produce.js";
import type { Store } from "./store.js";

/** One thing that every crash must leave. */
export interface Duty {
  /** For messages: "the crash condition of `f`". */
  name: string;
  rule: string;
  span: Span;
  /** To hold just before the crash. */
  before?: Clause[];
  /** To hold just after it, for some values of `unknowns`. */
  after?: Clause[];
  unknowns?: Local[];
  /** Cells that must still be owned just after it, whatever they hold. */
  keep?: Chunk[];
  /** A recovery with no precondition, which must run safely from what is left. */
  recover?: FunctionDecl;
}

export interface Duties {
  /** Each is shown on its own. */
  own: readonly Duty[];
  /** Those of the `open` blocks around here, shown beside each of the others. */
  borrowed: readonly Clause[];
  /** These are the duties of the whole program. */
  outermost: boolean;
}

/** Uses up `store`. Gives the claims, and the store after the crash if the duty speaks of it. */
export function dutyClaims(
  store: Store,
  { borrowed, outermost }: Duties,
  duty: Duty,
): { claims: Claim[]; after?: Store } {
  for (const chunk of store.heap) addThreadShare(store, chunk);
  const claims: Claim[] = [];
  const refreshed = (at: Store, clauses: readonly Clause[]): Clause[] =>
    clauses.map(({ expr, context }) => ({ expr, context: at.refresh(context) }));
  const untilCrash = (clauses: readonly Clause[] = []): Goal[] => {
    if (clauses.length === 0) return [];
    const result = consumeUntilCrash(store, requestFor(allOf(refreshed(store, clauses), store.context())));
    claims.push(...result.claims);
    return result.afterCrash;
  };
  const [lent, own] = [untilCrash(borrowed), untilCrash(duty.before)];
  if (lent.length + own.length === 0 && !duty.after && !duty.keep && !duty.recover) return { claims };
  const after = crashImage(store);
  after.assume(shift({ name: "PC", typeArgs: [], args: [] }, store.context()).condition);
  const show = (goals: Goal[], isLast: boolean): void => {
    if (goals.length === 0) return;
    claims.push(
      ...consumeAfterCrash(after, requestFor(allOf(goals, after.context(), true), { isLast })).claims,
    );
  };
  // What an open block owes comes first: a promise of the same resource must not help to keep it.
  show(lent, false);
  if (outermost) applyCrashLaws(store, after, true);
  const stated = refreshed(after, duty.after ?? []);
  const [first] = stated;
  const exprs = stated.map(({ expr }) => expr);
  const wanted = first
    ? [duty.unknowns?.length ? someOf(duty.unknowns, exprs, first.context) : allOf(stated, after.context())]
    : [];
  const kept = (duty.keep ?? []).map((chunk) => heldGoal(chunk, after.context(), true));
  show([...own, ...wanted, ...kept], !duty.recover);
  return { claims, after };
}

/** Adds what a running thread is proved to keep at each of its steps. */
function addThreadShare(store: Store, { payload, guard }: Chunk): void {
  if (payload?.kind !== "thread") return;
  const { stated, cells, afterCrash } = payload.share;
  if (stated.length > 0) store.advance();
  const clauses = stated.map(({ expr, context }) => ({
    expr,
    context: under(store.refresh(context), guard),
  }));
  produce(store, allOf(clauses, store.context()));
  for (const cell of cells) receive(store, guarded(cell, guard));
  const views = emptyViews(store.session.catalog);
  store.heap = [
    ...store.heap,
    ...afterCrash.map(({ expr, context }) => afterCrashChunk(expr, { ...context, views, guard })),
  ];
}

/**
 * A later check covers the crashes so far again, and would work them out anew. These lemmas were just shown, so they
 * add only speed; a quantifier would cost more than it saves.
 */
export function keepAsLemmas(store: Store, shown: Ledger["shown"]): void {
  const lemmas = shown.map(({ facts, goal }) => implies(and(...factsSince(facts, store.facts)), goal));
  for (const lemma of lemmas) if (!lemma.hasQuantifier) store.assume(lemma);
}
