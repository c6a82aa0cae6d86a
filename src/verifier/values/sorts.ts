import { addConstructor, construct, datatypeSort, opaqueSort } from "../../smt/datatypes.js";
import { multisetSort } from "../../smt/multisets.js";
import { sequenceSort } from "../../smt/sequences.js";
import { arraySort } from "../../smt/sets.js";
import { BOOL, INT, REAL, once, type Sort, type Term } from "../../smt/term.js";
import { bindTypes, partsOf, showType, substituteType, type Type } from "../../typed/types.js";
import type { Catalog } from "../program/catalog.js";
import { arrayValueSort, locationSort } from "./locations.js";
import { viewSort } from "./views.js";

/** The variants of `Option`. */
export const [NONE, SOME] = [0, 1];

const named = (label: string): Sort => once(["sort", label], () => opaqueSort(label));

function datatype(key: string, label: string, fill: (sort: Sort) => void): Sort {
  const all = once("datatypes", () => new Map<string, Sort>());
  const known = all.get(key);
  if (known) return known;
  const sort = datatypeSort(label);
  all.set(key, sort);
  fill(sort);
  return sort;
}

/** A key that tells types apart even where a type parameter has the name of a declared type. */
export function typeKey(types: readonly Type[]): string {
  return JSON.stringify(types, [
    "kind",
    "id",
    "name",
    "mode",
    "items",
    "args",
    "content",
    "element",
    "params",
    "result",
    "key",
    "value",
    "state",
  ]);
}

export function sortOf(catalog: Catalog, type: Type): Sort {
  const of = (inner: Type): Sort => sortOf(catalog, inner);
  switch (type.kind) {
    case "int":
      return INT;
    case "bool":
    case "assertion":
      return BOOL;
    case "frac":
      return REAL;
    case "view":
      return viewSort();
    case "cell":
      return locationSort();
    case "array":
      return arrayValueSort();
    case "name":
    case "function":
    case "pred":
    case "protocol":
      return named(type.kind);
    case "param":
      return named(`type ${type.name}`);
    case "seq":
      return sequenceSort(of(type.element));
    case "set":
      return arraySort(of(type.element), BOOL);
    case "multiset":
      return multisetSort(of(type.element));
    case "map":
      return arraySort(of(type.key), of({ kind: "data", id: "Option", args: [type.value] }));
    case "tuple":
      return datatype(typeKey([type]), "Tuple", (sort) => {
        const fields = type.items.map((item, i) => ({ name: `${i}`, sort: of(item) }));
        addConstructor(sort, "", fields);
      });
    case "data":
      return datatype(typeKey([type]), showType(type), (sort) => {
        const decl = catalog.data(type.id);
        const bindings = bindTypes(decl.typeParams, type.args);
        for (const { name, fields } of decl.variants) {
          const sorts = fields.map((field) => ({
            name: field.name,
            sort: of(substituteType(field.type, bindings)),
          }));
          addConstructor(sort, name, sorts);
        }
      });
  }
}

export const isHigherOrder = (sort: Sort): boolean =>
  [viewSort(), named("pred"), named("protocol")].includes(sort);

/** An unknown value. A tuple or a struct is spelt out, so that its fields are unknowns of their own. */
export function unknownOf(label: string, sort: Sort, leaf: (label: string, sort: Sort) => Term): Term {
  const [only, other] = sort.constructors;
  if (!only || other) return leaf(label, sort);
  const fields = only.selectors.map((field) => unknownOf(`${label}.${field.label}`, field.sort, leaf));
  return construct(sort, 0, fields);
}

/**
 * Extends `bindings` so that `pattern` becomes `type`; false if it cannot. Only `params` are open. `cell<T>` matches any
 * cell, but not within a tuple or a declared type, where the two would be different sorts.
 */
export function matchType(
  pattern: Type,
  type: Type,
  params: readonly string[],
  bindings: Map<string, Type>,
  isExact = false,
): boolean {
  if (pattern.kind === "param" && params.includes(pattern.name)) {
    const bound = bindings.get(pattern.name);
    if (!bound) bindings.set(pattern.name, type);
    return !bound || typeKey([bound]) === typeKey([type]);
  }
  if (pattern.kind !== type.kind) return false;
  if (
    pattern.kind === "cell" &&
    type.kind === "cell" &&
    (isExact || pattern.mode !== "any") &&
    pattern.mode !== type.mode
  )
    return false;
  if (pattern.kind === "data" && type.kind === "data" && pattern.id !== type.id) return false;
  if (pattern.kind === "param" && type.kind === "param") return pattern.name === type.name;
  return matchTypes(
    partsOf(pattern),
    partsOf(type),
    params,
    bindings,
    isExact || type.kind === "tuple" || type.kind === "data",
  );
}

export function matchTypes(
  patterns: readonly Type[],
  types: readonly Type[],
  params: readonly string[],
  bindings: Map<string, Type>,
  isExact = false,
): boolean {
  return (
    patterns.length === types.length &&
    patterns.every((pattern, i) => matchType(pattern, types[i] ?? pattern, params, bindings, isExact))
  );
}

/** Whether a sort is known to have no more values than the integers. */
export function isCountable(sort: Sort, seen = new Set<Sort>()): boolean {
  if (seen.has(sort)) return true;
  seen.add(sort);
  const fields = sort.constructors.flatMap(({ selectors }) => selectors.map((selector) => selector.sort));
  return (
    sort.kind !== "opaque" &&
    sort.kind !== "array" &&
    [...sort.parts, ...fields].every((part) => isCountable(part, seen))
  );
}
