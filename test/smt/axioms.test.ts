// Each axiom of the collections is evaluated on random small values, with every symbol given its plain meaning.
import fc from "fast-check";
import { int } from "../../src/smt/arithmetic.js";
import { addConstructor, construct, datatypeSort } from "../../src/smt/datatypes.js";
import { equal } from "../../src/smt/equality.js";
import { contains } from "../../src/smt/membership.js";
import { symbolsOf } from "../../src/smt/mentions.js";
import { combineMultisets, multisetSize, occursIn, toMultiset } from "../../src/smt/multisets.js";
import { openForSolver } from "../../src/smt/quantifiers.js";
import { remainderFn } from "../../src/smt/remainders.js";
import { concatenate, repeat, sequence, sequenceSort, slice, update } from "../../src/smt/sequences.js";
import * as sets from "../../src/smt/sets.js";
import { compareSizes, isFinite, setSize } from "../../src/smt/sizes.js";
import { BOOL, INT, constant, resetTerms } from "../../src/smt/term.js";

// A sequence is an array, and a multiset a sorted one. A set or a map is its values at KEYS, of which the last stands
// for all other integers; a map's value is 0 or more, or NONE.
const INTS = [-1, 0, 1, 2, 3];
const KEYS = [...INTS, 99];
const NONE = "none";
const position = (key) => (INTS.includes(key) ? INTS.indexOf(key) : INTS.length);
const sorted = (items) => items.toSorted((a, b) => a - b);
const times = (items, x) => items.filter((item) => item === x).length;
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const isMultiset = (sort) => sort.kind === "multiset";
const members = (set) => KEYS.filter((_, i) => set[i]);
const clamped = (s, from, to) => s.slice(Math.max(0, from), Math.max(0, to));

const combination = (counts, members) => (fn, a, b) =>
  isMultiset(fn.sort)
    ? INTS.flatMap((x) => Array(counts(times(a, x), times(b, x))).fill(x))
    : a.map((isIn, i) => members(isIn, b[i]));

const MEANINGS = {
  and: (_, ...all) => all.every(Boolean),
  or: (_, ...all) => all.some(Boolean),
  not: (_, p) => !p,
  "=>": (_, p, q) => !p || q,
  "=": (_, a, b) => same(a, b),
  "==": (_, a, b) => same(a, b),
  "<=": (_, a, b) => a <= b,
  "+": (_, a, b) => a + b,
  "-": (_, a, b) => a - b,
  "%": (_, a, n) => (n === 0 ? 7 : ((a % n) + Math.abs(n)) % Math.abs(n)),
  ite: (_, c, a, b) => (c ? a : b),
  select: (_, array, key) => array[position(key)],
  store: (_, array, key, value) => array.with(position(key), value),
  None: () => NONE,
  Some: (fn, value) => (fn.kind === "tester" ? value !== NONE : value),
  len: (_, s) => s.length,
  nth: (_, s, i) => s[i] ?? 2,
  in: (_, s, x) => s.includes(x),
  "[]": (_, ...items) => items,
  "++": (_, a, b) => [...a, ...b],
  update: (_, s, i, x) => s.map((item, j) => (j === i ? x : item)),
  slice: (_, s, from, to) => clamped(s, from, to),
  repeat: (_, n, x) => Array(Math.max(0, n)).fill(x),
  to_multiset: (_, s) => sorted(s),
  count: (_, s, a, b) => (b === undefined ? times(s, a) : times(clamped(s, 0, a), b)),
  empty: (fn) => KEYS.map(() => (fn.sort.parts[1] === BOOL ? false : NONE)),
  range: (_, from, to) => KEYS.map((key) => from <= key && key < to),
  to_set: (_, items) => KEYS.map((key) => items.includes(key)),
  keys: (_, map) => map.map((value) => value !== NONE),
  union: combination(
    (a, b) => a + b,
    (a, b) => a || b,
  ),
  intersection: combination(Math.min, (a, b) => a && b),
  difference: combination(
    (a, b) => Math.max(0, a - b),
    (a, b) => a && !b,
  ),
  finite: (_, set) => !set.at(-1),
  size: (fn, c) => (isMultiset(fn.params[0]) ? c.length : c.at(-1) ? 0 : members(c).length),
  // These stand for a value with some property, where there is one.
  some: (fn, c) => (isMultiset(fn.params[0]) ? c : members(c))[0] ?? 0,
  extra: (fn, a, b) =>
    KEYS.find((x, i) => (isMultiset(fn.params[0]) ? times(a, x) > times(b, x) : a[i] && !b[i])) ?? 0,
  differ: (fn, a, b) =>
    isMultiset(fn.params[0])
      ? (INTS.find((x) => times(a, x) !== times(b, x)) ?? 0)
      : a.findIndex((x, i) => x !== b[i]),
};

function valueOf(term, env) {
  const { fn } = term;
  if (env.has(term)) return env.get(term);
  if (fn.kind === "literal") return JSON.parse(fn.label);
  if (fn.kind !== "binder") return MEANINGS[fn.label](fn, ...term.args.map((arg) => valueOf(arg, env)));
  // The only quantifier within an axiom asks for an index.
  const { variables, body } = openForSolver(term);
  return INTS.some((i) => valueOf(body, new Map(env).set(variables[0], i)));
}

function valuesOf(sort) {
  const items = fc.array(fc.constantFrom(0, 1, 2), { maxLength: 3 });
  if (sort.kind === "array") {
    const [absent, present] = sort.parts[1] === BOOL ? [false, fc.constant(true)] : [NONE, fc.nat(1)];
    const value = fc.oneof(fc.constant(absent), fc.constant(absent), present);
    return fc.tuple(...KEYS.map(() => value));
  }
  if (sort.kind === "datatype") return fc.constantFrom(NONE, 0, 1);
  if (sort.kind === "builtin") return sort === BOOL ? fc.boolean() : fc.constantFrom(...INTS);
  return isMultiset(sort) ? items.map(sorted) : items;
}

function allSymbols() {
  const option = datatypeSort("Option");
  addConstructor(option, "None", []);
  addConstructor(option, "Some", [{ name: "value", sort: INT }]);
  const [seq, set, map] = [sequenceSort(INT), sets.arraySort(INT, BOOL), sets.arraySort(INT, option)];
  const [s, a, x] = [constant("s", seq), constant("a", set), constant("x", INT)];
  const m = toMultiset(s);
  compareSizes(sets.range(int(0), int(2)), sets.range(int(0), int(3)));
  const terms = [
    ...[[], [x], [x, x, x]].map((items) => sequence(seq, items)),
    ...[concatenate(s, s), update(s, x, x), slice(s, x, x), repeat(x, x), contains(s, x)],
    ...[equal(s, repeat(x, x)), equal(m, toMultiset(repeat(x, x))), multisetSize(m)],
    ...["union", "intersection", "difference"].map((name) => combineMultisets(name, m, m)),
    ...[sets.union, sets.intersection, sets.setDifference].map((combine) => combine(a, a)),
    ...[
      sets.range(x, x),
      sets.setOf(set, []),
      sets.toSet(s, contains),
      sets.toSet(m, occursIn),
      isFinite(a),
      setSize(a),
    ],
    sets.keysOf(constant("m", map), 1, sets.everywhere(map, construct(option, 0, []))),
  ];
  return new Set([remainderFn(), ...terms.flatMap((term) => [...symbolsOf(term)])]);
}

test("every axiom holds of the values that its symbols stand for", () => {
  resetTerms();
  const [symbols, axioms] = [allSymbols(), new Set()];
  const add = (found = []) => {
    for (const axiom of found) {
      axioms.add(axiom);
      for (const fn of symbolsOf(axiom)) symbols.add(fn);
    }
  };
  for (const fn of symbols) add(fn.axioms?.());
  for (const fn of symbols) {
    add(fn.instances);
    for (const other of symbols) if (other !== fn) add(fn.axiomsWith?.(other));
  }
  expect(axioms.size).toBeGreaterThan(70);
  for (const axiom of axioms) {
    const { variables, body } =
      axiom.fn.kind === "binder" ? openForSolver(axiom) : { variables: [], body: axiom };
    const rows = fc.sample(fc.tuple(...variables.map(({ sort }) => valuesOf(sort))), {
      seed: 1,
      numRuns: 500,
      unbiased: true,
    });
    const wrong = rows.find((row) => !valueOf(body, new Map(variables.map((v, i) => [v, row[i]]))));
    if (wrong)
      throw new Error(
        `an axiom of ${[...symbolsOf(axiom)].map((fn) => fn.label)} fails at ${JSON.stringify(wrong)}`,
      );
  }
});
