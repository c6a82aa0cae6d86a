import type { Program } from "../../typed/program.js";
import type { Type } from "../../typed/types.js";
import { at, itemsOf, type Shape, type Value } from "./value.js";

const MAX_DEPTH = 5;
const MAX_ITEMS = 8;

/** A value as a program would write it, cut short if it is large. */
export function showValue(value: Value, cellName: (slot: number) => string, depth = 0): string {
  if (typeof value !== "object") return String(value);
  if (value.kind === "cell") return cellName(value.slot);
  if (depth > MAX_DEPTH) return "...";
  const show = (item: Value): string => showValue(item, cellName, depth + 1);
  const items = itemsOf(value);
  const list = (each: (item: Value, index: number) => string): string =>
    [...items.slice(0, MAX_ITEMS).map(each), ...(items.length > MAX_ITEMS ? ["..."] : [])].join(", ");
  switch (value.kind) {
    case "closure":
      return "a function";
    case "array":
    case "seq":
      return `[${list(show)}]`;
    case "set":
    case "multiset":
      return `${value.kind}(${list(show)})`;
    case "map":
      return `map(${list((pair) => itemsOf(pair).map(show).join(": "))})`;
    case "record": {
      const { name = "", fields } = value.shape ?? {};
      if (fields) return `${name} { ${list((item, i) => `${at(fields, i)}: ${show(item)}`)} }`;
      return name && items.length === 0 ? name : `${name}(${list(show)})`;
    }
  }
}

export function shapeOf(program: Program, type: Type, variant: number): Shape | undefined {
  if (type.kind !== "data") return undefined;
  const decl = program.decls.find(({ id }) => id === type.id);
  if (decl?.kind === "enum") return { name: at(decl.variants, variant).name };
  if (decl?.kind !== "struct") return undefined;
  return { name: decl.name, fields: at(decl.variants, 0).fields.map(({ name }) => name) };
}
