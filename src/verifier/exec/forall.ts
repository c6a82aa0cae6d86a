// `forall x :: A ==> B by { ... }`: a fact that ghost code shows for an arbitrary value holds for all.
import type { Expr, ExprOf } from "../../typed/expr.js";
import type { State } from "../kernel/state.js";
import { bind, inventOfSort, sortIn } from "../values/context.js";
import { evaluate } from "../values/evaluate.js";
import { execute, valueOf } from "./execute.js";

/** The proof runs on a copy. So it may spend resources and update ghost state, and only the claim comes of it. */
export function executeForallBy(state: State, { claim, proof, span }: ExprOf<"forallBy">): undefined {
  if (claim.kind !== "forall") throw new Error("a `forall` statement has no quantifier");
  const context = state.context();
  // These have no qualities, just as the variables of the quantifier have none.
  const values = claim.locals.map(({ name, type }) => inventOfSort(context, name, sortIn(context, type)));
  claim.locals.forEach(({ name }, i) => values[i] && state.session.names.give(values[i], name));
  const { locals } = bind(context, claim.locals, values);
  const aside = state.copy();
  aside.note({ locals });
  let conclusion: Expr = claim.body;
  for (; conclusion.kind === "binary" && conclusion.operator === "==>"; conclusion = conclusion.right)
    aside.restrict(valueOf(aside, conclusion.left));
  execute(aside, proof);
  aside.note({ locals });
  const site = { code: "check.failed", subject: "the claim of this `forall`", span, atConjunct: true };
  aside.consume(site, { expr: conclusion, context: aside.context() }, { isLast: true });
  state.assume(evaluate(claim, context));
  return undefined;
}
