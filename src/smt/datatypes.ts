import { FALSE, TRUE, ite } from "./logic.js";
import { BOOL, argument, isOp, makeFn, node, uniqueName } from "./term.js";
import type { Constructor, Sort, Term } from "./term.js";

export function opaqueSort(label: string): Sort {
  return { name: uniqueName(label), kind: "opaque", parts: [], constructors: [] };
}

/** Its constructors are added afterwards, so that they can mention it. */
export function datatypeSort(label: string): Sort {
  return { name: uniqueName(label), kind: "datatype", parts: [], constructors: [] };
}

export function addConstructor(sort: Sort, label: string, fields: { name: string; sort: Sort }[]): void {
  const variant = sort.constructors.length;
  const params = fields.map((field) => field.sort);
  const make = makeFn("constructor", label, params, sort);
  const test = makeFn("tester", label, [sort], BOOL, {
    name: `(_ is ${make.name})`,
    simplify: (args) => isVariant(argument({ args }, 0), variant),
  });
  const selectors = fields.map((field, index) =>
    makeFn("selector", field.name, [sort], field.sort, {
      simplify: (args) => select(argument({ args }, 0), variant, index),
    }),
  );
  sort.parts.push(...params);
  sort.constructors.push({ make, test, selectors });
}

function constructorOf(sort: Sort, variant: number): Constructor {
  const found = sort.constructors[variant];
  if (!found) throw new Error(`${sort.name} has no variant ${variant}`);
  return found;
}

export function construct(sort: Sort, variant: number, fields: readonly Term[]): Term {
  return node(constructorOf(sort, variant).make, fields);
}

export function variantOf(term: Term): number {
  return term.sort.constructors.findIndex((c) => c.make === term.fn);
}

/** Only a choice with a known side is pushed into, which keeps the work linear. */
function isShallowChoice(term: Term): boolean {
  return isOp(term, "ite") && term.args.slice(1).some((side) => side.fn.kind === "constructor");
}

export function isVariant(term: Term, variant: number): Term {
  const { make, test } = constructorOf(term.sort, variant);
  if (term.sort.constructors.length === 1) return TRUE;
  if (term.fn.kind === "constructor") return term.fn === make ? TRUE : FALSE;
  if (!isShallowChoice(term)) return node(test, [term]);
  return ite(argument(term, 0), isVariant(argument(term, 1), variant), isVariant(argument(term, 2), variant));
}

export function select(term: Term, variant: number, index: number): Term {
  const { make, selectors } = constructorOf(term.sort, variant);
  if (term.fn === make) return argument(term, index);
  if (isShallowChoice(term)) {
    const side = (i: number): Term => select(argument(term, i), variant, index);
    return ite(argument(term, 0), side(1), side(2));
  }
  const selector = selectors[index];
  if (!selector) throw new Error(`${make.label} has no field ${index}`);
  return node(selector, [term]);
}

/** All the values of a sort, if there are at most `limit`. */
export function valuesOf(sort: Sort, limit: number, outer: Sort[] = []): Term[] | undefined {
  if (sort === BOOL) return [FALSE, TRUE];
  if (sort.kind !== "datatype" || outer.includes(sort)) return undefined;
  const all: Term[] = [];
  for (const { make } of sort.constructors) {
    let rows: Term[][] = [[]];
    for (const param of make.params) {
      const values = valuesOf(param, limit, [...outer, sort]);
      if (!values || rows.length * values.length > limit) return undefined;
      rows = rows.flatMap((row) => values.map((value) => [...row, value]));
    }
    all.push(...rows.map((row) => node(make, row)));
  }
  return all.length <= limit ? all : undefined;
}
