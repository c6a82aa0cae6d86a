// Whether a rule table can honour the `crash` member of an algebra.
import type { Expr } from "./expr.js";
import type { PredDecl } from "./program.js";
import type { Rule, Table } from "./table.js";
import { someExpr } from "./walk.js";

const isAfterCrash = (expr: Expr): boolean => expr.kind === "builtin" && expr.name === "after_crash";
const isOwn = (expr: Expr): boolean => expr.kind === "resource" && expr.name === "own";

/** Whether a rule applies the member, or states a law of it. */
export const speaksOfCrashMember = (rule: Rule): boolean => someExpr(rule, isAfterCrash);

/**
 * Why it cannot, if so. A rule that is sound while crashes leave ghost state alone may take one owner's part through
 * unchanged, directly or by way of another resource, while the other parts change.
 */
export function obstacleToCrashMember(table: Table, preds: readonly PredDecl[]): string | undefined {
  const crashes = table.modalities.filter(({ crash }) => crash).map(({ name }) => name);
  if (crashes.length === 0) return undefined;
  const isCrash = (expr: Expr): boolean => expr.kind === "modal" && crashes.includes(expr.name);
  const reaches = (root: object, test: (expr: Expr) => boolean, seen = new Set<string>()): boolean =>
    someExpr(root, (expr) => {
      if ((expr.kind !== "pred" && expr.kind !== "predValue") || seen.has(expr.id)) return test(expr);
      const decl = preds.find(({ id }) => id === expr.id);
      return decl !== undefined && reaches(decl, test, seen.add(expr.id));
    });
  const isHarmless = (rule: Rule): boolean => {
    if (rule.kind === "entailment") return rule.derived || rule.right.type.kind === "bool";
    const trigger = rule.kind === "steps" ? rule.trigger : undefined;
    const isUpdate = trigger?.kind === "ghost" && ["new_ghost", "update_ghost"].includes(trigger.name);
    return isUpdate && !reaches(rule, isCrash);
  };
  const aware = table.rules.filter(speaksOfCrashMember);
  const culprit = table.rules.find(
    (rule) => !aware.includes(rule) && !isHarmless(rule) && reaches(rule, isOwn),
  );
  if (culprit) return `its rule ${culprit.name} may take ghost state through a crash unchanged`;
  if (!aware.some((rule) => rule.kind === "steps" && rule.trigger.kind === "algebra"))
    return "it has no rule that states the laws of `crash`";
  return aware.some((rule) => reaches(rule, isCrash)) ? undefined : "it has no rule that applies `crash`";
}
