import fc from "fast-check";
import * as arithmetic from "../../src/smt/arithmetic.js";
import { equal } from "../../src/smt/equality.js";
import { FALSE, TRUE, and, implies, ite, not, or } from "../../src/smt/logic.js";
import { addFact } from "../../src/smt/facts.js";
import { Prover, standaloneScript } from "../../src/smt/prover.js";
import { concatenate, length, nth, sequence, sequenceSort, slice, update } from "../../src/smt/sequences.js";
import { BOOL, INT, constant, resetTerms } from "../../src/smt/term.js";
import { loadZ3 } from "../support/z3.js";

const LIMIT = 1_000_000;
const { int } = arithmetic;
const modulo = (a, b) => ((a % b) + Math.abs(b)) % Math.abs(b);
const truth = (value) => (value ? TRUE : FALSE);

// Each generated expression is a pair: how to build its term, and how to compute its value.
const leaf = (name) => ({ term: (env) => env.terms[name], value: (env) => env.values[name] });
const lift = (build, compute) => (parts) => ({
  term: (env) => build(...parts.map((part) => part.term(env))),
  value: (env) => compute(...parts.map((part) => part.value(env))),
});
const literal = (n) => ({ term: () => int(n), value: () => n });

const { formula } = fc.letrec((tie) => {
  const depth = { maxDepth: 4, depthIdentifier: "depth" };
  const [n, b] = [tie("number"), tie("formula")];
  const divisor = fc.constantFrom(-3, -2, 2, 3).map(literal);
  return {
    number: fc.oneof(
      depth,
      fc.oneof(fc.constantFrom("x", "y").map(leaf), fc.integer({ min: -3, max: 3 }).map(literal)),
      fc.tuple(n, n).map(lift(arithmetic.add, (p, q) => p + q)),
      fc.tuple(n, n).map(lift(arithmetic.subtract, (p, q) => p - q)),
      fc.tuple(n, divisor).map(lift(arithmetic.multiply, (p, q) => p * q)),
      fc.tuple(n, divisor).map(lift(arithmetic.modulo, modulo)),
      fc.tuple(n, divisor).map(lift(arithmetic.divide, (p, q) => (p - modulo(p, q)) / q)),
      fc.tuple(b, n, n).map(lift(ite, (c, p, q) => (c ? p : q))),
    ),
    formula: fc.oneof(
      depth,
      fc.constantFrom("p", "q").map(leaf),
      fc.tuple(b).map(lift(not, (p) => !p)),
      fc.tuple(b, b).map(lift(and, (p, q) => p && q)),
      fc.tuple(b, b).map(lift(or, (p, q) => p || q)),
      fc.tuple(b, b).map(lift(implies, (p, q) => !p || q)),
      fc.tuple(b, b).map(lift(equal, (p, q) => p === q)),
      fc.tuple(b, b, b).map(lift(ite, (c, p, q) => (c ? p : q))),
      fc.tuple(n, n).map(lift(equal, (p, q) => p === q)),
      fc.tuple(n, n).map(lift(arithmetic.atMost, (p, q) => p <= q)),
    ),
  };
});

let solver;
beforeAll(async () => void (solver = await loadZ3()));
afterAll(() => solver.close());

function proves(facts, goal) {
  const prover = new Prover(solver);
  const { answer } = prover.check(
    facts.reduce((rest, fact) => addFact(rest, fact), undefined),
    goal,
    LIMIT,
  );
  prover.close();
  return answer;
}

test("a simplified term means to the solver what the expression computes", () => {
  const small = fc.integer({ min: -4, max: 4 });
  const values = fc.record({ x: small, y: small, p: fc.boolean(), q: fc.boolean() });
  const property = fc.property(formula, values, (expression, chosen) => {
    resetTerms();
    const terms = {
      x: constant("x", INT),
      y: constant("y", INT),
      p: constant("p", BOOL),
      q: constant("q", BOOL),
    };
    const env = { terms, values: chosen };
    const facts = Object.entries(chosen).map(([name, v]) =>
      equal(terms[name], typeof v === "number" ? int(v) : truth(v)),
    );
    expect(proves(facts, equal(expression.term(env), truth(expression.value(env))))).toBe("proved");
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

test("the axioms of sequences give what holds, and are not contradictory", () => {
  resetTerms();
  const sort = sequenceSort(INT);
  const [s, t, x] = [constant("s", sort), constant("t", sort), constant("x", INT)];
  const joined = concatenate(s, concatenate(sequence(sort, [x]), t));
  expect(proves([], equal(nth(joined, length(s)), x))).toBe("proved");
  expect(proves([], equal(slice(joined, int(0), length(s)), s))).toBe("proved");
  expect(proves([], equal(update(joined, length(s), x), joined))).toBe("proved");
  expect(proves([], equal(concatenate(s, t), concatenate(t, s)))).toBe("refuted");
  expect(proves([], equal(nth(update(s, int(-1), x), int(-1)), x))).toBe("refuted");
});

test("a name cannot break out of a script", () => {
  resetTerms();
  const script = standaloneScript(undefined, constant("a) (assert false) (|", BOOL));
  expect(script).not.toContain("(assert false)");
  expect(solver.run(`(push)${script.replace("(set-logic ALL)", "")}(pop)`).trim()).toBe("sat");
});

describe("a solver that misbehaves proves nothing", () => {
  const answering = (output, reason = "") =>
    new Prover({ dialect: "z3", run: (text) => (text.includes("get-info") ? reason : output) });

  test.each(['(error "line 1")\nunsat', "", "unsat\nunsat", "Segmentation fault"])(
    "when it prints %j",
    (output) => {
      expect(() => answering(output).check(undefined, FALSE, LIMIT)).toThrow(/the solver/);
    },
  );

  test.each(["canceled", "max. resource limit exceeded", "(incomplete (theory arithmetic))"])(
    "when it gives up: %s",
    (reason) => {
      expect(
        answering("unknown", `(:reason-unknown "${reason}")`).check(undefined, FALSE, LIMIT).answer,
      ).toBe("unknown");
    },
  );
});
