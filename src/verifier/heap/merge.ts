import { FALSE, TRUE, and, ite, not, or } from "../../smt/logic.js";
import { BOOL, argument, type Term } from "../../smt/term.js";
import { isIncluded, viewOf, type Views } from "../values/views.js";
import { guarded, type Chunk } from "./chunk.js";
import type { Exit, State } from "./state.js";

/** Runs both sides of a choice and joins them, so that n choices in a row do not make 2ⁿ paths. */
export function branch(
  state: State,
  test: Term,
  yes: (state: State) => Term,
  no: (state: State) => Term,
): Term {
  const [yesPath, noPath] = [and(state.path, test), and(state.path, not(test))];
  if (noPath === FALSE) return yes(state);
  if (yesPath === FALSE) return no(state);
  const [first, second] = [state.copy(), state.copy()];
  first.path = yesPath;
  const firstValue = yes(first);
  second.path = noPath;
  second.facts = first.facts;
  const secondValue = no(second);
  const path = first.path === yesPath && second.path === noPath ? state.path : or(first.path, second.path);
  const joined = joinTwo(test, { state: first, value: firstValue }, { state: second, value: secondValue });
  const { facts } = second;
  state.become(joined.state);
  Object.assign(state, { path, facts });
  return joined.value;
}

/** Joins the path of `state` with those that left early. `state` has the facts of them all. */
export function rejoin(state: State, value: Term, exits: readonly Exit[]): Term {
  const { facts, frame } = state;
  let joined: Exit = { state: state.copy(), value };
  for (const exit of exits) {
    const path = or(exit.state.path, joined.state.path);
    joined = joinTwo(exit.state.path, exit, joined);
    joined.state.path = path;
  }
  state.become(joined.state);
  Object.assign(state, { facts, frame });
  return joined.value;
}

function joinTwo(test: Term, yes: Exit, no: Exit): Exit {
  const [a, b] = [yes.state, no.state];
  if (a.isDead || b.isDead) return a.isDead ? { ...no, state: b.copy() } : { ...yes, state: a.copy() };
  const state = b.copy();
  state.views = new Map([...a.views].map(([name, view]) => [name, ite(test, view, viewOf(b.views, name))]));
  state.locals = new Map(
    [...a.locals].flatMap(([id, binding]) => {
      const other = b.locals.get(id);
      return other ? [[id, { ...binding, term: ite(test, binding.term, other.term) }] as const] : [];
    }),
  );
  state.heap = joinHeaps(test, a, b, state.views);
  state.crashSafe = isCrashSafe(a) && isCrashSafe(b) ? state.heap : undefined;
  state.buffered = [...new Set([...a.buffered, ...b.buffered])];
  state.atomicSteps = Math.max(a.atomicSteps, b.atomicSteps);
  return { state, value: ite(test, yes.value, no.value) };
}

/** Whether the state still has all the resources with which its duties were last shown. */
export function isCrashSafe({ crashSafe, heap }: State): boolean {
  if (crashSafe === heap) return true;
  const held = new Set(heap);
  return crashSafe?.every((chunk) => chunk.kind.knowledge || held.has(chunk)) ?? false;
}

function joinHeaps(test: Term, a: State, b: State, views: Views): Chunk[] {
  const [inFirst, inSecond] = [new Set(a.heap), new Set(b.heap)];
  const unpaired = b.heap.filter((chunk) => !inFirst.has(chunk));
  const lift = (chunk: Chunk, own: Views): Chunk => liftViews(chunk, own, views);
  const joined = a.heap.map((chunk) => {
    if (inSecond.has(chunk)) return chunk;
    const position = unpaired.findIndex((other) => canPair(chunk, other));
    const [other] = position < 0 ? [] : unpaired.splice(position, 1);
    return other
      ? pair(test, lift(chunk, a.views), lift(other, b.views))
      : guarded(lift(chunk, a.views), test);
  });
  return [...joined, ...unpaired.map((chunk) => guarded(lift(chunk, b.views), not(test)))];
}

/** What a thread has seen at `earlier` it has seen at `later`; saying so keeps later inclusions plain. */
export function liftViews(chunk: Chunk, earlier: Views, later: Views): Chunk {
  const lifted = [...chunk.views].map(([name, view]): [string, Term] => {
    const [before, after] = [viewOf(earlier, name), viewOf(later, name)];
    const isSeen = view.sort !== BOOL && before !== after && isIncluded(view, before, false) === TRUE;
    return [name, isSeen ? after : view];
  });
  return { ...chunk, views: new Map(lifted) };
}

function canPair(a: Chunk, b: Chunk): boolean {
  const alike =
    a.kind === b.kind && a.index === b.index && a.contents === b.contents && a.payload === b.payload;
  return (
    alike &&
    (a.kind.knowledge || a.contents ? a.args.every((arg, i) => arg === b.args[i]) : a.args[0] === b.args[0])
  );
}

function pair(test: Term, a: Chunk, b: Chunk): Chunk {
  return {
    ...a,
    args: a.args.map((arg, i) => ite(test, arg, argument(b, i))),
    share: ite(test, a.share, b.share),
    guard: ite(test, a.guard, b.guard),
    views: new Map([...a.views].map(([name, view]) => [name, ite(test, view, viewOf(b.views, name))])),
  };
}
