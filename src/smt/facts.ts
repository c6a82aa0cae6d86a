import { TRUE } from "./logic.js";
import type { Fn, Term } from "./term.js";

export interface Assumption {
  fact: Term;
  /** It serves only to define these symbols, so the solver gets it once something else has named them all. */
  defines: readonly Fn[];
}

/** An immutable list of assumptions, newest first. Lists with a common tail share the solver's work. */
export type Facts = (Assumption & { rest: Facts; size: number; hasQuantifier: boolean }) | undefined;

export function addFact(rest: Facts, fact: Term, defines: readonly Fn[] = []): Facts {
  const hasQuantifier = fact.hasQuantifier || (rest?.hasQuantifier ?? false);
  return fact === TRUE ? rest : { fact, defines, rest, size: (rest?.size ?? 0) + 1, hasQuantifier };
}

/** What `facts` has on top of `base`, oldest first. */
export function assumptionsSince(facts: Facts, base: Facts): Assumption[] {
  const found: Assumption[] = [];
  for (let at = facts; at && at !== base; at = at.rest) found.push(at);
  return found.reverse();
}

export function factsSince(facts: Facts, base: Facts): Term[] {
  return assumptionsSince(facts, base).map(({ fact }) => fact);
}

export function extendsFacts(facts: Facts, base: Facts): boolean {
  let at = facts;
  while (at && at.size > (base?.size ?? 0)) at = at.rest;
  return at === base;
}

export function commonTail(first: Facts, second: Facts): Facts {
  let [a, b] = [first, second];
  while (a && b && a !== b) [a, b] = a.size > b.size ? [a.rest, b] : [a, b.rest];
  return a && b;
}
