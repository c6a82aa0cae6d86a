// From the allocation of an array, as it is written, to its effect and its operands.
import type { Expr, ExprOf } from "../../typed/expr.js";
import { layoutOf } from "../../typed/layout.js";
import type { DataDecl, Program } from "../../typed/program.js";
import { shapeOf } from "../values/show.js";
import type { ArrayEffect } from "./code.js";

export function arrayEffect(program: Program, expr: ExprOf<"newArray">, label: string): ArrayEffect {
  const shape = expr.type.kind === "array" ? shapeOf(program, expr.type.element, 0) : undefined;
  const atomic = expr.cells.map((cell) => cell.kind === "operation" && cell.mode === "atomic");
  const effect: ArrayEffect = { kind: "array", label, atomic, shape, packed: expr.packed === true };
  const data = (id: string): DataDecl => program.decls.find((decl) => decl.id === id) as DataDecl;
  const layout = expr.type.kind === "array" ? layoutOf(expr.type.element, data) : undefined;
  const parts = !layout ? [] : "path" in layout ? [layout] : layout.fields.map((field) => field.layout);
  if (!layout || parts.every(({ type }) => type.kind === "cell")) return effect;
  const inner = expr.cells.map((cell) =>
    cell.kind === "newArray" ? arrayEffect(program, cell, label) : undefined,
  );
  return { ...effect, nesting: { layout, inner } };
}

/** The length, and then those of each leaf in turn: the first value of a cell, or the operands of an inner array. */
export function operandsOf(made: Expr): Expr[] {
  if (made.kind === "newArray") return [made.length, ...made.cells.flatMap(operandsOf)];
  if (made.kind !== "operation") throw new Error("not an allocation");
  return made.args;
}
