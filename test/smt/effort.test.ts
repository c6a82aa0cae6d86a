import { add, atMost, int, less, multiply } from "../../src/smt/arithmetic.js";
import { recordOrigin } from "../../src/smt/effort.js";
import { equal } from "../../src/smt/equality.js";
import { addFact } from "../../src/smt/facts.js";
import { not } from "../../src/smt/logic.js";
import { Prover } from "../../src/smt/prover.js";
import { forall } from "../../src/smt/quantifiers.js";
import { INT, constant, makeFn, node, resetTerms, variable } from "../../src/smt/term.js";
import { describeCause } from "../../src/verifier/values/effort.js";
import { loadZ3 } from "../support/z3.js";

const LIMIT = 200_000;
const at = (line) => ({ file: "a.spr", line, start: line, end: line + 1 });
const unary = (name) => {
  const fn = makeFn("declared", name, [INT], INT);
  return (arg) => node(fn, [arg]);
};
let solver, prover;

beforeAll(async () => void (solver = await loadZ3()));
beforeEach(() => {
  resetTerms();
  prover = new Prover(solver);
});
afterEach(() => prover.close());

test("the quantifier that feeds itself is named, and the prover carries on", () => {
  const [f, g, i, x] = [unary("f"), unary("g"), variable("i", INT), constant("x", INT)];
  const calm = forall([i], atMost(int(0), g(i)), { place: at(1) });
  const looping = forall([i], less(f(i), f(add(i, int(1)))), { place: at(2), triggers: [[f(i)]] });
  const facts = addFact(addFact(undefined, calm), looping);
  const goal = equal(f(x), g(x));
  expect(prover.check(facts, goal, LIMIT)).toMatchObject({ answer: "refuted", genuine: false });
  const causes = prover.explain(facts, goal, LIMIT);
  expect(causes).toMatchObject([{ kind: "quantifier", place: at(2), loops: true }]);
  expect(describeCause(causes[0]).message).toMatch(
    /instantiated \d+ times, each instance leading to another/,
  );
  expect(prover.check(facts, atMost(int(0), g(x)), LIMIT).answer).toBe("proved");
});

test("a nonlinear product is named", () => {
  const [x, y, z] = ["x", "y", "z"].map((name) => constant(name, INT));
  const cube = (n) => multiply(n, multiply(n, n));
  recordOrigin(cube(z), at(3));
  const facts = [x, y, z].reduce((rest, n) => addFact(rest, less(int(0), n)), undefined);
  const goal = not(equal(add(cube(x), cube(y)), cube(z)));
  expect(prover.explain(facts, goal, LIMIT)).toMatchObject([{ kind: "nonlinear", place: at(3) }]);
});

test("a model of all the facts is genuine, and nothing is blamed", () => {
  const goal = less(int(0), constant("x", INT));
  expect(prover.check(undefined, goal, LIMIT)).toMatchObject({ answer: "refuted", genuine: true });
  expect(prover.explain(undefined, goal, LIMIT)).toEqual([]);
});
