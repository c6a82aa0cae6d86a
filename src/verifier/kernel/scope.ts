// The one check on every term that the search proposes: it has the right type, and names only what is in scope.
//
// That keeps out holes, bound variables, and an index that a witness must not depend on. It also keeps out the coming
// crash: a choice that depended on it could make ghost state contradict a crash that can happen, and so rule it out.
import { BOOL, type Sort, type Term } from "../../smt/term.js";
import type { Local } from "../../typed/expr.js";
import { standsForView } from "../program/view-use.js";
import { invent, sortIn, typeIn, type Context } from "../values/context.js";
import { isNameable } from "../values/nameable.js";
import { dependsOnCut } from "../values/oracles.js";
import { hasSignature } from "../values/signatures.js";
import type { Store } from "./store.js";

function namesOnly({ variables, hidden }: Store, term: Term, bound: readonly (Term | undefined)[]): boolean {
  const isBound = (one: Term): boolean => bound.includes(one) || variables.includes(one);
  return !term.hasHoles && term.variables.every(isBound) && isNameable(term, hidden);
}

export function isInScope(store: Store, term: Term, sort: Sort, ...bound: (Term | undefined)[]): boolean {
  return term.sort === sort && namesOnly(store, term, bound) && !dependsOnCut(term, store.epoch);
}

export function isValueFor(store: Store, context: Context, local: Local, term: Term): boolean {
  // Such a variable of a table is a view, which is fixed before the crash; only its encoding speaks of the cut.
  if (standsForView(store.session.catalog, local))
    return term.sort === BOOL && namesOnly(store, term, [context.index]);
  const isTyped = isInScope(store, term, sortIn(context, local.type), context.index);
  return isTyped && hasSignature(context, term, typeIn(context, local.type));
}

/** The proposed values. An arbitrary one, which is always allowed, stands in for any that fails the check. */
export function valuesFor(
  store: Store,
  context: Context,
  locals: readonly Local[],
  proposed: readonly Term[] = [],
): Term[] {
  return locals.map((local, i) => {
    const term = proposed[i];
    return term && isValueFor(store, context, local, term) ? term : invent(context, local.name, local.type);
  });
}
