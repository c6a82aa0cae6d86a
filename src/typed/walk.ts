import type { Expr } from "./expr.js";

const HOLD_NO_EXPRESSION = new Set(["type", "span", "nameSpan", "typeArgs", "state", "variants"]);

/** Visits every expression within a declaration, a step, an expression or a list of them. */
export function walk(root: object, visit: (expr: Expr) => void): void {
  if (Array.isArray(root)) {
    for (const item of root as unknown[]) if (typeof item === "object" && item !== null) walk(item, visit);
    return;
  }
  if ("kind" in root && "type" in root && "span" in root && !("nameSpan" in root)) visit(root as Expr);
  for (const key in root) {
    const part = (root as Record<string, unknown>)[key];
    if (typeof part === "object" && part !== null && !HOLD_NO_EXPRESSION.has(key)) walk(part, visit);
  }
}

export function someExpr(root: object, test: (expr: Expr) => boolean): boolean {
  let found = false;
  walk(root, (expr) => {
    found ||= test(expr);
  });
  return found;
}
