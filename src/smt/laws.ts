// A short way to write the axioms of our own theories.
import { forall } from "./quantifiers.js";
import { variable, type Sort, type Term } from "./term.js";

export interface Law {
  holds: Term;
  /** The alternative triggers: the solver uses the law where it has all the terms of one of them in hand. */
  on: Term[][];
  /** It makes terms that can trigger it again, so the solver should use it late, and only a few times in a row. */
  sparing?: boolean;
}

type Variables<S extends readonly Sort[]> = { [K in keyof S]: Term };

/** A law for all values of these sorts. */
export function law<const S extends readonly Sort[]>(sorts: S, state: (...all: Variables<S>) => Law): Term {
  const variables = sorts.map((sort) => variable("x", sort));
  const { holds, on, sparing } = state(...(variables as Variables<S>));
  return forall(variables, holds, { triggers: on, sparing });
}
