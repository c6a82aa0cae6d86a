// Terms, their simplifier, substitution and the printer, against plain evaluation. Random expressions bind three names
// over and over, substitute into one another and share their parts. What is printed is then evaluated with no solver.
import fc from "fast-check";
import { add, atMost, int, modulo, multiply, subtract } from "../../src/smt/arithmetic.js";
import { coalesce } from "../../src/smt/coalesce.js";
import { equal } from "../../src/smt/equality.js";
import { and, conjuncts, implies, ite, not, or } from "../../src/smt/logic.js";
import { freeVariables } from "../../src/smt/mentions.js";
import { Printer } from "../../src/smt/printer.js";
import { exists, forall, instantiate, openQuantifier } from "../../src/smt/quantifiers.js";
import { within } from "../../src/smt/sequences.js";
import { comprehension, lookUp } from "../../src/smt/sets.js";
import { parseSexprs } from "../../src/smt/sexpr.js";
import { BOOL, INT, constant, hole, makeFn, node, once, resetTerms, rewrite } from "../../src/smt/term.js";
import { substitute, variable } from "../../src/smt/term.js";

const NAMES = ["x", "y", "z"];
/** Each quantifier is guarded to these, and the printed ones are tried on a little more. */
const RANGE = [0, 1];
const TRIED = [-1, 0, 1, 2];
const PLACE = { file: "a.spr", start: 0 };
const remainder = (a, n) => (n === 0 ? 0 : ((a % n) + Math.abs(n)) % Math.abs(n));
const FUNCTIONS = { f: (a) => remainder(a * a + 1, 3), g: (a, b) => remainder(a + 2 * b, 3) };

const named = (name) => once(["test variable", name], () => variable(name, INT));
const call =
  (name) =>
  (...args) =>
    node(
      once(["test function", name], () =>
        makeFn(
          "declared",
          name,
          args.map(() => INT),
          INT,
        ),
      ),
      args,
    );

// An expression is a pair: how to build its term, and how to compute its value.
const lift = (build, compute) => (parts) => ({
  term: () => build(...parts.map((part) => part.term())),
  value: (env) => compute(...parts.map((part) => part.value(env))),
});
const quantifier = ([isForall, name, body]) => ({
  term: () => {
    const [v, guard] = [named(name), within(named(name), int(RANGE.length))];
    const options = { place: PLACE };
    return isForall
      ? forall([v], implies(guard, body.term()), options)
      : exists([v], and(guard, body.term()), options);
  },
  value: (env) => RANGE[isForall ? "every" : "some"]((n) => body.value({ ...env, [name]: n })),
});
/** The ways to put a term in the place of a variable. */
const PUTTERS = [
  substitute,
  (body, v, value) => {
    const open = hole("h", INT);
    return rewrite(substitute(body, v, open), (part) => (part === open ? value : undefined));
  },
  (body, v, value) => lookUp(comprehension(v, body), value),
  (body, v, value) => {
    if (body.sort !== BOOL || !body.variables.includes(v)) return substitute(body, v, value);
    return instantiate(forall([v], body), [value]);
  },
];
const binding = ([put, name, value, body]) => ({
  term: () => PUTTERS[put](body.term(), named(name), value.term()),
  value: (env) => body.value({ ...env, [name]: value.value(env) }),
});
/** An expression within itself, so that two instances of each of its quantifiers nest. */
const twice = ([put, name, body]) => binding([put, name, body, body]);

const { formula } = fc.letrec((tie) => {
  const depth = { maxDepth: 4, depthSize: "xlarge", depthIdentifier: "depth" };
  const [n, b, name, put] = [
    tie("number"),
    tie("formula"),
    fc.constantFrom(...NAMES),
    fc.nat(PUTTERS.length - 1),
  ];
  const leaf = fc.oneof(
    { weight: 4, arbitrary: name.map((one) => ({ term: () => named(one), value: (env) => env[one] })) },
    fc.integer({ min: -1, max: 2 }).map((k) => ({ term: () => int(k), value: () => k })),
  );
  const truthOf = lift((c) => ite(c, int(1), int(0)), Number);
  const bound = fc.tuple(fc.boolean(), name, b).map(quantifier);
  return {
    number: fc.oneof(
      depth,
      leaf,
      fc.tuple(n).map(lift(call("f"), FUNCTIONS.f)),
      fc.tuple(n, n).map(lift(call("g"), FUNCTIONS.g)),
      n.map((shared) => lift(call("g"), FUNCTIONS.g)([shared, shared])),
      fc.tuple(n, n).map(lift(add, (p, q) => p + q)),
      fc.tuple(n, n).map(lift(subtract, (p, q) => p - q)),
      fc.tuple(n, leaf).map(lift(modulo, remainder)),
      fc.tuple(b, n, n).map(lift(ite, (c, p, q) => (c ? p : q))),
      fc.tuple(put, name, n, n).map(binding),
      fc.tuple(put, name, fc.tuple(bound).map(truthOf)).map(twice),
    ),
    formula: fc.oneof(
      depth,
      fc.tuple(leaf, leaf).map(lift(equal, (p, q) => p === q)),
      fc.tuple(n, n).map(lift(equal, (p, q) => p === q)),
      fc.tuple(n, n).map(lift(atMost, (p, q) => p <= q)),
      fc.tuple(b).map(lift(not, (p) => !p)),
      fc.tuple(b, b).map(lift(and, (p, q) => p && q)),
      fc.tuple(b, b).map(lift(or, (p, q) => p || q)),
      fc.tuple(b, b).map(lift(implies, (p, q) => !p || q)),
      fc.tuple(b, b, b).map(lift(ite, (c, p, q) => (c ? p : q))),
      { weight: 4, arbitrary: bound },
      { weight: 2, arbitrary: fc.tuple(put, name, n, b).map(binding) },
    ),
  };
});

const OPERATORS = {
  ...FUNCTIONS,
  _: remainder,
  mod: remainder,
  and: (...all) => all.every(Boolean),
  or: (...all) => all.some(Boolean),
  not: (p) => !p,
  "=>": (p, q) => !p || q,
  "=": (p, q) => p === q,
  "<=": (p, q) => p <= q,
  "+": (p, q) => p + q,
  "-": (p, q) => (q === undefined ? -p : p - q),
  ite: (c, p, q) => (c ? p : q),
};
const stem = (symbol) => symbol.replace(/!\d+$/, "");

function valueOf(text, scope) {
  if (typeof text === "string") {
    if (!/^(\d+|true|false)$/.test(text) && !(text in scope)) throw new Error(`${text} is not in scope`);
    return scope[text] ?? JSON.parse(text);
  }
  const [head, first, second] = text;
  if (head === "!") return valueOf(first, scope);
  if (head === "let") return valueOf(second, { ...scope, [first[0][0]]: valueOf(first[0][1], scope) });
  if (head !== "forall" && head !== "exists")
    return OPERATORS[stem(head)](...text.slice(1).map((arg) => valueOf(arg, scope)));
  const over = ([next, ...rest], inner) =>
    next
      ? TRIED[head === "forall" ? "every" : "some"]((k) => over(rest, { ...inner, [next[0]]: k }))
      : valueOf(second, inner);
  return over(first, scope);
}

/** The value of what is printed for a formula. All else that the printer asserts must be true. */
function printedValue(term, env) {
  const printer = new Printer();
  const text = printer.formula(term);
  const scope = {};
  let naming;
  for (const [command, first] of parseSexprs(printer.take())) {
    if (command === "declare-const") naming = first;
    else if (command === "declare-fun" && stem(first) in env) scope[first] = env[stem(first)];
    else if (naming) [scope[naming], naming] = [valueOf(first[2], scope), undefined];
    else if (command === "assert") expect(valueOf(first, scope)).toBe(true);
  }
  return valueOf(parseSexprs(text)[0], scope);
}

test("what is printed for a term means what its expression computes", () => {
  const small = fc.integer({ min: -1, max: 2 });
  let nested = 0;
  const property = fc.property(formula, fc.record({ x: small, y: small, z: small }), (expression, env) => {
    resetTerms();
    const open = expression.term();
    const constants = NAMES.map((name) => constant(name, INT));
    const closed = NAMES.reduce((term, name, i) => substitute(term, named(name), constants[i]), open);
    const literal = NAMES.reduce((term, name) => substitute(term, named(name), int(env[name])), open);
    const merged = and(...coalesce(conjuncts(closed)));
    for (const term of [open, closed, literal, merged])
      expect(printedValue(term, env)).toBe(expression.value(env));
    expect(closed.variables).toEqual([]);
    expect([...freeVariables(closed)].every((leaf) => constants.includes(leaf))).toBe(true);
    if (open.fn.kind === "binder" && openQuantifier(open).body.hasQuantifier) nested++;
  });
  fc.assert(property, { seed: 1, numRuns: 600 });
  expect(nested).toBeGreaterThan(30);
});

test("a variable that a quantifier was opened with is not captured when it is put back in", () => {
  resetTerms();
  const [x, open] = [named("x"), hole("h", INT)];
  const all = forall([x], equal(x, open));
  const [leaked] = openQuantifier(all).variables;
  const filled = rewrite(all, (part) => (part === open ? leaked : undefined));
  expect(filled.variables).toEqual([leaked]);
  expect(printedValue(filled, { x: 0 })).toBe(false);
});

test.each([
  ["a sum", (n, p) => add(n, p)],
  ["a product", (n, p) => multiply(p, p)],
  ["a conjunction of one", (n) => and(n)],
  ["a negation", (n) => not(n)],
  ["a choice that is decided", (n, p) => ite(equal(n, n), n, p)],
  ["a call", (n, p) => call("f")(p)],
  ["a call with too many arguments", (n) => (call("f")(n), call("f")(n, n))],
  ["a quantifier", (n) => forall([named("x")], n)],
  ["a quantifier over a constant", (n) => forall([n], atMost(n, int(0)))],
  ["a substitution", (n, p) => substitute(named("x"), named("x"), p)],
  ["a rewriting", (n, p) => rewrite(n, () => p)],
])("%s with the wrong sorts is refused", (_, build) => {
  resetTerms();
  expect(() => build(constant("n", INT), constant("p", BOOL))).toThrow();
});
