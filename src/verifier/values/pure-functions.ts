import { atMost, int, less } from "../../smt/arithmetic.js";
import { isVariant, select } from "../../smt/datatypes.js";
import { equal } from "../../smt/equality.js";
import { recordFuel } from "../../smt/fuel.js";
import { FALSE, TRUE, and, implies, or } from "../../smt/logic.js";
import { axiom } from "../../smt/quantifiers.js";
import { isLiteral, length } from "../../smt/sequences.js";
import { isGround } from "../../smt/template.js";
import { INT, addInstance, makeFn, node, once, variable, type Fn, type Term } from "../../smt/term.js";
import type { Expr } from "../../typed/expr.js";
import type { FunctionDecl } from "../../typed/program.js";
import type { Type } from "../../typed/types.js";
import { baseContext, bind, enter, sortIn, type Context } from "./context.js";
import { demand, evaluate, evaluateAll } from "./evaluate.js";
import { typeKey } from "./sorts.js";

/** How many times the solver may unfold a recursive function from one mention of it. */
const FUEL = 2;
const MOST_COMPUTED_CALLS = 20_000;
const DEEPEST_COMPUTED_CALL = 250;
/** How many calls are unfolded for one call of which only the measure is a literal. */
const MOST_UNFOLDED_CALLS = 64;
/** How far down a recursive call may go into its argument at once. */
const DEEPEST_PART = 3;

interface Unfolding {
  /** While a definition is being stated, the fuel of the calls within it. */
  fuel: number;
  /** The calls on literal arguments that have been worked out, and how deep the one at hand is. */
  computed: Map<Term, Term>;
  depth: number;
  /** The calls that have been unfolded into an instance, and how many more may be for the one at hand. */
  unfolded: Set<Term>;
  allowance?: number | undefined;
}

const unfolding = (): Unfolding =>
  once("unfolding", () => ({
    fuel: FUEL,
    computed: new Map<Term, Term>(),
    depth: 0,
    unfolded: new Set<Term>(),
  }));

export function pureValue(
  decl: FunctionDecl,
  typeArgs: Type[],
  args: readonly Term[],
  call: Pick<Expr, "span">,
  context: Context,
): Term {
  const { session } = context;
  const inner = { ...enter(context, decl, typeArgs, args), conditions: undefined };
  if (context.conditions) {
    const message = `the precondition of \`${decl.name}\` may not hold`;
    demand(context, precondition(decl, inner), call, "precondition.failed", message);
    demandDecrease(call, decl, inner, context);
  }
  const isRecursive = decl.cycle.length > 0;
  // A postcondition stands in for the body, which keeps a hash's `%` away from the solver.
  if (!isRecursive && decl.contract.ensures.length === 0) return evaluate(decl.body, inner);
  const progress = unfolding();
  const callWith = (fuel: number): Term => node(symbol(decl, typeArgs, fuel, inner), args);
  // Until its termination is proved a definition may be contradictory.
  if (session.measure?.cycle.includes(decl.id)) return callWith(progress.fuel);
  if (args.every(isConcrete)) {
    const value = compute(decl, callWith(0), inner);
    if (value) return value;
  } else if (isRecursive && args.every(isGround)) unfoldByMeasure(decl, callWith(0), inner);
  return callWith(isRecursive ? progress.fuel : 0);
}

/** The value of a call on literals, unless that takes too long. */
function compute(decl: FunctionDecl, call: Term, inner: Context): Term | undefined {
  const progress = unfolding();
  const allowed = precondition(decl, inner);
  let value = progress.computed.get(call);
  if (!value) {
    const isTooLong =
      progress.depth >= DEEPEST_COMPUTED_CALL || progress.computed.size >= MOST_COMPUTED_CALLS;
    if (decl.cycle.length > 0 && (allowed !== TRUE || isTooLong)) return undefined;
    progress.depth++;
    value = evaluate(decl.body, inner);
    progress.depth--;
    progress.computed.set(call, value);
  }
  // The solver never sees this call, yet may meet another whose arguments are equal to these.
  if (progress.depth === 0) addInstance(call.fn, implies(allowed, equal(call, value)));
  return value;
}

/** A call such as `power(x, 5)` or `sum([a, b, c])` is unfolded all the way, as its measure is known. */
function unfoldByMeasure(decl: FunctionDecl, call: Term, inner: Context): void {
  const progress = unfolding();
  const outer = progress.allowance;
  if (outer === 0 || progress.unfolded.has(call)) return;
  const isKnown = (term: Term): boolean => term.fn.kind === "literal" || term.fn.kind === "constructor";
  progress.unfolded.add(call);
  progress.allowance = (outer ?? MOST_UNFOLDED_CALLS) - 1;
  if (evaluateAll(decl.decreases, inner).every(isKnown))
    addInstance(call.fn, implies(precondition(decl, inner), equal(call, evaluate(decl.body, inner))));
  if (outer === undefined) progress.allowance = undefined;
}

/** A recursive call must be smaller than the one being proved. */
export function demandDecrease(
  call: Pick<Expr, "span">,
  callee: FunctionDecl,
  inner: Context,
  context: Context,
): void {
  const { measure } = context.session;
  if (!measure?.cycle.includes(callee.id)) return;
  const smaller = decreases(
    evaluateAll(callee.decreases, { ...inner, conditions: undefined }),
    measure.terms,
  );
  demand(context, smaller, call, "termination.failed", "this recursive call may not decrease its measure");
}

function isConcrete(term: Term): boolean {
  const isRecord = term.fn.kind === "constructor" || (term.sort.kind === "sequence" && isLiteral(term));
  return term.fn.kind === "literal" || (isRecord && term.args.every(isConcrete));
}

const precondition = (decl: FunctionDecl, inner: Context): Term =>
  and(...evaluateAll(decl.contract.requires, inner));

/** Lexicographic, over the components that both measures have. */
function decreases(later: readonly Term[], earlier: readonly Term[]): Term {
  const [a, b] = [later[0], earlier[0]];
  if (!a || !b) return FALSE;
  const same = a.sort === b.sort ? equal(a, b) : FALSE;
  return or(isSmaller(a, b), and(same, decreases(later.slice(1), earlier.slice(1))));
}

function isSmaller(a: Term, b: Term): Term {
  if (a.sort === INT && b.sort === INT) return and(atMost(int(0), b), less(a, b));
  if (a.sort.kind === "sequence" && b.sort.kind === "sequence") return less(length(a), length(b));
  return isPartOf(a, b, DEEPEST_PART);
}

function isPartOf(part: Term, whole: Term, depth: number): Term {
  if (depth === 0) return FALSE;
  const byVariant = whole.sort.constructors.map(({ selectors }, variant) => {
    const fields = selectors.map((_, i) => select(whole, variant, i));
    const within = fields.map((field) =>
      or(field.sort === part.sort ? equal(part, field) : FALSE, isPartOf(part, field, depth - 1)),
    );
    return and(isVariant(whole, variant), or(...within));
  });
  return or(...byVariant);
}

function symbol(decl: FunctionDecl, typeArgs: Type[], fuel: number, at: Context): Fn {
  return once(["pure", decl.id, typeKey(typeArgs), fuel], () => {
    const params = decl.params.map((param) => sortIn(at, param.type));
    const fn = makeFn("declared", decl.name, params, sortIn(at, decl.contract.result.type));
    fn.place = decl.nameSpan;
    if (fuel > 0) recordFuel(fn, symbol(decl, typeArgs, 0, at));
    let axioms: Term[] | undefined;
    fn.axioms = (): Term[] => (axioms ??= defineSymbol(fn, decl, typeArgs, fuel, at));
    return fn;
  });
}

function defineSymbol(fn: Fn, decl: FunctionDecl, typeArgs: Type[], fuel: number, at: Context): Term[] {
  const { session } = at;
  const args = fn.params.map((sort) => variable("x", sort));
  const call = node(fn, args);
  const inner = enter(baseContext(session, at.views, 0), decl, typeArgs, args);
  const progress = unfolding();
  const outer = progress.fuel;
  progress.fuel = Math.max(0, fuel - 1);
  try {
    const allowed = precondition(decl, inner);
    const promised = and(...evaluateAll(decl.contract.ensures, bind(inner, [decl.contract.result], [call])));
    const lower = fuel > 0 ? equal(call, node(symbol(decl, typeArgs, fuel - 1, at), args)) : TRUE;
    // Until its termination is proved a definition may be contradictory. Only the induction hypothesis holds.
    if (session.measure?.cycle.includes(decl.id)) {
      const smaller = decreases(evaluateAll(decl.decreases, inner), session.measure.terms);
      return [axiom(args, and(lower, implies(and(allowed, smaller), promised)), call)];
    }
    const defined = fuel > 0 ? equal(call, evaluate(decl.body, inner)) : TRUE;
    return [axiom(args, and(lower, implies(allowed, and(defined, promised))), call)];
  } finally {
    progress.fuel = outer;
  }
}
