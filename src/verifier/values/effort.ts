// Puts into words where the solver's time went, with the hint that would help.
import type { Span } from "../../diagnostics/diagnostic.js";
import type { Cause } from "../../smt/effort.js";
import { isOp } from "../../smt/term.js";

export interface Explanation {
  /** What `message` points at, if the user wrote it. */
  place: Span | undefined;
  message: string;
  help: string;
}

export function describeCause(cause: Cause): Explanation {
  const { place } = cause;
  if (cause.kind === "nonlinear") {
    const [name, operand] = isOp(cause.term, "*")
      ? ["product", "factor"]
      : [isOp(cause.term, "mod") ? "remainder" : "quotient", "divisor"];
    return {
      place,
      message: `nonlinear arithmetic: a ${name} with no literal ${operand}`,
      help: "prove the arithmetic fact in a small lemma of its own, or put the operation in a `pure fn` whose `ensures` says what the proof needs",
    };
  }
  const { symbol, instances, loops } = cause;
  const times = `${instances.toLocaleString("en")} times`;
  if (!symbol) {
    return {
      place,
      message: `this quantifier was instantiated ${times}${loops ? ", each instance leading to another" : ""}`,
      help: "give it a `trigger(...)` that its body makes no new match for, or state it of two variables in place of `i` and `i + 1`",
    };
  }
  return place
    ? {
        place,
        message: `\`${symbol.label}\` was unfolded ${times}`,
        help: "prove what is needed of it in a lemma, and keep its calls out of quantifiers that are not about it",
      }
    : {
        place,
        message: `the laws of \`${symbol.label}\` were applied ${times}`,
        help: "prove the step in a lemma that has only the facts that it needs",
      };
}
