// Chooses a quantifier's triggers: the terms whose appearance makes the solver instantiate it.
import type { Opened } from "./quantifiers.js";
import { argument, walk, type Term } from "./term.js";

/** Whether the solver can match `term` against the terms in hand. */
function isPattern(term: Term, bound: readonly Term[]): boolean {
  if (term.fn.kind === "variable") return true;
  if (term.hasQuantifier) return false;
  if (term.variables.length === 0) return true;
  if (!term.variables.some((v) => bound.includes(v)) && term.fn.kind !== "builtin") {
    return term.args.every((arg) => isPattern(arg, bound));
  }
  const matchable =
    ["declared", "constructor", "selector"].includes(term.fn.kind) ||
    ["select", "store"].includes(term.fn.name);
  return matchable && term.args.every((arg) => isPattern(arg, bound));
}

/** Whether an instance for `trigger` brings a new match of it into being, as `f(i + 1)` does for `f(i)`. */
function loops(trigger: Term, applications: Term[], bound: readonly Term[]): boolean {
  const isOpen = (term: Term): boolean => term.variables.some((v) => bound.includes(v));
  return applications.some(
    (other) =>
      other.fn === trigger.fn &&
      other.args.every((arg, i) => isOpen(argument(trigger, i)) || arg === trigger.args[i]) &&
      other.args.some((arg, i) => arg !== trigger.args[i] && isOpen(arg) && arg.fn.kind !== "variable"),
  );
}

/**
 * The largest parts of these terms that the solver can look for, if they still name every variable. A term that the
 * user wrote as one look-up may have become a formula around one, as `k in m` does.
 */
export function usableTrigger(terms: readonly Term[], bound: readonly Term[]): Term[] | undefined {
  const parts = new Set<Term>();
  const seen = new Set<Term>();
  const visit = (term: Term): void => {
    if (seen.has(term) || term.args.length === 0 || term.fn.kind === "binder") return;
    seen.add(term);
    if (isPattern(term, bound) && (terms.includes(term) || term.variables.some((v) => bound.includes(v))))
      parts.add(term);
    else term.args.forEach(visit);
  };
  terms.forEach(visit);
  return bound.every((v) => [...parts].some((part) => part.variables.includes(v))) ? [...parts] : undefined;
}

/** The alternative triggers of a quantifier; each is a list of terms that together name every variable. */
export function triggersOf({
  variables: bound,
  body,
  triggers: stated,
}: Opened): readonly (readonly Term[])[] {
  const usable = stated.map((group) => usableTrigger(group, bound)).filter((group) => group !== undefined);
  if (usable.length > 0) return usable;
  const visible = [...bound, ...body.variables];
  const covered = (term: Term): Term[] => bound.filter((v) => term.variables.includes(v));
  const applications: Term[] = [];
  walk(body, (term) => {
    if (covered(term).length > 0 && term.args.length > 0) applications.push(term);
    return covered(term).length > 0;
  });
  const patterns = applications.filter(
    (term) => term.variables.every((v) => visible.includes(v)) && isPattern(term, bound),
  );
  const smallest = patterns.filter(
    (term) =>
      !term.args.some((arg) => patterns.includes(arg) && covered(arg).length === covered(term).length),
  );
  const calm = smallest.filter((term) => !loops(term, applications, bound));
  const pool = calm.length > 0 ? calm : smallest;
  const whole = pool.filter((term) => covered(term).length === bound.length);
  if (whole.length > 0) return whole.map((term) => [term]);
  const group = bound.map((v) => pool.find((term) => term.variables.includes(v)));
  return group.every((term) => term !== undefined) ? [[...new Set(group)]] : [];
}
