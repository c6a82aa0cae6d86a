// Joins the two sides of a choice into one, so that n choices in a row do not make 2ⁿ paths.
import { ite, not } from "../../smt/logic.js";
import { argument, type Term } from "../../smt/term.js";
import { guarded, liftViews, type Chunk } from "../assertions/chunk.js";
import { viewOf, type Views } from "../values/views.js";
import type { Notes } from "./notes.js";
import type { Store } from "./store.js";

const eitherViews = (test: Term, a: Views, b: Views): Views =>
  new Map([...a].map(([name, view]) => [name, ite(test, view, viewOf(b, name))]));

/** The heap and the views of `a` where `test` holds, and of `b` elsewhere. */
export function joinStores(test: Term, a: Store, b: Store): Store {
  const views = eitherViews(test, a.views, b.views);
  const [inFirst, inSecond] = [new Set(a.heap), new Set(b.heap)];
  const unpaired = b.heap.filter((chunk) => !inFirst.has(chunk));
  const lift = (chunk: Chunk, own: Store): Chunk => liftViews(chunk, own.views, views);
  const joined = a.heap.map((chunk) => {
    if (inSecond.has(chunk)) return chunk;
    const position = unpaired.findIndex((other) => canPair(chunk, other));
    const [other] = position < 0 ? [] : unpaired.splice(position, 1);
    return other ? pair(test, lift(chunk, a), lift(other, b)) : guarded(lift(chunk, a), test);
  });
  return b.copy({ views, heap: [...joined, ...unpaired.map((chunk) => guarded(lift(chunk, b), not(test)))] });
}

export function joinNotes(test: Term, a: Notes, b: Notes): Notes {
  const locals = [...a.locals].flatMap(([id, binding]) => {
    const other = b.locals.get(id);
    return other ? [[id, { ...binding, term: ite(test, binding.term, other.term) }] as const] : [];
  });
  return {
    locals: new Map(locals),
    frame: b.frame,
    buffered: [...new Set([...a.buffered, ...b.buffered])],
    atomicSteps: Math.max(a.atomicSteps, b.atomicSteps),
  };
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
    views: eitherViews(test, a.views, b.views),
  };
}
