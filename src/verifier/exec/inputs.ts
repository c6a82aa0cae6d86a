// `any_int(lo, hi)`: a proof knows of the input only that it lies in the range.
import { atMost, less } from "../../smt/arithmetic.js";
import { and, implies } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import type { ExprOf } from "../../typed/expr.js";
import type { State } from "../kernel/state.js";
import { invent } from "../values/context.js";
import { refuseAfterCall } from "./atomic-calls.js";
import { execute } from "./execute.js";

export function executeInput(state: State, expr: ExprOf<"anyInt">): Term {
  refuseAfterCall(state, expr.span);
  const [from, to] = [execute(state, expr.from), execute(state, expr.to)];
  const site = {
    code: "input.empty",
    subject: "a range that is not empty",
    message: "the range of this `any_int` may be empty",
    span: expr.span,
  };
  // An empty range would prove anything that follows.
  const inhabited = less(from, to);
  state.prove(site, [{ formula: inhabited, blame: {} }]);
  const input = invent(state.context(), "any_int", expr.type);
  state.assume(implies(inhabited, and(atMost(from, input), less(input, to))));
  return input;
}
