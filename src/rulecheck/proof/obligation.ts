import type { Span } from "../../diagnostics/diagnostic.js";
import type { Expr, Local } from "../../typed/expr.js";
import type { Machine, Memory } from "./machine.js";
import type { Value } from "./meaning.js";

export interface Claim {
  formula: string;
  span: Span;
  /** What is claimed, if the text at `span` does not say it. */
  meaning?: string;
}

/** What must hold for a rule to be sound, and the parts from which to explain a failure. */
export interface Obligation {
  formula: string;
  /** Each holds in every state if the rule is sound; when `formula` fails, one of them does. */
  claims: Claim[];
  variables: { local: Local; value: Value }[];
  before: Memory | Machine;
  after?: Machine;
}

export const conjuncts = (expr: Expr): Expr[] =>
  expr.kind === "star" ? [...conjuncts(expr.left), ...conjuncts(expr.right)] : [expr];
