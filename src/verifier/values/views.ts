import { opaqueSort } from "../../smt/datatypes.js";
import { equal } from "../../smt/equality.js";
import { FALSE, TRUE, and, conjuncts, implies, ite, not, or } from "../../smt/logic.js";
import { axiom } from "../../smt/quantifiers.js";
import {
  BOOL,
  argument,
  constant,
  isOp,
  makeFn,
  node,
  once,
  variable,
  type Fn,
  type Sort,
  type Term,
} from "../../smt/term.js";
import type { ViewDecl } from "../../typed/table.js";
import type { Catalog } from "../program/catalog.js";
import { hasViewValues } from "../program/view-use.js";
import { noteViewOfCut } from "./oracles.js";

/** By name. A view of sort Bool says whether the view lies within the cut, so a larger one is stronger. */
export type Views = ReadonlyMap<string, Term>;

export const viewSort = (): Sort => once("views", () => opaqueSort("View"));
export const bottomView = (): Term => once("bottom", () => constant("bottom", viewSort()));

const joinFn = (): Fn =>
  once("join", () =>
    makeFn("declared", "join", [viewSort(), viewSort()], viewSort(), {
      simplify: (args) => joinViews(argument({ args }, 0), argument({ args }, 1)),
    }),
  );

/** Inclusion, axiomatised by reading a view as the set of writes in it. */
const includedFn = (): Fn =>
  once("included", () => {
    const view = viewSort();
    const simplify = (args: readonly Term[]): Term =>
      isIncluded(argument({ args }, 0), argument({ args }, 1), true);
    const fn = makeFn("declared", "included", [view, view], BOOL, { simplify });
    const write = opaqueSort("Write");
    const hasFn = makeFn("declared", "has", [view, write], BOOL);
    const missing = makeFn("declared", "missing", [view, view], write);
    fn.axioms = (): Term[] => {
      const [a, b, w] = [variable("a", view), variable("b", view), variable("w", write)];
      const has = (v: Term, item = w): Term => node(hasFn, [v, item]);
      const [included, joined, witness] = [node(fn, [a, b]), node(joinFn(), [a, b]), node(missing, [a, b])];
      const inJoin = equal(has(joined), or(has(a), has(b)));
      return [
        axiom([a, b, w], implies(and(included, has(a)), has(b)), included, has(a)),
        axiom([a, b], or(included, and(has(a, witness), not(has(b, witness)))), included),
        axiom([a, b, w], inJoin, has(joined)),
        axiom([a, b, w], inJoin, joined, has(a)),
        axiom([a, b, w], inJoin, joined, has(b)),
        axiom([w], not(has(bottomView())), has(bottomView())),
      ];
    };
    return fn;
  });

export function joinViews(a: Term, b: Term): Term {
  if (a.sort === BOOL) return and(a, b);
  if (isIncluded(b, a, false) === TRUE) return a;
  return isIncluded(a, b, false) === TRUE ? b : node(joinFn(), [a, b]);
}

/** When `a` is in `b` by the way that `b` was built. */
function spelledIn(a: Term, b: Term): Term {
  if (a === b) return TRUE;
  if (b.fn !== joinFn() && !isOp(b, "ite")) return FALSE;
  return once(["spelled", a.id, b.id], () => {
    const [x, y, z] = [argument(b, 0), argument(b, 1), b.args[2]];
    if (z) return ite(x, spelledIn(a, y), spelledIn(a, z));
    return a === y ? TRUE : or(spelledIn(a, x), spelledIn(a, y));
  });
}

/** Without `useTheory` the result only implies inclusion, but needs no quantifier. */
export function isIncluded(a: Term, b: Term, useTheory: boolean): Term {
  if (a.sort === BOOL) return implies(b, a);
  if (a === bottomView()) return TRUE;
  return once(["included", a.id, b.id, useTheory], () => {
    const spelled = spelledIn(a, b);
    if (spelled === TRUE) return TRUE;
    const part = (i: number): Term => isIncluded(argument(a, i), b, useTheory);
    if (a.fn === joinFn()) return and(part(1), part(0));
    if (isOp(a, "ite")) return or(spelled, ite(argument(a, 0), part(1), part(2)));
    return useTheory ? or(spelled, node(includedFn(), [a, b])) : spelled;
  });
}

export const leastView = (view: ViewDecl): Term => (view.type.kind === "bool" ? TRUE : bottomView());

export function emptyViews(catalog: Catalog): Views {
  return new Map(catalog.table.views.map((view) => [view.name, leastView(view)]));
}

export function viewOf(views: Views, name: string): Term {
  const view = views.get(name);
  if (!view) throw new Error(`no view ${name}`);
  return view;
}

/** The views after they have grown by an unknown amount; by default, all that belong to a thread. */
export function advanceViews(catalog: Catalog, views: Views, names?: readonly string[]): Views {
  const later = new Map(views);
  for (const { name, scope } of catalog.table.views) {
    if (names ? !names.includes(name) : scope === "shared") continue;
    const now = viewOf(views, name);
    const more = constant(name, now.sort);
    later.set(
      name,
      now.sort === BOOL ? and(now, more) : now === bottomView() ? more : node(joinFn(), [now, more]),
    );
  }
  return later;
}

/** The views with all but those named made empty. */
export function onlyViews(catalog: Catalog, views: Views, names: Iterable<string>): Views {
  const kept = new Map(emptyViews(catalog));
  for (const name of names) kept.set(name, viewOf(views, name));
  return kept;
}

/** Whether what holds at `earlier` holds at `later`. */
export function viewsIncluded(catalog: Catalog, earlier: Views, later: Views): Term {
  const useTheory = hasViewValues(catalog);
  return and(...[...earlier].map(([name, view]) => isIncluded(view, viewOf(later, name), useTheory)));
}

const LONGEST_VIEW = 12;

/** The views with a new constant for each long conjunction, and the equations that define these. */
export function abbreviated(views: Views, epoch: number): { short: Views; definitions: Term[] } {
  const long = [...views].filter(([, view]) => view.sort === BOOL && conjuncts(view).length > LONGEST_VIEW);
  if (long.length === 0) return { short: views, definitions: [] };
  const short = new Map(views);
  const definitions = long.map(([name, view]) => {
    const named = constant(name, BOOL);
    noteViewOfCut(named, epoch);
    short.set(name, named);
    return equal(named, view);
  });
  return { short, definitions };
}
