import type { DataDecl } from "../typed/program.js";
import { bindTypes, partsOf, substituteType, type Type } from "../typed/types.js";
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

const GHOST_KINDS = new Set(["frac", "view", "name", "assertion", "seq", "set", "map", "pred", "protocol"]);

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

/** The cells of an array's element: itself, or the fields of a struct. Undefined if it has anything else. */
export function cellsOf(world: World, element: Type): Type[] | undefined {
  if (element.kind === "cell") return [element];
  if (element.kind !== "data" || world.data(element.id).kind !== "struct") return undefined;
  const fields = fieldTypes(world.data(element.id), 0, element.args);
  return fields.every((field) => field.kind === "cell") ? fields : undefined;
}
