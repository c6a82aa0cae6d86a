// `& | ^ << >>` on integers of any size, read as two's complement. The solver's bit vectors have a fixed width and
// mix badly with integers, so each operator is a symbol with axioms: on its single bits, and on its value as a number.
// A shift by a negative count, which is an error in a program, counts as 0 here.
import { add, atMost, divide, int, less, modulo, multiply, subtract } from "./arithmetic.js";
import { equal } from "./equality.js";
import { FALSE, and, implies, ite, not, or } from "./logic.js";
import { axiom } from "./quantifiers.js";
import { BOOL, INT, argument, makeFn, node, once, variable, type Fn, type Sort, type Term } from "./term.js";

type Operator = "&" | "|" | "^" | "<<" | ">>";
type Build = (a: Term, b: Term) => Term;

/** Up to this many bits, the axioms know each width and each shift count by itself. */
const WORD = 64;
const WIDTHS = Array.from({ length: WORD + 1 }, (_, width) => width);
/** A longer shift is not worked out, since its result could fill the memory. */
const LONGEST_SHIFT = 4096n;

const power = (exponent: number | bigint): Term => int(1n << BigInt(exponent));
const natural = (term: Term): Term => atMost(int(0), term);
const negative = (term: Term): Term => less(term, int(0));

/** The solver's own `=`, which nothing rewrites. */
function is(a: Term, b: Term): Term {
  const fn = once(["bits =", a.sort.name], () => makeFn("builtin", "=", [a.sort, a.sort], BOOL));
  return node(fn, [a, b]);
}

/** A law for all integers, and after it the terms that must be in hand for the solver to use it. */
function law(state: (x: Term, y: Term, k: Term) => [body: Term, ...trigger: Term[]]): Term {
  const all = [variable("x", INT), variable("y", INT), variable("k", INT)] as const;
  const [body, ...trigger] = state(...all);
  const used = all.filter((one) => trigger.some((term) => term.variables.includes(one)));
  return axiom(used, body, ...trigger);
}

function symbol(label: string, arity: number, sort: Sort, extra: Partial<Fn>): Fn {
  return once(["bits symbol", label], () =>
    makeFn("declared", label, Array<Sort>(arity).fill(INT), sort, extra),
  );
}

/** 2 to the `exponent`, if that is not negative. */
function weight(exponent: Term): Term {
  const axioms = (): Term[] => [
    law((k) => {
      const bounds = WIDTHS.map((j) =>
        and(
          implies(atMost(int(j), k), atMost(power(j), weight(k))),
          implies(and(natural(k), atMost(k, int(j))), atMost(weight(k), power(j))),
        ),
      );
      return [and(...bounds), weight(k)];
    }),
  ];
  return node(symbol("weight", 1, INT, { axioms }), [exponent]);
}

/** Whether a number has a one at this position. It has none at a negative position. */
function bit(number: Term, position: Term): Term {
  const axioms = (): Term[] => [
    law((x, k) => {
      const [low, high] = [weight(k), multiply(int(2), weight(k))];
      const between = (from: Term, to: Term): Term => and(natural(k), atMost(from, x), less(x, to));
      const set = or(between(low, high), between(subtract(int(0), low), int(0)));
      const clear = or(negative(k), between(int(0), low));
      return [and(implies(set, bit(x, k)), implies(clear, not(bit(x, k)))), bit(x, k)];
    }),
    ...WIDTHS.slice(0, WORD).map((j) =>
      law((x) => [is(bit(x, int(j)), atMost(power(j), modulo(x, power(j + 1)))), bit(x, int(j))]),
    ),
  ];
  return node(symbol("bit", 2, BOOL, { axioms }), [number, position]);
}

/** The stretches of ones in a number. The last of a negative number has no end. */
function runsOf(value: bigint): { from: number; to?: number }[] {
  const runs: { from: number; to?: number }[] = [];
  for (let [rest, at] = [value, 0]; ; rest >>= 1n, at++) {
    const last = runs.at(-1);
    const isOpen = last !== undefined && last.to === undefined;
    if ((rest & 1n) === 1n && !isOpen) runs.push({ from: at });
    if ((rest & 1n) === 0n && isOpen) last.to = at;
    if (rest === 0n || rest === -1n) return runs;
  }
}

const numerals = (): Map<Fn, bigint> => once("bits numerals", () => new Map<Fn, bigint>());
const valueOf = (term: Term): bigint | undefined => term.fn.value?.numerator ?? numerals().get(term.fn);

/** A literal as a symbol, which brings with it the axioms on what the literal does in one role. */
function numeral(term: Term, role: string, laws: (self: Term, value: bigint) => Term[]): Term {
  const value = valueOf(term);
  if (value === undefined) return term;
  return once(["bits numeral", role, String(value)], () => {
    const axioms = (): Term[] => [is(self, int(value)), ...laws(self, value)];
    const self: Term = node(makeFn("declared", String(value), [], INT, { axioms }), []);
    numerals().set(self.fn, value);
    return self;
  });
}

function spelled(term: Term): Term {
  return numeral(term, "spelled", (self, value) => {
    const inRun = (k: Term): Term[] =>
      runsOf(value).map(({ from, to }) => and(atMost(int(from), k), ...(to ? [less(k, int(to))] : [])));
    const [first] = runsOf(value);
    // With its lowest one in hand, the solver asks after that position in the other operand too.
    const lowest = first ? [bit(self, int(first.from))] : [];
    return [law((k) => [is(bit(self, k), or(FALSE, ...inRun(k))), bit(self, k)]), ...lowest];
  });
}

function mask(term: Term): Term {
  return numeral(term, "mask", (self, value) => {
    const below = (x: Term, width?: number): Term =>
      width === undefined ? x : width === 0 ? int(0) : modulo(x, power(width));
    const kept = (x: Term): Term =>
      runsOf(value).reduce((sum, { from, to }) => add(sum, subtract(below(x, to), below(x, from))), int(0));
    return [is(self, spelled(self)), law((x) => [is(raw("&", x, self), kept(x)), raw("&", x, self)])];
  });
}

function count(term: Term, operator: "<<" | ">>"): Term {
  return numeral(term, operator, (self, value) => {
    if (value < 0n || value > LONGEST_SHIFT) return [];
    const scale = operator === "<<" ? multiply : divide;
    return [law((x) => [is(raw(operator, x, self), scale(x, power(value))), raw(operator, x, self)])];
  });
}

/** A literal that is shifted left by an unknown count. */
function shifted(term: Term): Term {
  return numeral(term, "shifted", (self, value) => {
    const at = (k: Term): Term => raw("<<", self, k);
    const general = [
      is(self, spelled(self)),
      law((k) => [implies(natural(k), is(at(k), multiply(int(value), weight(k)))), at(k)]),
    ];
    if (value !== 1n) return general;
    const ordered = (a: Term, b: Term): Term => {
      const twice = multiply(int(2), weight(a));
      const rises = and(atMost(twice, weight(b)), implies(is(b, add(a, int(1))), is(twice, weight(b))));
      return implies(and(natural(a), less(a, b)), rises);
    };
    return [
      ...general,
      law((k) => [implies(natural(k), bit(at(k), k)), at(k)]),
      law((j, k) => [and(ordered(j, k), ordered(k, j)), at(j), weight(k)]),
      law((x, k) => {
        const both = raw("&", x, at(k));
        return [implies(natural(k), is(both, ite(bit(x, k), at(k), int(0)))), both];
      }),
      // `(1 << n) - 1` has ones below position n.
      law((x, n, k) => [
        implies(and(natural(k), less(k, n), is(x, subtract(at(n), int(1)))), bit(x, k)),
        at(n),
        bit(x, k),
      ]),
    ];
  });
}

/** What holds of each operator that works on one position at a time. */
function positionwise(operator: Operator, combine: Build): Term[] {
  const defined = (x: Term, y: Term, k: Term): Term =>
    is(bit(raw(operator, x, y), k), combine(bit(x, k), bit(y, k)));
  return [
    law((x, y) => [is(raw(operator, x, y), raw(operator, y, x)), raw(operator, x, y)]),
    law((x, y, k) => [defined(x, y, k), bit(raw(operator, x, y), k)]),
    law((x, y, k) => [defined(x, y, k), raw(operator, x, y), bit(x, k)]),
  ];
}

function andLaws(): Term[] {
  const bounds = law((x, y) => {
    const both = raw("&", x, y);
    const signs = and(negative(x), negative(y));
    return [
      and(
        implies(natural(x), and(natural(both), atMost(both, x))),
        implies(and(natural(x), negative(y)), less(add(x, y), both)),
        implies(signs, and(atMost(both, x), less(add(x, y), both))),
      ),
      both,
    ];
  });
  return [...positionwise("&", and), bounds];
}

function orLaws(): Term[] {
  const fits = (x: Term, y: Term, limit: Term): Term =>
    implies(and(less(x, limit), less(y, limit)), less(raw("|", x, y), limit));
  return [
    ...positionwise("|", or),
    law((x, y) => {
      const [either, both] = [raw("|", x, y), raw("&", x, y)];
      const sum = and(is(add(either, both), add(x, y)), differ(both, spelled(int(0))));
      return [and(sum, ...WIDTHS.map((width) => fits(x, y, power(width)))), either];
    }),
    law((x, y, k) => {
      const limit = raw("<<", shifted(int(1)), k);
      return [implies(natural(k), fits(x, y, limit)), raw("|", x, y), limit];
    }),
  ];
}

function xorLaws(): Term[] {
  return [
    ...positionwise("^", (a, b) => not(is(a, b))),
    law((x, y) => [is(raw("^", x, y), subtract(raw("|", x, y), raw("&", x, y))), raw("^", x, y)]),
  ];
}

/** Says something of a shift by each count within a word. */
function byCount(k: Term, state: (scale: Term) => Term): Term {
  return and(...WIDTHS.map((j) => implies(and(atMost(int(j), k), atMost(k, int(j))), state(power(j)))));
}

function leftLaws(): Term[] {
  return [
    law((x, n, k) => {
      const moved = bit(raw("<<", x, n), k);
      return [implies(natural(n), is(moved, bit(x, subtract(k, n)))), moved];
    }),
    law((x, n) => {
      const result = raw("<<", x, n);
      const grows = and(
        implies(natural(x), atMost(x, result)),
        implies(atMost(x, int(0)), atMost(result, x)),
      );
      return [
        and(
          implies(natural(n), grows),
          byCount(n, (scale) => is(result, multiply(scale, x))),
        ),
        result,
      ];
    }),
  ];
}

function rightLaws(): Term[] {
  return [
    law((x, n, k) => {
      const moved = bit(raw(">>", x, n), k);
      return [implies(and(natural(n), natural(k)), is(moved, bit(x, add(k, n)))), moved];
    }),
    law((x, n) => {
      const result = raw(">>", x, n);
      const shrinks = ite(
        natural(x),
        and(natural(result), atMost(result, x), is(is(result, int(0)), less(x, weight(n)))),
        and(atMost(x, result), negative(result)),
      );
      const floor = (scale: Term): Term =>
        and(atMost(multiply(scale, result), x), less(x, add(multiply(scale, result), scale)));
      return [and(implies(natural(n), shrinks), byCount(n, floor)), result];
    }),
  ];
}

const LAWS: Record<Operator, () => Term[]> = {
  "&": andLaws,
  "|": orLaws,
  "^": xorLaws,
  "<<": leftLaws,
  ">>": rightLaws,
};

const pairwise =
  (build: Build) =>
  (args: readonly Term[]): Term =>
    build(argument({ args }, 0), argument({ args }, 1));

function operatorSymbol(operator: Operator): Fn {
  const extra = { axioms: LAWS[operator], simplify: pairwise(BITWISE[operator]), equality: sameBits };
  return symbol(operator, 2, INT, extra);
}

/** An application exactly as given. */
const raw = (operator: Operator, a: Term, b: Term): Term => node(operatorSymbol(operator), [a, b]);

function complement(operand: Term): Term {
  const value = valueOf(operand);
  if (value !== undefined) return int(~value);
  const flipped = (x: Term, k: Term): Term => implies(natural(k), is(bit(complement(x), k), not(bit(x, k))));
  const axioms = (): Term[] => [
    law((x) => [is(complement(x), subtract(int(-1), x)), complement(x)]),
    law((x, k) => [flipped(x, k), bit(complement(x), k)]),
    law((x, k) => [flipped(x, k), complement(x), bit(x, k)]),
    law((x, y) => [is(raw("&", x, complement(y)), subtract(x, raw("&", x, y))), raw("&", x, complement(y))]),
  ];
  const simplify = (args: readonly Term[]): Term => complement(argument({ args }, 0));
  const fn = symbol("~", 1, INT, { axioms, simplify, equality: sameBits });
  return operand.fn === fn ? argument(operand, 0) : node(fn, [operand]);
}

/** Two numbers are equal, or have a position at which they differ. */
function differ(a: Term, b: Term): Term {
  const at = node(symbol("difference", 2, INT, {}), [a, b]);
  return or(is(a, b), and(natural(at), not(is(bit(a, at), bit(b, at)))));
}

/** Of `x & 1 << k` or `x >> k & 1`: the bit that it tests, and its value if that is set. Otherwise it is 0. */
function testedBit(word: Term): { isSet: Term; value: Term } | undefined {
  for (const side of isApplied("&", word) ? [0, 1] : []) {
    const [a, b] = [argument(word, side), argument(word, 1 - side)];
    if (isApplied("<<", b) && valueOf(argument(b, 0)) === 1n)
      return { isSet: bit(spelled(a), argument(b, 1)), value: b };
    if (isApplied(">>", a) && valueOf(b) === 1n)
      return { isSet: bit(argument(a, 0), argument(a, 1)), value: int(1) };
  }
  return undefined;
}

/** An equation about one bit in terms of that bit, which can then trigger a user's `forall`. */
function asBitTest(word: Term, other: Term): Term | undefined {
  const [tested, second] = [testedBit(word), testedBit(other)];
  if (!tested) return undefined;
  if (valueOf(other) === 0n) return not(tested.isSet);
  if (tested.value === int(1) && valueOf(other) === 1n) return tested.isSet;
  if (tested.value === other) return or(tested.isSet, negative(argument(other, 1)));
  return tested.value === second?.value ? equal(tested.isSet, second.isSet) : undefined;
}

const isApplied = (operator: Operator, { fn }: Term): boolean => fn === operatorSymbol(operator);

/** Equality where a side is made by these operators, which the solver may show one position at a time. */
function sameBits(a: Term, b: Term): Term {
  const test = asBitTest(a, b) ?? asBitTest(b, a);
  if (test) return test;
  const axioms = (): Term[] => [
    law((x, y) => [and(is(node(fn, [x, y]), is(x, y)), differ(x, y)), node(fn, [x, y])]),
  ];
  const plain = (term: Term): Term => {
    const value = valueOf(term);
    return value === undefined ? term : int(value);
  };
  const simplify = pairwise((x, y) => equal(plain(x), plain(y)));
  const fn: Fn = symbol("==", 2, BOOL, { axioms, simplify });
  return node(fn, [spelled(a), spelled(b)]);
}

/** A symmetric operator. `known` may answer where one side is a literal. */
function symmetric(
  operator: Operator,
  fold: (a: bigint, b: bigint) => bigint,
  known: (other: Term, value: bigint) => Term | undefined,
): Build {
  const build: Build = (a, b) => {
    const [x, y] = [valueOf(a), valueOf(b)];
    if (x !== undefined) return y === undefined ? build(b, a) : int(fold(x, y));
    if (y !== undefined) return known(a, y) ?? raw(operator, a, mask(b));
    return a === b ? (operator === "^" ? int(0) : a) : raw(operator, a, b);
  };
  return build;
}

function shift(operator: "<<" | ">>"): Build {
  return (a, b) => {
    const [x, by] = [valueOf(a), valueOf(b)];
    if (x !== undefined && by !== undefined && 0n <= by && by <= LONGEST_SHIFT)
      return int(operator === "<<" ? x << by : x >> by);
    return by === 0n ? a : raw(operator, operator === "<<" ? shifted(a) : spelled(a), count(b, operator));
  };
}

export const BITWISE: Record<Operator, Build> = {
  "&": symmetric(
    "&",
    (a, b) => a & b,
    (a, value) => (value === 0n ? int(0) : value === -1n ? a : undefined),
  ),
  "|": symmetric(
    "|",
    (a, b) => a | b,
    (a, value) => (value === 0n ? a : value === -1n ? int(-1) : undefined),
  ),
  "^": symmetric(
    "^",
    (a, b) => a ^ b,
    (a, value) => (value === 0n ? a : value === -1n ? complement(a) : undefined),
  ),
  "<<": shift("<<"),
  ">>": shift(">>"),
};
