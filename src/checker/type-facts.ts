import { layoutOf, type Layout } from "../typed/layout.js";
import type { DataDecl } from "../typed/program.js";
import { bindTypes, partsOf, showType, substituteType, type Type } from "../typed/types.js";
import type { World } from "./world.js";

export function fieldTypes(decl: DataDecl, variant: number, args: readonly Type[]): Type[] {
  const bindings = bindTypes(decl.typeParams, args);
  return (decl.variants[variant]?.fields ?? []).map((field) => substituteType(field.type, bindings));
}

/** Whether a type, a part of it, or a field of a datatype in it passes `test`; `enter` limits the search. */
function reaches(
  world: World,
  root: Type,
  test: (type: Type) => boolean,
  enter: (type: Type) => boolean,
): boolean {
  if (root.kind === "int" || root.kind === "bool") return false;
  const seen = new Set<string>();
  const work = [root];
  for (let type = work.pop(); type; type = work.pop()) {
    if (test(type)) return true;
    if (!enter(type)) continue;
    work.push(...partsOf(type));
    if (type.kind !== "data" || seen.has(type.id)) continue;
    seen.add(type.id);
    for (const { fields } of world.data(type.id).variants) for (const field of fields) work.push(field.type);
  }
  return false;
}

const GHOST_KINDS = new Set([
  "frac",
  "view",
  "name",
  "assertion",
  "seq",
  "set",
  "multiset",
  "map",
  "pred",
  "protocol",
]);

export function isGhostType(world: World, type: Type): boolean {
  const isGhost = (part: Type): boolean =>
    GHOST_KINDS.has(part.kind) || (part.kind === "cell" && part.mode === "any");
  return reaches(world, type, isGhost, () => true);
}

/** Cells are compared by address, whatever they hold. */
export function holdsFunction(world: World, type: Type): boolean {
  const byValue = (part: Type): boolean => part.kind !== "cell" && part.kind !== "array";
  return reaches(world, type, (part) => part.kind === "function", byValue);
}

export function layoutIn(world: World, type: Type): Layout | undefined {
  return layoutOf(type, (id) => world.data(id));
}

/** What to write where a cell, an array or a struct of them is needed, and `type` is none. */
export function helpForCells(world: World, type: Type, wrap: (cell: string) => string): string {
  const decl = type.kind === "data" ? world.data(type.id) : undefined;
  // One cell for a whole struct would make a store of all its fields atomic, which no hardware promises.
  if (type.kind === "tuple" && type.items.length > 1)
    return "declare a struct with a cell for each part, so that a crash can come between their writes";
  if (type.kind !== "data" || decl?.kind !== "struct") return `write \`${wrap(`ref<${showType(type)}>`)}\``;
  const types = fieldTypes(decl, 0, type.args);
  const plain = (decl.variants[0]?.fields ?? []).flatMap(({ name }, i) => {
    const field = types[i];
    return field && !layoutIn(world, field) ? [{ name, field }] : [];
  });
  const simple = plain.find(
    ({ field }) => field.kind !== "tuple" && (field.kind !== "data" || world.data(field.id).kind === "enum"),
  );
  const example = simple
    ? `, as in \`${simple.name}: ref<${showType(simple.field)}>\``
    : ", and so of the structs within it";
  return `make each field of \`${decl.name}\` a cell${example}`;
}
