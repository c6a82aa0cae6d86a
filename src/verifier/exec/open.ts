// `open` blocks, which have the contents of an invariant or a loan.
import type { Term } from "../../smt/term.js";
import type { ExprOf } from "../../typed/expr.js";
import type { StepRule } from "../../typed/table.js";
import { bindTypes } from "../../typed/types.js";
import { argumentsWithShare } from "../assertions/chunk.js";
import { resourceChunk } from "../assertions/forms.js";
import type { Site } from "../kernel/ledger.js";
import type { Opening } from "../kernel/masks.js";
import type { State } from "../kernel/state.js";
import type { Catalog } from "../program/catalog.js";
import { applyRule, runSteps, type Application } from "../rules/interpret.js";
import { invent, type Condition } from "../values/context.js";
import { execute } from "./execute.js";

/** A block that is open for one step. `close` ends it early, as it does when an atomic callee only peeks. */
export interface Block extends Opening {
  close: (state: State, site: Site) => void;
}

function ruleFor(catalog: Catalog, { resource }: ExprOf<"open">): StepRule | undefined {
  const name = resource.kind === "resource" && resource.name;
  return catalog.rulesOn((trigger) => trigger.kind === "open" && trigger.resource === name)[0];
}

/** Whether the rule is a plain list of steps around one atomic body, so that those after the body close the block. */
export function isClosable(catalog: Catalog, expr: ExprOf<"open">): boolean {
  const [body, another] =
    ruleFor(catalog, expr)?.steps.filter(({ kind }) => kind !== "requires" && kind !== "ensures") ?? [];
  return body?.kind === "body" && body.atomic && !another;
}

/** `open R { ... }`: the table's rule says what the block gets, and what it must give back. */
export function executeOpen(state: State, expr: ExprOf<"open">): Term {
  const { resource } = expr;
  const rule = ruleFor(state.session.catalog, expr);
  if (!rule || resource.kind !== "resource") throw new Error("no rule opens this");
  const conditions: Condition[] = [];
  const { chunk } = resourceChunk(resource, { ...state.context(), conditions });
  state.proveSense(conditions);
  state.proveMayOpen({ open: [chunk] }, resource.span, rule.name);
  const use = {
    rule,
    types: bindTypes(rule.typeParams, chunk.kind.typeArgs),
    args: argumentsWithShare(chunk),
  };
  let value = invent(state.context(), "value", expr.type);
  let isAtomic = false;
  const body: Application["body"] = (inner, step, context) => {
    const { duties } = inner.notes.frame;
    const borrowed = step.crash && {
      duties: { ...duties, borrowed: [{ expr: step.crash, context }, ...duties.borrowed] },
    };
    const run = (): Term => inner.within(borrowed ?? {}, () => execute(inner, expr.body));
    // Without their own messages, which are about the end of the block.
    const rest = rule.steps.slice(rule.steps.indexOf(step) + 1).map((later) => ({ ...later, message: "" }));
    const block: Block = {
      open: [chunk],
      close: (at, site) => runSteps(at, rest, { context, pending: [] }, { ...use, site }),
    };
    isAtomic = step.atomic;
    value = isAtomic ? inner.whileOpen(block, run) : run();
  };
  const premises = {
    code: "open.failed",
    subject: `the premises of this \`open\``,
    message: "this cannot be opened and closed again",
    span: resource.span,
  };
  applyRule(state, { ...use, site: premises, body });
  // Another thread may at once use what the block has left in an invariant.
  if (isAtomic) state.checkCrash({ span: resource.span, message: "as this block closes" });
  return value;
}
