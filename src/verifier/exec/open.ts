// `open` blocks, which have the contents of an invariant or a loan.
import { allEqual } from "../../smt/equality.js";
import { FALSE, not } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import type { ExprOf } from "../../typed/expr.js";
import { bindTypes } from "../../typed/types.js";
import { argumentsWithShare } from "../assertions/chunk.js";
import { resourceChunk } from "../assertions/forms.js";
import type { State } from "../kernel/state.js";
import { applyRule, type Application } from "../rules/interpret.js";
import { invent, type Condition } from "../values/context.js";
import { execute } from "./execute.js";

/** `open R { ... }`: the table's rule says what the block gets, and what it must give back. */
export function executeOpen(state: State, expr: ExprOf<"open">): Term {
  const { resource } = expr;
  const [rule] = state.session.catalog.rulesOn(
    (trigger) =>
      trigger.kind === "open" && resource.kind === "resource" && trigger.resource === resource.name,
  );
  if (!rule || resource.kind !== "resource") throw new Error("no rule opens this");
  const conditions: Condition[] = [];
  const { chunk } = resourceChunk(resource, { ...state.context(), conditions });
  state.proveSense(conditions);
  // This comes first: having the contents twice is a contradiction, from which it would follow.
  const site = {
    code: "open.twice",
    subject: "that this is not open already",
    message: "this may be open already",
    span: resource.span,
    rule: rule.name,
  };
  const alike = state.notes.frame.opened.filter(({ kind }) => kind.resource === chunk.kind.resource);
  state.prove(
    site,
    alike.map(({ kind, args }) => ({
      formula: kind === chunk.kind ? not(allEqual(args, chunk.args)) : FALSE,
      blame: {},
    })),
  );
  let value = invent(state.context(), "value", expr.type);
  let isAtomic = false;
  const body: Application["body"] = (inner, step, context) => {
    const { duties, opened } = inner.notes.frame;
    isAtomic = step.atomic;
    if (step.atomic && opened.length === 0) inner.note({ atomicSteps: 0 });
    const frame = {
      duties: step.crash
        ? { ...duties, borrowed: [{ expr: step.crash, context }, ...duties.borrowed] }
        : duties,
      opened: step.atomic ? [...opened, chunk] : opened,
    };
    value = inner.within(frame, () => execute(inner, expr.body));
  };
  const premises = {
    code: "open.failed",
    subject: `the premises of this \`open\``,
    message: "this cannot be opened and closed again",
    span: resource.span,
  };
  applyRule(state, {
    rule,
    types: bindTypes(rule.typeParams, chunk.kind.typeArgs),
    args: argumentsWithShare(chunk),
    site: premises,
    body,
  });
  // Another thread may at once use what the block has left in an invariant.
  if (isAtomic) state.checkCrash({ span: resource.span, message: "as this block closes" });
  return value;
}
