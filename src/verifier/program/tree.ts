import type { Expr } from "../../typed/expr.js";
import type { Step } from "../../typed/table.js";

const SKIPPED = new Set(["span", "nameSpan", "type", "typeArgs"]);

/** Visits every expression within any part of the typed tree; `visit` may answer false to stay above. */
export function eachExpr(root: unknown, visit: (expr: Expr) => boolean | void): void {
  if (typeof root !== "object" || root === null) return;
  if (Array.isArray(root)) {
    for (const item of root) eachExpr(item, visit);
    return;
  }
  const isExpr = "kind" in root && "type" in root && "span" in root && !("nameSpan" in root);
  if (isExpr && visit(root as Expr) === false) return;
  for (const key in root) {
    if (!SKIPPED.has(key)) eachExpr((root as Record<string, unknown>)[key], visit);
  }
}

function cached<T>(compute: (root: object) => T): (root: object) => T {
  const known = new WeakMap<object, T>();
  return (root) => {
    if (!known.has(root)) known.set(root, compute(root));
    return known.get(root) as T;
  };
}

function idsOf(kind: "local" | "assign"): (root: object) => ReadonlySet<string> {
  return cached((root) => {
    const ids = new Set<string>();
    eachExpr(root, (expr) => {
      if (expr.kind === kind) ids.add(expr.id);
    });
    return ids;
  });
}

export const mentionedLocals = idsOf("local");
export const assignedLocals = idsOf("assign");

/** The ids of the declarations that a part of the tree names. */
export const mentionedDecls = cached((root): ReadonlySet<string> => {
  const ids = new Set<string>();
  eachExpr(root, (expr) => {
    if ("id" in expr && expr.kind !== "local" && expr.kind !== "assign") ids.add(expr.id);
  });
  return ids;
});

export function starParts(expr: Expr): Expr[] {
  return expr.kind === "star" ? [...starParts(expr.left), ...starParts(expr.right)] : [expr];
}

/** Every step of a rule, nested ones too. */
export function allSteps(steps: readonly Step[]): Step[] {
  return steps.flatMap((step) => [
    step,
    ...allSteps(step.kind === "if" ? [...step.then, ...step.else] : "steps" in step ? step.steps : []),
  ]);
}
