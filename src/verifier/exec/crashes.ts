import type { Label } from "../../diagnostics/diagnostic.js";
import { TRUE, and, implies } from "../../smt/logic.js";
import { factsSince } from "../../smt/facts.js";
import { hole, once, substitute, variable, type Term } from "../../smt/term.js";
import { addOutermost, crashImage, settledGoals, showIn } from "../assertions/after-crash.js";
import { Attempt, mark } from "../assertions/attempt.js";
import { solve } from "../assertions/consume.js";
import { shift } from "../assertions/forms.js";
import { forEveryIndex } from "../assertions/iteration.js";
import { find } from "../assertions/search.js";
import { mapTerms, roleOf, type Chunk } from "../heap/chunk.js";
import { isCrashSafe } from "../heap/merge.js";
import type { Duty, Goal, State } from "../heap/state.js";
import { discharge, tentatively, type Claim } from "../report/discharge.js";
import { cellResource } from "../report/resources.js";
import { useBuiltin } from "../rules/interpret.js";
import { isHigherOrder } from "../values/sorts.js";
import { Footprint, UNTOUCHED } from "./footprints.js";
import { runRecovery } from "./recovery.js";

/** Resources that a step left alone still show what they showed before it. */
export function afterStep(state: State, point: Label): void {
  if (!isCrashSafe(state)) checkCrash(state, point);
}

/** Shows every duty of the running code for a crash in this state. */
export function checkCrash(state: State, point: Label, isStart = false): void {
  const { own, borrowed } = state.frame.duties;
  state.crashSafe = state.heap;
  if (state.isDead || own.length + borrowed.length === 0) return;
  useBuiltin(state, "HTC-ATOMIC", point.span);
  // Once a duty has failed it would fail at every later step too, to no one's benefit.
  const failed = once("failed duties", () => new Set<Duty | Goal | undefined>());
  const alone: Duty = { name: "the crash condition of an open block", rule: "HTC-ATOMIC", span: point.span };
  for (const duty of own.length > 0 ? own : [alone]) {
    const key = duty === alone ? borrowed[0] : duty;
    if (failed.has(key)) continue;
    const shown = showFromNamedCells(state, duty, point) ?? showDuty(state.copy(), duty, point, isStart);
    if (!shown) failed.add(key);
    else if (state.path !== TRUE) keepAsLemmas(state, shown);
  }
}

/** Tries a lone crash condition without the cells that it does not lead to, so that writing those needs no check. */
function showFromNamedCells(state: State, duty: Duty, point: Label): Claim[] | undefined {
  const { own, borrowed } = state.frame.duties;
  if (!duty.before || duty.keep || own.length + borrowed.length > 1) return undefined;
  const footprint = new Footprint();
  for (const { expr, context } of duty.before) footprint.add(expr, context);
  footprint.close(state.heap, state.context());
  const narrow = state.copy();
  narrow.heap = state.heap.filter(
    (chunk) => !cellResource(chunk)?.value || footprint.levelOf(chunk) !== UNTOUCHED,
  );
  const { heap } = narrow;
  if (heap.length === state.heap.length) return undefined;
  const outcome = tentatively(narrow, (copy) => showDuty(copy, duty, point, false));
  const shown = "value" in outcome ? outcome.value : undefined;
  if (shown) state.crashSafe = heap;
  return shown;
}

/**
 * A later check covers the crashes of this branch again, and would work them out anew. The lemmas follow from
 * the facts, so they add only speed; a quantifier would cost more than it saves.
 */
function keepAsLemmas(state: State, claims: readonly Claim[]): void {
  for (const scene of new Set(claims.flatMap(({ shownIn }) => shownIn ?? []))) {
    const shown = claims.filter(({ shownIn }) => shownIn === scene).map(({ formula }) => formula);
    const lemma = implies(and(...factsSince(scene.facts, state.facts), scene.path), and(...shown));
    if (!lemma.hasQuantifier) state.assume(lemma);
  }
}

/** Gives the claims that were shown, or nothing if one failed. */
function showDuty(state: State, duty: Duty, point: Label, isStart: boolean): Claim[] | undefined {
  const { borrowed, outermost } = state.frame.duties;
  useBuiltin(state, duty.rule, duty.span);
  for (const { payload, guard } of state.heap) if (payload?.kind === "thread") payload.give(state, guard);
  const since = mark();
  const attempt = new Attempt(state, { final: true });
  const putOff = (goals: readonly Goal[]): Goal[] => {
    const mentioned: Chunk[] = [];
    solve(
      attempt,
      goals.map(({ expr, context }) => ({ expr, context: { ...state.refresh(context), mentioned } })),
    );
    return settledGoals(attempt);
  };
  const [inner, outer] = [putOff(borrowed), putOff(duty.before ?? [])];
  attempt.close(since);
  const needsImage = inner.length + outer.length > 0 || duty.after || duty.keep || duty.recover;
  const after = needsImage ? crashImage(state) : undefined;
  if (after) {
    after.assume(shift({ name: "PC", typeArgs: [], args: [] }, state.context()).condition);
    // What an open block owes comes first: a promise of the same resource must not help to keep it.
    if (inner.length > 0) attempt.claims.push(...showIn(after, attempt, inner).claims);
    if (outermost) addOutermost(state, after);
    attempt.claims.push(...showIn(after, attempt, outer, (post) => showAfter(post, duty)).claims);
  }
  const site = {
    code: "crash.failed",
    subject: duty.name,
    span: point.span,
    rule: duty.rule,
    atConjunct: isStart,
    point,
  };
  const shown =
    (attempt.claims.length === 0 && duty.recover !== undefined) || discharge(state, site, attempt.claims);
  if (shown && after && duty.recover) runRecovery(after, duty.recover, point);
  return shown ? attempt.claims : undefined;
}

function showAfter(attempt: Attempt, { after = [], unknowns = [], keep = [] }: Duty): void {
  const { state } = attempt;
  const [first] = after;
  const shared = first && unknowns.length > 0 ? attempt.withHoles(first.context, unknowns) : undefined;
  const mentioned: Chunk[] = [];
  solve(
    attempt,
    after.map(({ expr, context }) => ({ expr, context: { ...state.refresh(shared ?? context), mentioned } })),
  );
  for (const chunk of keep) takeAgain(attempt, withAnyContent(chunk, hole));
}

/** The same resource, whatever it holds. */
export function withAnyContent(chunk: Chunk, unknown: (label: string, sort: Term["sort"]) => Term): Chunk {
  const isContent = (arg: Term, i: number): boolean =>
    roleOf(chunk.kind, i) === "agree" && !isHigherOrder(arg.sort);
  return {
    ...chunk,
    args: chunk.args.map((arg, i) => (isContent(arg, i) ? unknown("content", arg.sort) : arg)),
  };
}

/** Takes a resource that was in hand at some other time. */
export function takeAgain(attempt: Attempt, held: Chunk): void {
  const old = held.index;
  const index = old && variable("i", old.sort);
  const chunk = old && index ? { ...mapTerms(held, (term) => substitute(term, old, index)), index } : held;
  const context = { ...attempt.state.context(), guard: chunk.guard, index };
  const take = (): void =>
    find(attempt, { chunk: { ...chunk, contents: undefined, origins: undefined }, filter: TRUE }, context);
  if (index) forEveryIndex(attempt, context, take);
  else take();
}
