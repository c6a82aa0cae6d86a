// What a term mentions, under its binders too.
import { walk, type Fn, type Term } from "./term.js";

interface Mentions {
  leaves: Set<Term>;
  symbols: Set<Fn>;
}

// Only terms that were asked about are kept: a set for each subterm would take quadratic memory.
const asked = new WeakMap<Term, Mentions>();

function mentions(term: Term): Mentions {
  const known = asked.get(term);
  if (known) return known;
  const found: Mentions = { leaves: new Set(), symbols: new Set() };
  const addLeaf = (leaf: Term): void => {
    if (leaf.fn.kind !== "variable" || term.variables.includes(leaf)) found.leaves.add(leaf);
  };
  walk(term, (part) => {
    const earlier = asked.get(part);
    earlier?.leaves.forEach(addLeaf);
    earlier?.symbols.forEach((fn) => found.symbols.add(fn));
    const { kind } = part.fn;
    if (kind === "declared") found.symbols.add(part.fn);
    if (part.args.length === 0 && (kind === "declared" || kind === "variable" || kind === "hole"))
      addLeaf(part);
    return !earlier;
  });
  asked.set(term, found);
  return found;
}

/** The constants, holes and unbound variables of a term. */
export const freeVariables = (term: Term): ReadonlySet<Term> => mentions(term).leaves;

/** The declared symbols of a term: its constants, and its functions, such as a value that differs by index. */
export const symbolsOf = (term: Term): ReadonlySet<Fn> => mentions(term).symbols;
