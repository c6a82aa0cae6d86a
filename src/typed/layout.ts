// How a struct of cells is laid out: as the element of an array, as a global, or as the operand of a flush.
import type { DataDecl } from "./program.js";
import { bindTypes, substituteType, type Type } from "./types.js";

/** A cell or an array within a value. */
export interface Leaf {
  type: Type & { kind: "cell" | "array" };
  /** The fields that lead to it, as they are written: `.oid.pool`. Empty if it is the whole value. */
  path: string;
}

export type Layout = Leaf | { type: Type; name: string; fields: { name: string; layout: Layout }[] };

/** Of structs within structs, which could otherwise double the size at each level. */
const MAX_PARTS = 1000;

/** Undefined unless the type is a cell, an array, or a struct whose fields are all such in turn. */
export function layoutOf(root: Type, data: (id: string) => DataDecl): Layout | undefined {
  let parts = 0;
  const lay = (type: Type, path: string): Layout | undefined => {
    if (type.kind === "cell" || type.kind === "array") return { type, path };
    const decl = type.kind === "data" ? data(type.id) : undefined;
    if (type.kind !== "data" || decl?.kind !== "struct" || ++parts > MAX_PARTS) return undefined;
    const bindings = bindTypes(decl.typeParams, type.args);
    const fields: { name: string; layout: Layout }[] = [];
    for (const { name, type: field } of decl.variants[0]?.fields ?? []) {
      const layout = lay(substituteType(field, bindings), `${path}.${name}`);
      if (!layout) return undefined;
      fields.push({ name, layout });
    }
    return { type, name: decl.name, fields };
  };
  return lay(root, "");
}

/** In declared order. */
export function leavesOf(layout: Layout): Leaf[] {
  return "path" in layout ? [layout] : layout.fields.flatMap((field) => leavesOf(field.layout));
}

/** Builds a value of a layout, from one for each of its leaves. */
export function assemble<T>(
  root: Layout,
  leaf: (leaf: Leaf, position: number) => T,
  struct: (layout: Exclude<Layout, Leaf>, fields: T[]) => T,
): T {
  let position = 0;
  const build = (layout: Layout): T =>
    "path" in layout
      ? leaf(layout, position++)
      : struct(
          layout,
          layout.fields.map((field) => build(field.layout)),
        );
  return build(root);
}
