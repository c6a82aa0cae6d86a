// Adds an assertion to a store, and opens what is already there. Nothing here is chosen.
import { add, atMost, less, real } from "../../smt/arithmetic.js";
import { allEqual, equal } from "../../smt/equality.js";
import { FALSE, TRUE, and, implies, ite, not } from "../../smt/logic.js";
import { argument, once, variable } from "../../smt/term.js";
import { BOOL } from "../../typed/types.js";
import { algebraOf, isComposed } from "../assertions/algebra.js";
import {
  afterCrashChunk,
  guarded,
  instanceAt,
  likeliest,
  newChunkId,
  roleOf,
  whole,
  type Chunk,
} from "../assertions/chunk.js";
import { atEvery, bodyOf, formOf, isFoldable, type Clause, type Goal } from "../assertions/forms.js";
import { overlaps, type Overlap } from "../assertions/indexing.js";
import { admitted, instancesOf, lawsFor, type Instance, type Law } from "../assertions/laws.js";
import { bind, invent, inventFor, under, type Condition } from "../values/context.js";
import { viewsIncluded } from "../values/views.js";
import type { Claim } from "./ledger.js";
import { below, type Pick } from "./plan.js";
import { isInScope, valuesFor } from "./scope.js";
import type { Store } from "./store.js";

interface Production {
  /** Names the chunks and the witnesses. Opening a chunk gives the same ones each time, so a plan can speak of them. */
  id?: string;
  /** Recursive predicates are not looked into. */
  isShallow?: boolean;
  /** Receives what must hold for the assertion to make sense. */
  claims?: Claim[];
}

export function produce(
  store: Store,
  assertion: Goal,
  { id = newChunkId(), isShallow, claims }: Production = {},
): void {
  const visit = (goal: Goal, address: string, named: Chunk[]): void => {
    if (goal.context.guard === FALSE) return;
    const conditions: Condition[] | undefined = claims && [];
    const form = formOf(goal, conditions);
    for (const condition of conditions ?? []) claims?.push({ ...condition, facts: store.facts });
    const { context } = form;
    const fixed = <T>(part: string | number, make: () => T): T =>
      once(["made at", address, part, context.index?.id], make);
    switch (form.form) {
      case "all":
        if (form.inlined) store.inlined = { ...form.inlined, earlier: store.inlined };
        return form.goals.forEach((part, i) => visit(part, below(address, i), form.isApart ? [] : named));
      case "cases":
        return form.cases.forEach(({ key, goal: part }) => visit(part, below(address, key), named));
      case "fact":
        return store.assume(form.fact, context);
      case "exists": {
        const witnesses = fixed("witnesses", () => form.locals.map((local) => inventFor(context, local)));
        return visit(form.body(bind(context, form.locals, witnesses)), below(address, 0), named);
      }
      case "forall": {
        const { fn, sort } = form.index(0);
        return visit(
          atEvery(
            form,
            fixed("index", () => variable(fn.label, sort)),
          ),
          below(address, 0),
          named,
        );
      }
      case "either": {
        store.session.choicesProduced++;
        let rest = context;
        return form.options.forEach((expr, i) => {
          const chosen =
            i === form.options.length - 1 ? TRUE : fixed(i, () => invent(context, "option", BOOL));
          visit({ expr, context: under(rest, chosen) }, below(address, i), named);
          rest = under(rest, not(chosen));
        });
      }
      case "chunk":
        store.assume(form.filter, context);
        named.push(form.chunk);
        return receive(store, { ...form.chunk, id: address }, isShallow);
      case "mention":
        for (const { other, same } of overlaps(likeliest(named, form.chunk), form.chunk))
          store.assume(implies(same, allEqual(form.chunk.args, other.args)), context);
        return;
      case "afterCrash":
        store.heap = [...store.heap, { ...afterCrashChunk(form.body, context), id: address }];
        return;
      case "spec":
        store.heap = [...store.heap, { ...form.chunk, id: address }];
    }
  };
  visit(assertion, id, []);
}

/** Takes a chunk in, with all that follows from having it. */
export function receive(store: Store, chunk: Chunk, isShallow = false): void {
  const needsContents = !isShallow && !chunk.contents && isFoldable(chunk, store.context());
  const held = needsContents ? { ...chunk, contents: peek(store, chunk) } : chunk;
  if (!addChunk(store, held)) return;
  for (const law of lawsFor(store.session, "fact")) {
    if (law.afterCrash && !store.justCrashed) continue;
    for (const { context } of instancesIn(store, law, held))
      if (admitted(store.session, law)) produce(store, { expr: law.right, context });
  }
}

/** The plan names this chunk, so it must bring no witnesses: the plan could have used them before they exist. */
export function receiveConclusion(store: Store, conclusion: Clause, id: string): void {
  const form = formOf(conclusion);
  if (form.form !== "chunk") return;
  store.assume(form.filter, form.context);
  receive(store, { ...form.chunk, id, contents: form.chunk.kind.pred && [] });
}

/** The uses of a law on a chunk. Whatever values the search gives, each is guarded by its fitting the chunks. */
export function instancesIn(store: Store, law: Law, chunk: Chunk, isFirst = false): Instance[] {
  return instancesOf(law, chunk, store, isFirst, (context, unknowns, patterns, terms) => {
    const proposed = store.search.solve(context, unknowns, patterns, terms);
    return proposed && valuesFor(store, context, unknowns, proposed);
  });
}

/** Learns the facts one level inside a recursive predicate, and gives the resources there. */
function peek(store: Store, chunk: Chunk): Chunk[] {
  const scratch = store.copy();
  produce(scratch, bodyOf(chunk, store.context()), { id: below(chunk.id, "in"), isShallow: true });
  store.facts = scratch.facts;
  return scratch.heap.slice(store.heap.length);
}

/** Replaces a folded predicate by what it holds. Knowledge stays, but gives up its contents once only. */
export function unfold(store: Store, chunk: Chunk): void {
  if (!chunk.contents) return;
  store.replace(chunk, ...(chunk.kind.knowledge ? [{ ...chunk, contents: [] }] : []));
  for (const part of chunk.contents)
    receive(store, { ...guarded(part, chunk.guard), origins: chunk.origins });
}

/** The same resource with its contents forgotten, so that they get new witnesses. */
export const anew = (chunk: Chunk): Chunk => ({ ...chunk, id: newChunkId(), contents: undefined });

/**
 * Makes the knowledge of a store that of a second holder. `P |- P ** P` lets each copy of `P` have witnesses of its
 * own, so contents that are not knowledge themselves are not copied.
 */
export function copyKnowledge(store: Store): void {
  for (const chunk of store.heap) {
    const { kind, contents } = chunk;
    if (!kind.knowledge || !contents?.length) continue;
    const isCopied = contents.every((part) => part.kind.knowledge);
    const copies = contents.map((part) => ({ ...part, id: newChunkId() }));
    store.replace(chunk, ...(isCopied ? [{ ...chunk, contents: copies }] : []));
    if (!isCopied) receive(store, anew(chunk));
  }
}

export function pick(store: Store, { chunk: id, position }: Pick): void {
  for (const chunk of store.named(id)) {
    const { index } = chunk;
    if (!index || chunk.payload || !isInScope(store, position, index.sort)) continue;
    if (!chunk.kind.knowledge) store.replace(chunk, guarded(chunk, not(equal(index, position))));
    const isCopy = chunk.kind.knowledge && isFoldable(chunk, store.context());
    const name = isCopy ? newChunkId() : below(id, `at ${position.id}`);
    receive(store, { ...instanceAt(chunk, position), id: name, contents: undefined });
  }
}

/** Puts a chunk in the heap, with what its kind says of it and the others. False if it adds nothing. */
function addChunk(store: Store, chunk: Chunk): boolean {
  const { kind } = chunk;
  if (chunk.guard === FALSE || (kind.knowledge && store.heap.some((held) => subsumes(store, held, chunk))))
    return false;
  const others = kind.bounded || kind.roles.includes("agree") ? overlaps(store.heap, chunk) : [];
  if (kind.bounded && chunk.share === whole()) {
    // What a crash leaves of a range was known to be apart before it. Said again, with the guards that
    // it has now, each array's cells would set off the quantifiers of every other array.
    const isNews = ({ other }: Overlap): boolean => !(store.justCrashed && other.origins && chunk.index);
    store.assume(and(...others.filter(isNews).map(({ same }) => not(same))), chunk);
  } else {
    for (const { other, same } of others) {
      const agreed = chunk.args.map((arg, i) =>
        roleOf(kind, i) === "agree" ? equal(arg, argument(other, i)) : TRUE,
      );
      store.assume(implies(same, and(...agreed)), chunk);
    }
    const shares = others.map(({ other, same }) => ite(same, other.share, real(0)));
    if (kind.bounded)
      store.assume(and(less(real(0), chunk.share), atMost(shares.reduce(add, chunk.share), whole())), chunk);
  }
  if (kind.roles.includes("composed")) {
    const algebra = algebraOf(store.context(), kind);
    // A range may hold many parts under one name, so only the single parts are counted with it.
    const parts = [...overlaps(store.heap.filter(isComposed), chunk), { other: chunk, same: TRUE }];
    store.assume(algebra.valid(algebra.total(parts)), chunk);
  }
  store.heap = [...store.heap, chunk];
  return true;
}

function subsumes(store: Store, held: Chunk, chunk: Chunk): boolean {
  if (held.kind !== chunk.kind || held.payload || held.index || chunk.index) return false;
  if (!held.args.every((arg, i) => arg === chunk.args[i])) return false;
  return (
    implies(chunk.guard, and(held.guard, viewsIncluded(store.session.catalog, held.views, chunk.views))) ===
    TRUE
  );
}
