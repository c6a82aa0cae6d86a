// Says where the solver's work on a query went, from Z3's count of the instances of each quantifier.
import type { Span } from "../diagnostics/diagnostic.js";
import type { Source } from "./printer.js";
import { once, type Fn, type Term } from "./term.js";

export type Cause =
  /** With `symbol`, it is an axiom of that symbol: the definition of a pure function, or a law of a collection. */
  | {
      kind: "quantifier";
      place?: Span | undefined;
      symbol?: Fn | undefined;
      instances: number;
      loops: boolean;
    }
  | { kind: "nonlinear"; place?: Span | undefined; term: Term };

/** Fewer instances than this cost nothing. */
const MANY_INSTANCES = 300;
/** An instance that is this many steps from the query was made by a quantifier that feeds itself. */
const LONG_CHAIN = 15;

const origins = (): Map<Term, Span> => once("origins", () => new Map<Term, Span>());

/** Notes where a nonlinear term was written. */
export function recordOrigin(term: Term, place: Span): void {
  if (!origins().has(term)) origins().set(term, place);
}

/** The quantifiers that fired most, busiest first, and the user's before our own laws, which they set off. */
export function busyQuantifiers(profile: string, sources: ReadonlyMap<string, Source>): Cause[] {
  const causes = new Map<unknown, Cause & { kind: "quantifier" }>();
  for (const [, id = "", row = ""] of profile.matchAll(/^\[quantifier_instances\] +(\S+) :(.*)$/gm)) {
    const source = sources.get(id);
    // A row ends with the longest chain and the highest cost.
    const figures = row.split(":").map(Number);
    const key = source?.place ?? source?.symbol;
    if (!key) continue;
    const cause = causes.get(key) ?? { kind: "quantifier", ...source, instances: 0, loops: false };
    cause.instances += figures[0] ?? 0;
    cause.loops ||= (figures.at(-2) ?? 0) >= LONG_CHAIN && cause.place !== undefined;
    causes.set(key, cause);
  }
  return [...causes.values()]
    .filter(({ instances, loops }) => instances >= MANY_INSTANCES || loops)
    .sort((a, b) => Number(!a.place) - Number(!b.place) || b.instances - a.instances);
}

export function nonlinearTerms(printed: ReadonlyMap<Term, Source>): Cause[] {
  const causes = [...printed].map(([term, source]) => {
    return { kind: "nonlinear" as const, term, place: origins().get(term) ?? source.place };
  });
  // The goal is printed last, and its own terms are the likeliest.
  return causes.filter(({ place }) => place).reverse();
}
