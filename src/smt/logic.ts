import { BOOL, argument, builtin, expectSort, isOp, node, type Fn, type Term } from "./term.js";

function truthValue(id: number, name: string): Term {
  const fn: Fn = { id, name, label: name, kind: "literal", params: [], sort: BOOL };
  return { id, fn, args: [], sort: BOOL, variables: [], hasHoles: false, hasQuantifier: false };
}

export const TRUE = truthValue(-1, "true");
export const FALSE = truthValue(-2, "false");

export function not(term: Term): Term {
  if (term === TRUE) return FALSE;
  if (term === FALSE) return TRUE;
  if (isOp(term, "not")) return argument(term, 0);
  return node(
    builtin("not", [BOOL], BOOL, (args) => not(argument({ args }, 0))),
    [term],
  );
}

function junction(name: "and" | "or", unit: Term, zero: Term, terms: readonly Term[]): Term {
  const parts = new Set<Term>();
  for (const term of terms) expectSort(term, BOOL);
  for (const term of terms) {
    if (term === zero) return zero;
    if (isOp(term, name)) for (const part of term.args) parts.add(part);
    else if (term !== unit) parts.add(term);
  }
  if (parts.size <= 1) return parts.values().next().value ?? unit;
  for (const part of parts) {
    if (!isOp(part, "not")) continue;
    const inner = argument(part, 0);
    if (parts.has(inner) || (isOp(inner, name) && inner.args.every((arg) => parts.has(arg)))) return zero;
  }
  return node(
    builtin(name, [BOOL], BOOL, (args) => junction(name, unit, zero, args)),
    [...parts],
  );
}

export const and = (...terms: Term[]): Term => junction("and", TRUE, FALSE, terms);
export const or = (...terms: Term[]): Term => junction("or", FALSE, TRUE, terms);

export function conjuncts(term: Term): readonly Term[] {
  return term === TRUE ? [] : isOp(term, "and") ? term.args : [term];
}

/** `goal` without the conjuncts that `known` has too. */
export function given(known: Term, goal: Term): Term {
  if (known === TRUE) return goal;
  const parts = conjuncts(known);
  return and(...conjuncts(goal).filter((part) => !parts.includes(part)));
}

export function implies(premise: Term, conclusion: Term): Term {
  expectSort(premise, BOOL);
  expectSort(conclusion, BOOL);
  if (premise === FALSE) return TRUE;
  const rest = given(premise, conclusion);
  if (premise === TRUE || rest === TRUE) return rest;
  if (rest === FALSE) return not(premise);
  if (isOp(rest, "=>")) return implies(and(premise, argument(rest, 0)), argument(rest, 1));
  return node(
    builtin("=>", [BOOL, BOOL], BOOL, (args) => implies(argument({ args }, 0), argument({ args }, 1))),
    [premise, rest],
  );
}

export function ite(condition: Term, yes: Term, no: Term): Term {
  expectSort(condition, BOOL);
  expectSort(no, yes.sort);
  if (condition === TRUE || yes === no) return yes;
  if (condition === FALSE) return no;
  if (yes === TRUE) return or(condition, no);
  if (yes === FALSE) return and(not(condition), no);
  if (no === TRUE) return implies(condition, yes);
  if (no === FALSE) return and(condition, yes);
  if (yes.fn === no.fn && (yes.fn.kind === "constructor" || yes.fn.family !== undefined)) {
    return node(
      yes.fn,
      yes.args.map((arg, i) => ite(condition, arg, argument(no, i))),
    );
  }
  const simplify = (args: readonly Term[]): Term =>
    ite(argument({ args }, 0), argument({ args }, 1), argument({ args }, 2));
  return node(builtin("ite", [BOOL, yes.sort, yes.sort], yes.sort, simplify), [condition, yes, no]);
}

/** The value of the first case whose condition holds; the last needs no condition. */
export function firstOf(cases: readonly { condition: Term; value: Term }[]): Term {
  const last = cases.at(-1);
  if (!last) throw new Error("a choice among no cases");
  return cases
    .slice(0, -1)
    .reduceRight((rest, { condition, value }) => ite(condition, value, rest), last.value);
}

/** The leaves of a tree of `ite`s, each with the condition under which it is the value. */
export function alternatives(term: Term, done = new Map<Term, Map<Term, Term>>()): Map<Term, Term> {
  const known = done.get(term);
  if (known) return known;
  const leaves = new Map<Term, Term>();
  if (isOp(term, "ite")) {
    const test = argument(term, 0);
    for (const side of [1, 2]) {
      for (const [leaf, condition] of alternatives(argument(term, side), done)) {
        leaves.set(leaf, or(leaves.get(leaf) ?? FALSE, and(side === 1 ? test : not(test), condition)));
      }
    }
  } else {
    leaves.set(term, TRUE);
  }
  done.set(term, leaves);
  return leaves;
}
