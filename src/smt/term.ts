/** Terms are interned: two that are built alike are one object, and `===` is syntactic equality. */
import type { Span } from "../diagnostics/diagnostic.js";
import { keyText, type Key } from "./keys.js";

export interface Sort {
  /** Its SMT-LIB text. */
  name: string;
  kind: "builtin" | "opaque" | "array" | "sequence" | "multiset" | "datatype";
  /** The sorts that must be declared first; for a collection, its arguments. */
  parts: Sort[];
  constructors: Constructor[];
}

export interface Constructor {
  make: Fn;
  test: Fn;
  selectors: Fn[];
}

export interface Rational {
  numerator: bigint;
  denominator: bigint;
}

export interface Fn {
  id: number;
  /** Its SMT-LIB text. */
  name: string;
  /** What a user would call it. */
  label: string;
  // prettier-ignore
  kind: "builtin" | "literal" | "declared" | "constructor" | "selector" | "tester" | "variable" | "hole" | "binder";
  params: Sort[];
  sort: Sort;
  value?: Rational;
  /** Symbols of different families never give equal values, and each is injective. */
  family?: string;
  /** Builds an equation that has an application of it as a side, in place of the solver's own. */
  equality?: (a: Term, b: Term) => Term;
  /** Asserted wherever the symbol is declared. */
  axioms?: () => Term[];
  /** Asserted wherever both it and the other symbol are declared. */
  axiomsWith?: (other: Fn) => Term[];
  /** True facts about single applications. The set may grow at any time, and each query sees all of it. */
  instances?: Set<Term>;
  /** Where the user defined it. */
  place?: Span;
  /** Builds an application with simplification, so that substitution simplifies too. */
  simplify?: (args: readonly Term[]) => Term;
  /** It stands for a value that the proof has come upon, and not for an operation that all proofs share. */
  isInvented?: boolean;
  /** It takes any number of arguments, of the sort of its one parameter. */
  variadic?: boolean;
  /** For a symbol that binds variables, what an application says of them, over new variables. */
  inside?: (args: readonly Term[]) => Term[];
}

export interface Term {
  id: number;
  fn: Fn;
  args: readonly Term[];
  sort: Sort;
  /** Its free variables. */
  variables: readonly Term[];
  hasHoles: boolean;
  hasQuantifier: boolean;
}

const builtinSort = (name: string): Sort => ({ name, kind: "builtin", parts: [], constructors: [] });
export const BOOL = builtinSort("Bool");
export const INT = builtinSort("Int");
export const REAL = builtinSort("Real");

const NONE: readonly Term[] = [];
/** By a hash of the symbol and the arguments. */
let terms = new Map<number, Term[]>();
let builtins = new Map<string, Fn[]>();
let shared = new Map<string, unknown>();
let nextId = 0;

/** Forgets all terms, so that a proof's names and memory do not depend on the proofs before it. */
export function resetTerms(): void {
  terms = new Map();
  builtins = new Map();
  shared = new Map();
  nextId = 0;
}

/** One value for each key, until the next reset. */
export function once<T>(key: Key, make: () => T): T {
  const text = keyText(key);
  const known = shared.get(text);
  if (known !== undefined || shared.has(text)) return known as T;
  const made = make();
  shared.set(text, made);
  return made;
}

/** Symbols that are made from now on have at least this `id`. */
export const nextSymbolId = (): number => nextId;

/** A name that is no user's text and none of SMT-LIB's. */
export function uniqueName(label: string): string {
  return `${label
    .replace(/\W/g, "_")
    .replace(/^(?=\d|$)/, "_")
    .slice(0, 32)}!${nextId++}`;
}

export function makeFn(kind: Fn["kind"], label: string, params: Sort[], sort: Sort, extra?: Partial<Fn>): Fn {
  const name = extra?.name ?? (kind === "builtin" || kind === "binder" ? label : uniqueName(label));
  return { id: nextId++, name, label, kind, params, sort, ...extra };
}

export function addInstance(fn: Fn, fact: Term): void {
  (fn.instances ??= new Set()).add(fact);
}

export function expectSort(term: Term, sort: Sort): Term {
  if (term.sort === sort) return term;
  throw new Error(`${term.fn.label} is a ${term.sort.name}, where a ${sort.name} is needed`);
}

function checkArguments(fn: Fn, args: readonly Term[]): void {
  if (!fn.variadic && args.length !== fn.params.length)
    throw new Error(`${fn.label} takes ${fn.params.length} arguments, and was given ${args.length}`);
  args.forEach((arg, i) => expectSort(arg, fn.params[fn.variadic ? 0 : i] ?? fn.sort));
}

function areSame(first: readonly Term[], second: readonly Term[]): boolean {
  return first.length === second.length && first.every((term, i) => term === second[i]);
}

/** An application exactly as given. */
export function node(fn: Fn, args: readonly Term[]): Term {
  let hash = fn.id;
  for (const arg of args) hash = (Math.imul(hash, 0x9e3779b1) + arg.id) & 0x3fffffff;
  const alike = terms.get(hash);
  for (const known of alike ?? NONE) if (known.fn === fn && areSame(known.args, args)) return known;
  checkArguments(fn, args);
  let variables = NONE;
  let hasHoles = fn.kind === "hole";
  let hasQuantifier = fn.kind === "binder";
  for (const arg of args) {
    hasHoles ||= arg.hasHoles;
    hasQuantifier ||= arg.hasQuantifier;
    for (const v of arg.variables) if (!variables.includes(v)) variables = [...variables, v];
  }
  const term: Term = { id: nextId++, fn, args, sort: fn.sort, variables, hasHoles, hasQuantifier };
  if (fn.kind === "variable") term.variables = [term];
  if (alike) alike.push(term);
  else terms.set(hash, [term]);
  return term;
}

export function apply(fn: Fn, args: readonly Term[]): Term {
  if (!fn.simplify) return node(fn, args);
  checkArguments(fn, args);
  return expectSort(fn.simplify(args), fn.sort);
}

/** One of the solver's own operators. Its first parameter and its result tell its overloads apart. */
export function builtin(
  name: string,
  params: Sort[],
  sort: Sort,
  simplify: (args: readonly Term[]) => Term,
): Fn {
  const overloads = builtins.get(name) ?? [];
  for (const fn of overloads) if (fn.sort === sort && fn.params[0] === params[0]) return fn;
  const fn = makeFn("builtin", name, params, sort, { simplify, variadic: name === "and" || name === "or" });
  builtins.set(name, [...overloads, fn]);
  return fn;
}

export function constant(label: string, sort: Sort): Term {
  return node(makeFn("declared", label, [], sort), NONE);
}

/** A variable to quantify over. Until then it is an arbitrary constant. */
export function variable(label: string, sort: Sort): Term {
  return node(makeFn("variable", label, [], sort), NONE);
}

/** A witness that is still to be found. No hole ever reaches the solver. */
export function hole(label: string, sort: Sort): Term {
  return node(makeFn("hole", label, [], sort), NONE);
}

export function isOp(term: Term, name: string): boolean {
  return term.fn.name === name;
}

export function argument(term: { args: readonly Term[] }, index: number): Term {
  const arg = term.args[index];
  if (!arg) throw new Error(`no argument ${index}`);
  return arg;
}

/**
 * Rebuilds `term` from the bottom up; `replace` may answer for a subterm, which ends the descent. It is never
 * asked about a subterm that has a bound variable.
 */
export function rewrite(term: Term, replace: (term: Term) => Term | undefined): Term {
  const done = new Map<Term, Term>();
  const visit = (current: Term): Term => {
    let result = done.get(current) ?? replace(current);
    if (!result) {
      const args = current.args.map(visit);
      result = args.every((arg, i) => arg === current.args[i]) ? current : apply(current.fn, args);
    }
    done.set(current, expectSort(result, current.sort));
    return result;
  };
  return visit(term);
}

export function substitute(term: Term, from: Term, to: Term): Term {
  if (from.fn.kind !== "variable") throw new Error(`${from.fn.label} is no variable`);
  expectSort(to, from.sort);
  if (from === to || !term.variables.includes(from)) return term;
  return rewrite(term, (t) => (t === from ? to : t.variables.includes(from) ? undefined : t));
}

const insides = new WeakMap<Term, readonly Term[]>();

function partsOf(term: Term): readonly Term[] {
  if (!term.fn.inside) return term.args;
  const parts = insides.get(term) ?? [...term.fn.inside(term.args), ...term.args];
  insides.set(term, parts);
  return parts;
}

/**
 * Visits each distinct subterm, parents first; `visit` answers whether to go below it. Below a binder, the bound
 * variables appear as variables that are in scope nowhere.
 */
export function walk(term: Term, visit: (term: Term) => boolean, seen = new Set<Term>()): void {
  if (seen.has(term)) return;
  seen.add(term);
  if (visit(term)) for (const arg of partsOf(term)) walk(arg, visit, seen);
}

export function holesOf(term: Term): Term[] {
  const found: Term[] = [];
  walk(term, (t) => {
    if (t.fn.kind === "hole") found.push(t);
    return t.hasHoles;
  });
  return found;
}
