import fc from "fast-check";
import { add, atMost, int } from "../../src/smt/arithmetic.js";
import { coalesce } from "../../src/smt/coalesce.js";
import { equal } from "../../src/smt/equality.js";
import { addFact } from "../../src/smt/facts.js";
import { FALSE, TRUE, and, implies } from "../../src/smt/logic.js";
import { Prover } from "../../src/smt/prover.js";
import { forall } from "../../src/smt/quantifiers.js";
import { INT, constant, makeFn, node, resetTerms, variable } from "../../src/smt/term.js";
import { loadZ3Sessions } from "../../src/solver/z3.js";

const LIMIT = 1_000_000;
let open;

beforeAll(async () => {
  open = await loadZ3Sessions();
});
beforeEach(resetTerms);

const unary = (name: string) => makeFn("declared", name, [INT], INT);

test("coalescing quantifiers keeps their meaning", () => {
  const shape = fc.record({ fn: fc.nat(1), from: fc.nat(2), guarded: fc.boolean(), bound: fc.nat(3) });
  let merged = 0;
  const property = fc.property(fc.array(shape, { minLength: 2, maxLength: 5 }), (shapes) => {
    resetTerms();
    const [fns, n] = [[unary("f"), unary("g")], constant("n", INT)];
    const facts = shapes.map(({ fn, from, guarded, bound }) => {
      const i = variable("i", INT);
      const range = and(from > 0 ? atMost(int(from), i) : TRUE, guarded ? atMost(i, n) : TRUE);
      return forall([i], implies(range, atMost(node(fns[fn], [i]), add(i, int(bound)))));
    });
    const fewer = coalesce(facts);
    merged += facts.length - fewer.length;
    const solver = open();
    const prover = new Prover(solver);
    const follows = (from, to) => prover.check(undefined, implies(and(...from), and(...to)), LIMIT).answer;
    expect([follows(facts, fewer), follows(fewer, facts)]).toEqual(["proved", "proved"]);
    solver.close();
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
  expect(merged).toBeGreaterThan(15);
});

test("a fact that defines a symbol reaches the solver whenever a query names it, and only then", () => {
  const solver = open();
  const sent: string[] = [];
  const prover = new Prover({ ...solver, run: (text) => (sent.push(text), solver.run(text)) });
  const [x, y, f] = [constant("x", INT), constant("y", INT), unary("defined")];
  const definition = equal(node(f, [x]), int(1));
  const base = addFact(undefined, definition, [f]);
  expect(prover.check(base, FALSE, LIMIT).answer).toBe("refuted");
  expect(sent.join()).not.toContain("defined");
  // Each of these is on a frame that the next one pops.
  for (const value of [2, 3]) {
    const facts = addFact(base, equal(y, add(node(f, [x]), int(value))));
    expect(prover.check(facts, equal(y, int(value + 1)), LIMIT).answer).toBe("proved");
  }
  expect(prover.check(base, definition, LIMIT).answer).toBe("proved");
});

test("the first quantifier restarts the solver with all the facts, and no others", () => {
  const prover = new Prover(open());
  const [x, i, f] = [constant("x", INT), variable("i", INT), unary("f")];
  const base = addFact(undefined, atMost(int(0), x));
  expect(prover.check(addFact(base, equal(x, int(-1))), FALSE, LIMIT).answer).toBe("proved");
  const facts = addFact(base, forall([i], atMost(i, node(f, [i]))));
  expect(prover.check(facts, atMost(int(0), node(f, [x])), LIMIT).answer).toBe("proved");
  expect(prover.check(facts, FALSE, LIMIT).answer).toBe("refuted");
});
