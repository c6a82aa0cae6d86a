// `commit` and `peek` blocks, which have the atomic precondition of a pending call.
import { argument, type Term } from "../../smt/term.js";
import type { AtomicContract, ExprOf } from "../../typed/expr.js";
import type { Chunk } from "../assertions/chunk.js";
import { clausesOf, resourceChunk } from "../assertions/forms.js";
import type { Site } from "../kernel/ledger.js";
import type { State } from "../kernel/state.js";
import { bind, bindInvented, enter, localTerm, type Condition, type Context } from "../values/context.js";
import { referenceOf } from "../values/references.js";
import { execute, unitValue, valueOf } from "./execute.js";
import type { Block } from "./open.js";

export const listedBy = ({ opens }: AtomicContract, context: Context): Chunk[] =>
  opens.map((expr) => resourceChunk(expr, context).chunk);

export function executeCommit(state: State, expr: ExprOf<"commit">): Term {
  const { name, contract } = state.session.catalog.function(expr.id);
  const { resource, outcome } = expr;
  const conditions: Condition[] = [];
  const { chunk } = resourceChunk(resource, { ...state.context(), conditions });
  state.proveSense(conditions);
  const [ticket, call] = [argument(chunk, 0), argument(chunk, 1)];
  const [{ atomic }, reference] = [contract, referenceOf(call)];
  if (!atomic || !reference) throw new Error(`${name} has no atomic contract`);
  const rule = outcome ? "ATOMIC-COMMIT" : "ATOMIC-PEEK";
  state.session.useBuiltin(rule, resource.span);
  const called = enter(state.context(), reference.decl, reference.typeArgs, call.args);
  const context = bindInvented(bind(called, [atomic.call], [ticket]), atomic.state);

  const site = (code: string, subject: string): Site => ({ code, subject, span: resource.span, rule });
  const giveBack = (at: State, why: Site): Term => {
    at.consume(why, clausesOf(atomic.requires, at.context(context)));
    at.produce({ expr: atomic.pending, context: at.context(context) });
    return unitValue(at);
  };
  const block: Block = { open: [], limit: listedBy(atomic, context), close: giveBack };
  state.proveMayOpen(block, resource.span, rule);
  const unavailable = {
    ...site("commit.unowned", "that this call is pending"),
    message: "this call cannot be opened",
  };
  state.consume(unavailable, { expr: resource, context: state.context() });
  state.produce(clausesOf(atomic.requires, state.context(context)));
  const values = atomic.state.map(({ id }) => localTerm(context, id));
  const outer = state.notes.locals;
  state.note({ locals: bind(state.context(), expr.state, values).locals });
  const value = state.whileOpen(block, () => execute(state, expr.body));
  state.note({ locals: bind(state.context(), [expr.value], [value]).locals });

  const peek = (at: State): Term =>
    giveBack(
      at,
      site("peek.failed", `the atomic precondition of \`${name}\`, which a peek must leave as it was,`),
    );
  const commit = (at: State, result: Term): Term => {
    const after = bind(at.context(context), [contract.result], [result]);
    at.consume(
      site("commit.failed", `the atomic postcondition of \`${name}\``),
      clausesOf(atomic.ensures, after),
    );
    at.produce({ expr: atomic.committed, context: after });
    return unitValue(at);
  };
  if (outcome)
    state.branch(valueOf(state, outcome.when), (at) => commit(at, valueOf(at, outcome.result)), peek);
  else peek(state);
  state.note({ locals: new Map([...state.notes.locals].filter(([id]) => outer.has(id))) });
  // The caller, or another thread, may at once use what the block has left.
  state.checkCrash({ span: resource.span, message: "as this block closes" });
  return value;
}
