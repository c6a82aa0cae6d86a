// `fold` and `unfold`. The search is told which step to put in its plan, and the kernel checks it like any other.
import type { ExprOf } from "../../typed/expr.js";
import { newChunkId, rebound, type Chunk } from "../assertions/chunk.js";
import { allOf, bodyOf, formOf, someOf } from "../assertions/forms.js";
import type { Site } from "../kernel/ledger.js";
import type { State } from "../kernel/state.js";
import { bind } from "../values/context.js";

type Statement = ExprOf<"fold" | "unfold">;

const siteOf = ({ kind, span }: Statement): Site => ({
  code: kind === "fold" ? "fold.failed" : "unfold.failed",
  subject: `this \`${kind}\``,
  message: kind === "fold" ? "this cannot be folded" : "this cannot be unfolded",
  span,
});

/** Takes the body, and has the predicate. What was taken becomes its contents, so nothing that is known of them is lost. */
export function executeFold(state: State, statement: Statement): undefined {
  const { locals, pred } = statement;
  const goal = someOf(locals, [pred], state.context());
  const { recursive, manual } = state.session.catalog.pred(pred.id);
  if (!recursive && !manual) return void state.show(siteOf(statement), goal);
  const { witnesses, taken, isPlain, claims } = state.consume(siteOf(statement), { ...goal, mustFold: true });
  const form = formOf({ expr: pred, context: bind(state.context(), locals, witnesses) });
  if (form.form !== "chunk") throw new Error("a predicate that can be folded is a chunk");
  // A copy of knowledge has witnesses of its own, and a function's contract over a range has no one index to rename.
  const keeps =
    isPlain && !form.chunk.kind.knowledge && !taken.some(({ index, payload }) => index && payload);
  for (const { formula, crashed } of claims) if (!crashed) state.assume(formula);
  state.produce({ ...form, chunk: { ...form.chunk, contents: keeps ? taken.map(asHeld) : undefined } });
  return undefined;
}

/** A range that is wanted shares its variable with the next one, so one that is held needs its own. */
function asHeld(wanted: Chunk): Chunk {
  return { ...rebound(wanted), id: newChunkId() };
}

export function executeUnfold(state: State, statement: Statement): undefined {
  const { locals, pred } = statement;
  const site = siteOf(statement);
  const { witnesses, taken, used } = state.show(site, someOf(locals, [pred], state.context()));
  const form = formOf({ expr: pred, context: bind(state.context(), locals, witnesses) });
  const [wanted, another] = taken;
  // It stands for its body, or is open already.
  if (form.form !== "chunk" || wanted?.kind !== form.chunk.kind || another) return undefined;
  const isOnlyThis = ({ contents, index, args }: Chunk): boolean =>
    !index && !!contents?.length && (used.length === 1 || args[0] === wanted.args[0]);
  if (used.every(isOnlyThis)) {
    state.consume(site, { ...allOf([], form.context), unfolds: used.map(({ id }) => id) });
  } else {
    // The chunks may serve for other instances too, which must stay closed.
    state.consume(site, form);
    state.produce(bodyOf(form.chunk, form.context));
  }
  return undefined;
}
