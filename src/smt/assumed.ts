// Restates the quantifiers that a formula assumes, so that the solver finds instances that their triggers would miss.
import { isEquation } from "./equality.js";
import { forSpentFuel, mayHaveFuel } from "./fuel.js";
import { and, or } from "./logic.js";
import { instantiate, openForSolver, requantify, type Opened } from "./quantifiers.js";
import { apply, isOp, type Term } from "./term.js";

/** A formula that means the same. */
export function restateAssumed(formula: Term): Term {
  const done = new Map<string, Term>();
  const visit = (term: Term, assumed: boolean): Term => {
    if (!term.hasQuantifier) return term;
    const key = `${term.id} ${assumed}`;
    const result = done.get(key) ?? restate(term, assumed);
    done.set(key, result);
    return result;
  };
  const restate = (term: Term, assumed: boolean): Term => {
    if (term.fn.kind === "binder") {
      const opened = openForSolver(term);
      const body = visit(opened.body, assumed);
      const inner = body === opened.body ? term : requantify(term, { ...opened, body });
      if (isOp(term, "forall") !== assumed || !opened.place) return inner;
      const instances = namedValues(opened).map((value) => instantiate(term, [value]));
      return (assumed ? and : or)(inner, ...instances, ...(mayHaveFuel() ? forSpentFuel(term, opened) : []));
    }
    if (!["and", "or", "not", "=>", "ite"].some((name) => isOp(term, name))) return term;
    const args = term.args.map((arg, i) => {
      if (i === 0 && isOp(term, "ite")) return arg;
      return visit(arg, i === 0 && (isOp(term, "not") || isOp(term, "=>")) ? !assumed : assumed);
    });
    return args.every((arg, i) => arg === term.args[i]) ? term : apply(term.fn, args);
  };
  return visit(formula, true);
}

const MOST_NAMED_VALUES = 8;

/** The values that a guard lists for its one variable: `x` in `v in s || v == x`, which `v in set(x)` becomes. */
function namedValues({ variables: [variable, another], body }: Opened): Term[] {
  if (!variable || another) return [];
  const values = new Set<Term>();
  const search = (term: Term): void => {
    if (isOp(term, "and") || isOp(term, "or")) return term.args.forEach(search);
    if (!isEquation(term) || !term.args.includes(variable)) return;
    for (const side of term.args) if (!side.variables.includes(variable)) values.add(side);
  };
  const [guard] = isOp(body, "=>") || isOp(body, "not") ? body.args : [body];
  if (guard) search(guard);
  return [...values].slice(0, MOST_NAMED_VALUES);
}
