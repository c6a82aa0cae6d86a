// The bit operators: each axiom that the solver gets is true, the explorer computes exactly, and common proofs go through.
import fc from "fast-check";
import { OPERATORS } from "../../src/explorer/values/operators.js";
import { integer } from "../../src/explorer/values/value.js";
import { int } from "../../src/smt/arithmetic.js";
import { BITWISE } from "../../src/smt/bits.js";
import { equal } from "../../src/smt/equality.js";
import { openQuantifier } from "../../src/smt/quantifiers.js";
import { constant, INT, resetTerms, walk, type Term } from "../../src/smt/term.js";
import { expectVerdict } from "../support/verify.js";

const remainder = (a, b) => ((a % b) + b) % b;
const bit = (x, k) => k >= 0n && ((x >> k) & 1n) === 1n;
const MEANINGS = {
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "~": (a) => ~a,
  "<<": (a, b) => (b < 0n ? 0n : a << b),
  ">>": (a, b) => (b < 0n ? 0n : a >> b),
  bit,
  weight: (k) => (k < 0n ? 0n : 1n << k),
  difference: (a, b) => BigInt(((a ^ b) & -(a ^ b)).toString(2).length - 1),
  "==": (a, b) => a === b,
  "=": (a, b) => a === b,
  "<=": (a, b) => a <= b,
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  mod: remainder,
  div: (a, b) => (a - remainder(a, b)) / b,
  and: (...all) => all.every(Boolean),
  or: (...all) => all.some(Boolean),
  not: (a) => !a,
  "=>": (a, b) => !a || b,
  ite: (a, b, c) => (a ? b : c),
  true: () => true,
  false: () => false,
};

function evaluate(term: Term, values: Map<Term, bigint>) {
  const { label } = term.fn;
  if (values.has(term)) return values.get(term);
  return /^-?\d+$/.test(label)
    ? BigInt(label)
    : MEANINGS[label](...term.args.map((arg) => evaluate(arg, values)));
}

const SYMBOLS = ["&", "|", "^", "<<", ">>"] as const;
const small = fc.bigInt(-4n, 70n);
const nearPower = fc
  .tuple(fc.bigInt(0n, 66n), fc.bigInt(-1n, 1n), fc.constantFrom(1n, -1n))
  .map(([width, offset, sign]) => sign * (1n << width) + offset);
const word = fc.oneof(fc.bigInt(-4n, 4n), nearPower, fc.bigInt(-(1n << 70n), 1n << 70n));

test("every axiom holds of two's complement, and so does each simplification", () => {
  resetTerms();
  const [x, k] = [constant("x", INT), constant("k", INT)];
  const literals = [0n, 1n, -1n, 2n, 6n, -8n, 0xf0fn, 63n, 64n];
  const [one, zero] = [int(1), int(0)];
  const masked = (term: Term) => BITWISE["&"](term, BITWISE["<<"](one, k));
  const samples: [Term, (x: bigint, k: bigint) => unknown][] = [
    [equal(BITWISE["&"](x, BITWISE["<<"](one, k)), zero), (a, n) => (a & MEANINGS["<<"](1n, n)) === 0n],
    [equal(BITWISE["&"](BITWISE[">>"](x, k), one), one), (a, n) => (MEANINGS[">>"](a, n) & 1n) === 1n],
    [equal(masked(x), BITWISE["<<"](one, k)), (a, n) => n < 0n || bit(a, n)],
    [equal(masked(x), masked(int(6))), (a, n) => bit(a, n) === bit(6n, n)],
    [equal(BITWISE["|"](x, k), int(5)), (a, n) => (a | n) === 5n],
    ...SYMBOLS.flatMap((symbol) => [
      [BITWISE[symbol](x, k), MEANINGS[symbol]],
      [BITWISE[symbol](k, k), (_, n) => MEANINGS[symbol](n, n)],
      ...literals.map((n) => [BITWISE[symbol](x, int(n)), (a) => MEANINGS[symbol](a, n)]),
      ...literals.map((a) => [BITWISE[symbol](int(a), k), (_, n) => MEANINGS[symbol](a, n)]),
    ]),
  ];
  fc.assert(
    fc.property(word, small, (a, n) => {
      const values = new Map([
        [x, a],
        [k, n],
      ]);
      return samples.every(([term, meaning]) => evaluate(term, values) === meaning(a, n));
    }),
    { seed: 1, numRuns: 200 },
  );

  const [axioms, symbols] = [new Set<Term>(), new Set()];
  const collect = (term: Term) =>
    walk(term, ({ fn }) => {
      if (symbols.size < symbols.add(fn).size) fn.axioms?.().forEach((axiom) => axioms.add(axiom));
      return true;
    });
  samples.forEach(([term]) => collect(term));
  for (const axiom of axioms) collect(axiom);
  expect(axioms.size).toBeGreaterThan(100);
  for (const axiom of axioms) {
    const { variables, body } =
      axiom.fn.kind === "binder" ? openQuantifier(axiom) : { variables: [], body: axiom };
    // A position or a count must be small enough to shift by.
    const counts = new Set<Term>();
    walk(body, ({ fn, args }) => {
      if (["<<", ">>", "bit", "weight"].includes(fn.label) && args.at(-1).fn.label !== "difference")
        args.at(-1).variables.forEach((one) => counts.add(one));
      return true;
    });
    const values = fc.tuple(...variables.map((one) => (counts.has(one) ? small : word)));
    const holds = (all: bigint[]) => evaluate(body, new Map(variables.map((one, i) => [one, all[i]])));
    fc.assert(fc.property(values, holds), { seed: 2, numRuns: 10 * 6 ** Math.min(2, variables.length) });
  }
});

test("the explorer computes them exactly, on either side of 32 and 53 bits", () => {
  fc.assert(
    fc.property(fc.constantFrom(...SYMBOLS), word, word, fc.bigInt(0n, 70n), (symbol, a, other, count) => {
      const b = symbol.length === 2 ? count : other;
      expect(OPERATORS[symbol](integer(a), integer(b))).toBe(integer(MEANINGS[symbol](a, b)));
    }),
    { seed: 3, numRuns: 2000 },
  );
  expect(OPERATORS[">>"](-5, 1n << 80n)).toBe(-1);
  expect(OPERATORS["<<"](1, 1n << 80n)).toMatchObject({ code: "limit" });
});

const claim = (text: string, mark = "") => `
  pred word(x: int) = 0 <= x && x < 1 << 64;
  lemma claim(x: int, y: int, i: int, j: int) requires word(x) && word(y) && 0 <= i && i < 64 && 0 <= j && j < 64
  ensures ${text}; ${mark}`;

test.each([
  "i != j ==> (x & ~(1 << i)) & 1 << j == x & 1 << j",
  "x ^ y ^ y == x && x ^ y < 1 << 64",
  "x & 1 << i == 0 ==> x | 1 << i == x + (1 << i)",
  "(x + 63 & ~63) % 64 == 0 && x + 63 & ~63 >= x",
  "x < 1 << 48 ==> (y << 48 | x) >> 48 == y && (y << 48 | x) & (1 << 48) - 1 == x",
  "(forall k: int :: 0 <= k && k < 64 ==> x >> k & 1 == y >> k & 1) ==> x ^ y == 0",
  "x == 5 && y == 3 ==> x & y == 1",
])("proves %s", (text) => expectVerdict(claim(text)));

test.each(["x | y == x + y", "(x << 8 | y) >> 8 == x", "x << i < 1 << 64"])("refuses %s", (text) =>
  expectVerdict(claim(text, "//~ postcondition.failed")),
);
