// A recursive function has several symbols, all equal: each may be unfolded once more than the next. The calls in an
// unfolding have less fuel than those in a user's quantifier, and so would not trigger it. So a quantifier that is
// assumed is also stated of the symbols with no fuel, which every call comes down to, and which unfold no further.
import { symbolsOf } from "./mentions.js";
import { openQuantifier, requantify, type Opened } from "./quantifiers.js";
import { node, once, type Fn, type Term } from "./term.js";
import { triggersOf } from "./triggers.js";

const emptied = (): Map<Fn, Fn> => once("without fuel", () => new Map<Fn, Fn>());

/** Notes that `fn` equals `spent` everywhere, by its axioms. */
export function recordFuel(fn: Fn, spent: Fn): void {
  emptied().set(fn, spent);
}

export const mayHaveFuel = (): boolean => emptied().size > 0;

const hasFuel = (term: Term): boolean => [...symbolsOf(term)].some((fn) => emptied().has(fn));

function withoutFuel(root: Term, done = new Map<Term, Term>()): Term {
  const visit = (term: Term): Term => withoutFuel(term, done);
  let result = done.get(root);
  if (result) return result;
  if (root.fn.kind === "binder") {
    const opened = openQuantifier(root);
    const triggers = opened.triggers.map((group) => group.map(visit));
    result = requantify(root, { ...opened, body: visit(opened.body), triggers });
  } else if (root.variables.length === 0) result = root;
  else result = node(emptied().get(root.fn) ?? root.fn, root.args.map(visit));
  done.set(root, result);
  return result;
}

/** The quantifier once more, of the symbols with no fuel, if its triggers have any. */
export function forSpentFuel(quantifier: Term, opened: Opened): Term[] {
  return triggersOf(opened).flat().some(hasFuel) ? [withoutFuel(quantifier)] : [];
}
