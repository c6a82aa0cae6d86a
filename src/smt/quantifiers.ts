import { BOOL, argument, makeFn, node, once, substitute, variable, walk } from "./term.js";
import type { Fn, Term } from "./term.js";

// A quantifier's arguments are its body, then its variables, then any triggers that it was given.

function binder(name: "forall" | "exists"): Fn {
  return once(name, () => makeFn("binder", name, [], BOOL));
}

function quantify(name: "forall" | "exists", variables: readonly Term[], body: Term): Term {
  const used = variables.filter((v) => body.variables.includes(v));
  if (used.length === 0) return body;
  // Bound variables are new, so that no substitution can capture one.
  let renamed = body;
  const bound = used.map((v) => {
    const twin = variable(v.fn.label, v.sort);
    renamed = substitute(renamed, v, twin);
    return twin;
  });
  return node(binder(name), [renamed, ...bound]);
}

export const forall = (variables: readonly Term[], body: Term): Term => quantify("forall", variables, body);
export const exists = (variables: readonly Term[], body: Term): Term => quantify("exists", variables, body);

/** A closed `forall` with a stated trigger, taken exactly as given. Its variables must occur nowhere else. */
export function axiom(variables: readonly Term[], body: Term, ...trigger: Term[]): Term {
  return variables.length === 0 ? body : node(binder("forall"), [body, ...variables, ...trigger]);
}

export function boundVariables(quantifier: Term): Term[] {
  return quantifier.args.slice(1).filter((arg) => arg.fn.kind === "variable");
}

/** Whether the solver can match `term` against the terms in hand. */
function isPattern(term: Term, bound: Term[]): boolean {
  if (term.fn.kind === "variable") return true;
  if (term.variables.length === 0) return !term.hasQuantifier;
  if (!term.variables.some((v) => bound.includes(v)) && term.fn.kind !== "builtin") {
    return term.args.every((arg) => isPattern(arg, bound));
  }
  const matchable =
    ["declared", "constructor", "selector"].includes(term.fn.kind) || term.fn.name === "select";
  return matchable && term.args.every((arg) => isPattern(arg, bound));
}

/** Whether an instance for `trigger` brings a new match of it into being, as `f(i + 1)` does for `f(i)`. */
function loops(trigger: Term, applications: Term[], bound: Term[]): boolean {
  const isOpen = (term: Term): boolean => term.variables.some((v) => bound.includes(v));
  return applications.some(
    (other) =>
      other.fn === trigger.fn &&
      other.args.every((arg, i) => isOpen(argument(trigger, i)) || arg === trigger.args[i]) &&
      other.args.some((arg, i) => arg !== trigger.args[i] && isOpen(arg) && arg.fn.kind !== "variable"),
  );
}

/** The alternative triggers of a quantifier; each is a list of terms that together name every variable. */
export function triggersOf(quantifier: Term): Term[][] {
  const bound = boundVariables(quantifier);
  const stated = quantifier.args.slice(1 + bound.length);
  if (stated.length > 0) return [stated];
  const visible = [...bound, ...quantifier.variables];
  const covered = (term: Term): Term[] => bound.filter((v) => term.variables.includes(v));
  const applications: Term[] = [];
  walk(argument(quantifier, 0), (term) => {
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
