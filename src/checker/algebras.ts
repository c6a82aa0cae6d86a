import type { Syntax } from "../syntax/ast.js";
import type { Expr } from "../typed/expr.js";
import type { ResourceDecl, StepRule } from "../typed/table.js";
import { bindTypes, substituteType, type Type } from "../typed/types.js";
import type { Context } from "./context.js";
import { walk } from "../typed/walk.js";
import type { World } from "./world.js";

/** The types whose algebra this one node uses. */
export function algebrasUsedBy(world: World, expr: Expr): Type[] {
  if (expr.kind === "builtin" && (expr.name === "compose" || expr.name === "valid")) {
    return expr.args.slice(0, 1).map((arg) => arg.type);
  }
  if (expr.kind === "builtin" && expr.name === "after_crash") return [expr.type];
  if (expr.kind !== "resource") return [];
  const decl = world.table.resources.find((resource) => resource.name === expr.name);
  return decl ? composedTypes(decl, expr.typeArgs) : [];
}

export function composedTypes(decl: ResourceDecl, typeArgs: Type[]): Type[] {
  const bindings = bindTypes(decl.typeParams, typeArgs);
  return decl.params
    .filter(({ role }) => role === "composed")
    .map(({ type }) => substituteType(type, bindings));
}

/** A type parameter passes: the verifier meets the type that it stands for. */
export function requireAlgebra(cx: Context, at: Syntax, type: Type): void {
  cx.deferred.push(() => {
    const head = cx.types.head(type);
    if (head.kind === "param" || (head.kind === "data" && cx.world.algebras.has(head.id))) return;
    const help = "declare `algebra` on a struct or enum";
    cx.error(at, "type.no-algebra", `${cx.types.show(type)} has no resource algebra`, help);
  });
}

/** The algebras that the steps of a ghost operation use, at these type arguments. */
export function requireAlgebras(cx: Context, at: Syntax, rule: StepRule, typeArgs: Type[]): void {
  const bindings = bindTypes(rule.typeParams, typeArgs);
  walk(rule.steps, (expr) => {
    for (const type of algebrasUsedBy(cx.world, expr)) requireAlgebra(cx, at, substituteType(type, bindings));
  });
}
