// `a % n` where `n` is no literal. That is nonlinear, and the solver is slow at it, so it first gets a symbol with
// linear laws, which settle an index that wraps round. Only if those are not enough is it told what the symbol is.
import { add, atMost, int, less, modulo, negate, subtract } from "./arithmetic.js";
import { equal } from "./equality.js";
import { law } from "./laws.js";
import { and, implies, or } from "./logic.js";
import { within } from "./sequences.js";
import { INT, argument, isOp, makeFn, node, once, type Fn, type Term } from "./term.js";

export const isSymbolicRemainder = (term: Term): boolean => isOp(term, "mod") && !argument(term, 1).fn.value;

const remainder = (a: Term, n: Term): Term => node(remainderFn(), [a, n]);

export const remainderFn = (): Fn =>
  once("remainder", () => makeFn("declared", "%", [INT, INT], INT, { axioms: linearLaws }));

function linearLaws(): Term[] {
  const single = law([INT, INT], (a, n) => {
    const rest = remainder(a, n);
    const laps = [a, subtract(a, n), add(a, n)].map((near) => implies(within(near, n), equal(rest, near)));
    const holds = and(
      implies(less(int(0), n), and(within(rest, n), implies(atMost(int(0), a), atMost(rest, a)))),
      implies(less(n, int(0)), within(rest, negate(n))),
      ...laps,
    );
    return { holds, on: [[rest]] };
  });
  // Within one lap, remainders are as far apart as their numbers, but for one wrap. So they differ.
  const pair = law([INT, INT, INT], (a, b, n) => {
    const [first, second] = [remainder(a, n), remainder(b, n)];
    const moved = add(first, subtract(b, a));
    const isNear = and(less(int(0), n), atMost(a, b), atMost(b, add(a, n)));
    const holds = implies(isNear, or(equal(second, moved), equal(second, subtract(moved, n))));
    return { holds, on: [[first, second]] };
  });
  return [single, pair];
}

const DEEPEST_SUM = 4;

/** `(a % n + b) % n` as `(a + b) % n`, which it is unless `n` is zero; nothing if the term has no such part. */
export function withoutInnerRemainders(term: Term): Term | undefined {
  const n = argument(term, 1);
  const strip = (part: Term, depth: number): Term => {
    if (isOp(part, "mod") && argument(part, 1) === n) return strip(argument(part, 0), depth);
    if (depth === 0 || !(isOp(part, "+") || isOp(part, "-"))) return part;
    const [a, b] = [strip(argument(part, 0), depth - 1), strip(argument(part, 1), depth - 1)];
    return isOp(part, "+") ? add(a, b) : subtract(a, b);
  };
  const plain = strip(argument(term, 0), DEEPEST_SUM);
  return plain === argument(term, 0) ? undefined : modulo(plain, n);
}
