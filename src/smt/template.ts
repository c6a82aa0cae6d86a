// How variables are bound. What binds a variable is a symbol that holds a template, applied to the parts of its body
// that do not mention the variable: `forall i :: f(i) < n + 1` is Q(n + 1), where Q holds `f(#0) < #1`.
// So no bound variable occurs in any term's arguments, and no substitution can capture one or let one escape.
import { apply, makeFn, node, once, type Fn, type Sort, type Term } from "./term.js";

export interface Template {
  /** Equal for templates that differ only in the names of their variables. */
  key: string;
  /** The bodies, with `values` for the variables and `args` for the parts that were taken out. Simplified. */
  instantiate(values: readonly Term[], args: readonly Term[]): Term[];
  /** The same, with nothing simplified. */
  spellOut(values: readonly Term[], args: readonly Term[]): Term[];
}

const slot = (position: number, sort: Sort): Term =>
  once(["slot", position, sort.name], () => node(makeFn("variable", "slot", [], sort), []));

/** Copies terms from the top down; `leaf` may answer for a subterm, which ends the descent. */
function copy(
  terms: readonly Term[],
  leaf: (term: Term) => Term | undefined,
  build: (fn: Fn, args: readonly Term[]) => Term,
): Term[] {
  const done = new Map<Term, Term>();
  const visit = (term: Term): Term => {
    const result = done.get(term) ?? leaf(term) ?? build(term.fn, term.args.map(visit));
    done.set(term, result);
    return result;
  };
  return terms.map(visit);
}

/** Nothing can be substituted into it. */
export const isGround = (term: Term): boolean => term.variables.length === 0 && !term.hasHoles;

/**
 * Splits `bodies` into a template over `variables`, and the largest parts that mention none of them.
 * With `keepGround`, the ground parts stay in the template.
 */
export function abstract(
  variables: readonly Term[],
  bodies: readonly Term[],
  keepGround = false,
): { template: Template; args: Term[] } {
  if (variables.some((v, i) => v.fn.kind !== "variable" || variables.indexOf(v) !== i))
    throw new Error("only distinct variables can be bound");
  const taken = [...variables];
  const takeOut = (part: Term): Term | undefined => {
    if (variables.includes(part)) return slot(variables.indexOf(part), part.sort);
    if (keepGround && isGround(part)) return part;
    return part.variables.some((v) => variables.includes(v))
      ? undefined
      : slot(taken.push(part) - 1, part.sort);
  };
  const shapes = copy(bodies, takeOut, node);
  const slots = taken.map((part, position) => slot(position, part.sort));
  const fill =
    (build: (fn: Fn, args: readonly Term[]) => Term): Template["instantiate"] =>
    (values, args) => {
      const given = [...values, ...args];
      if (given.length !== slots.length || slots.some(({ sort }, i) => sort !== given[i]?.sort))
        throw new Error("a template was filled with terms of the wrong sorts");
      const filling = new Map(slots.map((one, i) => [one, given[i]]));
      return copy(shapes, (part) => (isGround(part) ? part : filling.get(part)), build);
    };
  const ids = (terms: readonly Term[]): string => terms.map(({ id }) => id).join();
  const key = `${ids(slots.slice(0, variables.length))}:${ids(shapes)}`;
  return {
    template: { key, instantiate: fill(apply), spellOut: fill(node) },
    args: taken.slice(variables.length),
  };
}
