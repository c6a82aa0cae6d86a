import type { Expr, Operation } from "../../typed/expr.js";
import type { Catalog } from "./catalog.js";
import { eachExpr } from "./tree.js";

// prettier-ignore
const WITH_EFFECTS: ReadonlySet<Expr["kind"]> = new Set([
  "assign", "operation", "newArray", "flushRange", "assert", "while", "for", "break", "return", "fork", "par",
  "closure", "function", "apply", "open", "ghost", "check", "obtain", "ghostOperation", "let", "continue",
  "anyInt", "commit", "fold", "unfold", "forallBy", "onCrash",
] as const);

const effectFree = new WeakMap<Expr, boolean>();

/** Whether an expression can be evaluated, as opposed to executed. */
export function isEffectFree(catalog: Catalog, root: Expr): boolean {
  let free = effectFree.get(root);
  if (free !== undefined) return free;
  free = true;
  eachExpr(root, (expr) => {
    // The `let`s inside a quantifier are part of a formula.
    if (expr.kind === "exists" || expr.kind === "forall" || expr.kind === "comprehension") return false;
    if (WITH_EFFECTS.has(expr.kind) || (expr.kind === "call" && catalog.function(expr.id).kind !== "pure"))
      free = false;
    return free;
  });
  effectFree.set(root, free);
  return free;
}

/** Whether running a function might write to a cell. A call of a function value might. */
export function mayWrite(catalog: Catalog, id: string, seen = new Set<string>()): boolean {
  if (seen.has(id)) return false;
  seen.add(id);
  let writes = false;
  eachExpr(catalog.function(id).body, (expr) => {
    const isWrite = expr.kind === "operation" && WRITING.includes(expr.operation);
    writes ||=
      isWrite ||
      expr.kind === "apply" ||
      ((expr.kind === "call" || expr.kind === "function") && mayWrite(catalog, expr.id, seen));
    return !writes;
  });
  return writes;
}

export const WRITING: readonly Operation[] = ["write", "cas", "faa", "free", "stream"];
