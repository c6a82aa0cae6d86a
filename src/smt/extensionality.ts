// Sets and maps with the same contents are equal. Z3 knows that, but asks it of every pair that it has in hand, and
// each answer sets off the laws of all the others. So its own rule is off at first, and an equation that the query
// states is printed as a symbol whose axiom compares the contents.
import { isVariant, select } from "./datatypes.js";
import { elementSort, equal } from "./equality.js";
import { law } from "./laws.js";
import { and, implies, or } from "./logic.js";
import { lookUp } from "./sets.js";
import { BOOL, isOp, makeFn, node, once, type Fn, type Sort, type Term } from "./term.js";

/** The sorts that a datatype is made of, directly or through other datatypes. */
function partsOf(sort: Sort, found = new Set<Sort>()): Set<Sort> {
  for (const part of sort.kind === "datatype" ? sort.parts : [])
    if (!found.has(part)) partsOf(part, found.add(part));
  return found;
}

/** A recursive datatype is left out, since comparing its parts would not end. */
function holdsArray(sort: Sort): boolean {
  if (sort.kind !== "datatype") return sort.kind === "array";
  return once(["holds array", sort.name], () => {
    const parts = partsOf(sort);
    return !parts.has(sort) && [...parts].some(({ kind }) => kind === "array");
  });
}

/** The solver's own `=`, which is printed as it is. */
const plainFn = (sort: Sort): Fn =>
  once(["plain =", sort.name], () => makeFn("builtin", "=", [sort, sort], BOOL));

/** The symbol to print in place of `fn`, if that is an equation between values that hold sets or maps. */
export function byContents(term: Term): Fn | undefined {
  const [sort] = term.fn.params;
  if (!isOp(term, "=") || !sort || !holdsArray(sort) || term.fn === plainFn(sort)) return undefined;
  return once(["same contents", sort.name], () => {
    const fn = makeFn("declared", "==", [sort, sort], BOOL);
    fn.axioms = (): Term[] => [
      law([sort, sort], (a, b) => {
        const same = node(fn, [a, b]);
        const holds = and(implies(same, node(plainFn(sort), [a, b])), implies(agree(a, b), same));
        return { holds, on: [[same]] };
      }),
    ];
    return fn;
  });
}

/** Two arrays agree at a key where they differ if they do anywhere; two records, in their variant and its fields. */
function agree(a: Term, b: Term): Term {
  const { sort } = a;
  if (sort.kind === "array") {
    const key = node(makeFn("declared", "differ", [sort, sort], elementSort(sort)), [a, b]);
    return equal(lookUp(a, key), lookUp(b, key));
  }
  const byVariant = sort.constructors.map(({ selectors }, variant) => {
    const fields = selectors.map((_, i) => equal(select(a, variant, i), select(b, variant, i)));
    return and(isVariant(a, variant), isVariant(b, variant), ...fields);
  });
  return or(...byVariant);
}
