// Where in a range a resource is, when its key does not show the index: `c` in `forall i :: s[i] |-> _`.
import { equal } from "../../smt/equality.js";
import { factsSince } from "../../smt/facts.js";
import { FALSE, and, implies } from "../../smt/logic.js";
import { INT, substitute, walk, type Term } from "../../smt/term.js";
import { roleOf, type Chunk } from "../assertions/chunk.js";
import { positionOf } from "../assertions/indexing.js";
import type { Store } from "../kernel/store.js";

const MOST_TRIED = 8;

/** An index at which the resource of `range` is that of `other`. */
export function findPosition(store: Store, range: Chunk, other: Chunk): Term | undefined {
  const { index } = range;
  const spelled = positionOf(range, other);
  if (spelled || !index) return spelled;
  // Many pieces of ghost state may have one name, and are then told apart by their elements.
  const telling = range.args.findIndex(
    (arg, i) => roleOf(range.kind, i) !== "agree" && arg.variables.includes(index),
  );
  const [key, target] = [range.args[telling], other.args[telling]];
  if (!key || !target || target.hasHoles || key.hasHoles) return undefined;
  const inHand = (position: Term): Term =>
    and(substitute(range.guard, index, position), equal(substitute(key, index, position), target));
  const values = valuesSeen(store, index, key, range, other).filter((position) => inHand(position) !== FALSE);
  const named = values.find((position) => substitute(key, index, position) === target);
  const isThere = (position: Term): boolean =>
    store.proves(implies(other.guard, equal(substitute(key, index, position), target)));
  return named ?? values.slice(0, MOST_TRIED).find(isThere);
}

/** The values that the facts have in the place of the index, newest first. */
function valuesSeen({ facts, path }: Store, index: Term, key: Term, range: Chunk, other: Chunk): Term[] {
  const uses: Term[] = [];
  walk(key, (part) => {
    if (part.args.includes(index)) uses.push(part);
    return part.variables.includes(index);
  });
  const [found, seen] = [new Set<Term>(), new Set<Term>()];
  const visit = (part: Term): boolean => {
    // There are too many integers to try them all, but few nodes.
    const values =
      index.sort === INT
        ? uses.flatMap(({ fn, args }) => (fn === part.fn ? (part.args[args.indexOf(index)] ?? []) : []))
        : part.sort === index.sort
          ? [part]
          : [];
    for (const value of values)
      if (!value.hasHoles && value.variables.every((one) => one === other.index)) found.add(value);
    return true;
  };
  for (const term of [
    ...other.args,
    other.guard,
    range.guard,
    path,
    ...factsSince(facts, undefined).reverse(),
  ])
    walk(term, visit, seen);
  return [...found];
}
