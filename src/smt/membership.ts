// `x in s` on a sequence. It is a symbol, so that it can trigger a quantifier, with a law for each way to build `s`.
import { add, int, less } from "./arithmetic.js";
import { elementSort, equal } from "./equality.js";
import { law } from "./laws.js";
import { and, implies, not, or } from "./logic.js";
import { exists } from "./quantifiers.js";
import { isLiteral, length, nth, operationOf, within } from "./sequences.js";
import { BOOL, INT, argument, makeFn, node, once, variable, type Fn, type Sort, type Term } from "./term.js";

export function contains(s: Term, value: Term): Term {
  return isLiteral(s) ? or(...s.args.map((item) => equal(item, value))) : has(s, value);
}

const has = (s: Term, value: Term): Term => node(containsFn(s.sort), [s, value]);

function containsFn(sort: Sort): Fn {
  const element = elementSort(sort);
  return once(["contains", sort.name], () =>
    makeFn("declared", "in", [sort, element], BOOL, {
      simplify: (args) => contains(argument({ args }, 0), argument({ args }, 1)),
      axioms: () => [
        law([sort, element], (s, x) => {
          const i = variable("i", INT);
          const somewhere = exists([i], and(within(i, length(s)), equal(nth(s, i), x)));
          const first = implies(and(less(int(0), length(s)), equal(nth(s, int(0)), x)), has(s, x));
          return { holds: and(equal(has(s, x), somewhere), first), on: [[has(s, x)]] };
        }),
        law([sort, INT], (s, i) => ({
          holds: implies(within(i, length(s)), has(s, nth(s, i))),
          on: [[nth(s, i)]],
        })),
      ],
      axiomsWith: (other) => (other.sort === sort ? lawsOf(other, element) : []),
    }),
  );
}

/** What is in the result of an operation, where its items alone would not show it. */
function lawsOf(operation: Fn, element: Sort): Term[] {
  const { sort } = operation;
  switch (operationOf(operation)) {
    case "++":
      return [
        law([sort, sort, element], (a, b, x) => {
          const whole = node(operation, [a, b]);
          const on = [[has(whole, x)], [whole, has(a, x)], [whole, has(b, x)]];
          return { holds: equal(has(whole, x), or(has(a, x), has(b, x))), on };
        }),
      ];
    case "repeat":
      return [
        law([INT, element], (count, x) => {
          const whole = node(operation, [count, x]);
          return { holds: equal(has(whole, x), less(int(0), count)), on: [[whole]] };
        }),
      ];
    case "slice":
      return [
        // Without its first or its last item, a sequence has all the others.
        law([sort, INT, INT, element], (s, from, to, x) => {
          const part = node(operation, [s, from, to]);
          const last = add(length(s), int(-1));
          const isMost = and(not(less(int(1), from)), not(less(to, last)));
          const atEnd = or(equal(nth(s, int(0)), x), equal(nth(s, last), x));
          const holds = implies(and(isMost, has(s, x)), or(has(part, x), atEnd));
          return { holds: and(holds, implies(has(part, x), has(s, x))), on: [[has(part, x)]] };
        }),
      ];
    default:
      return [];
  }
}
