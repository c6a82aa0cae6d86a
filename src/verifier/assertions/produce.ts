import { allEqual } from "../../smt/equality.js";
import { FALSE, TRUE, and, implies, not } from "../../smt/logic.js";
import { INT, variable } from "../../smt/term.js";
import type { Expr, ExprOf } from "../../typed/expr.js";
import { BOOL } from "../../typed/types.js";
import { addChunk, overlaps } from "../heap/add.js";
import { keysOf, makeChunk, plainKind, type Chunk, type Kind } from "../heap/chunk.js";
import type { Goal, State } from "../heap/state.js";
import { dischargeConditions } from "../report/discharge.js";
import { Refusal } from "../report/refusal.js";
import { bind, bindInvented, invent, sortIn, under, type Context } from "../values/context.js";
import { bodyOf, formOf, isFoldable } from "./forms.js";
import { admitted, instancesOf, lawsFor } from "./laws.js";

/**
 * Adds an assertion to the state. If the context takes conditions, the assertion is also checked to
 * make sense. With `shallow`, the recursive predicates in it are not looked into.
 */
export function produce(state: State, goal: Goal, shallow = false): void {
  if (goal.context.guard === FALSE) return;
  const form = formOf(goal);
  const { context } = form;
  if (context.conditions?.length) dischargeConditions(state, context.conditions.splice(0));
  const go = (expr: Expr, inner: Context): void => produce(state, { expr, context: inner }, shallow);
  switch (form.form) {
    case "all":
      return form.goals.forEach((part) => produce(state, part, shallow));
    case "cases":
      return form.cases.forEach((one) => go(one.body, under(one.context, one.condition)));
    case "fact":
      return state.assume(form.fact, context);
    case "exists":
      return go(form.expr.body, bindInvented(context, form.expr.locals));
    case "forall":
      return go(form.expr.body, iterating(form.expr, context));
    case "either": {
      state.session.choicesProduced++;
      let rest = context;
      for (const [i, option] of form.options.entries()) {
        if (i === form.options.length - 1) return go(option, rest);
        const chosen = invent(context, "option", BOOL);
        go(option, under(rest, chosen));
        rest = under(rest, not(chosen));
      }
      return;
    }
    case "chunk":
      state.assume(form.filter, context);
      context.mentioned.push(form.chunk);
      return receive(state, form.chunk, shallow);
    case "mention":
      for (const { other, same } of overlaps(likeliest(context.mentioned, form.chunk), form.chunk)) {
        state.assume(implies(same, allEqual(form.chunk.args, other.args)), context);
      }
      return;
    case "afterCrash": {
      const payload = {
        kind: "afterCrash",
        body: form.body,
        context: { ...context, conditions: undefined },
      } as const;
      state.heap = [...state.heap, { ...makeChunk(plainKind("after crash", "<PC>"), [], context), payload }];
      return;
    }
    case "spec": {
      const payload = {
        kind: "spec",
        spec: form.spec,
        context: { ...context, conditions: undefined },
      } as const;
      state.heap = [...state.heap, { ...makeChunk(specKind(context), [form.callee], context), payload }];
      return;
    }
    case "blocked":
      throw new Error("an assertion with holes cannot be produced");
  }
}

/** A resource that is mentioned in the very words of an earlier conjunct is that conjunct's. */
export function likeliest(mentioned: readonly Chunk[], chunk: Chunk): readonly Chunk[] {
  const keys = keysOf(chunk.kind, chunk.args);
  const isSame = (other: Chunk): boolean =>
    other.kind === chunk.kind &&
    implies(chunk.guard, other.guard) === TRUE &&
    keysOf(other.kind, other.args).every((key, i) => key === keys[i]);
  const same = mentioned.find(isSame);
  return same ? [same] : mentioned;
}

export function produceAll(state: State, assertions: readonly Expr[], context: Context): void {
  for (const expr of assertions) produce(state, { expr, context });
}

export function specKind({ session }: Context): Kind {
  return plainKind("spec", "spec", {
    knowledge: true,
    views: session.catalog.table.views.map((view) => view.name),
  });
}

/** The context of the body of an iterated `**`. */
export function iterating({ locals, span }: ExprOf<"exists" | "forall">, context: Context): Context {
  const [local, another] = locals;
  if (!local || another || context.index || sortIn(context, local.type) !== INT) {
    throw new Refusal(
      "assertion.unsupported",
      "a `forall` that owns resources takes one `int` variable, and cannot be nested in another",
      span,
    );
  }
  const index = variable(local.name, INT);
  return { ...bind(context, [local], [index]), index };
}

/** Takes a chunk in, with all that follows from having it. */
export function receive(state: State, chunk: Chunk, shallow = false): void {
  const needsContents = !shallow && !chunk.contents && isFoldable(chunk, state.context());
  const held = needsContents ? { ...chunk, contents: peek(state, chunk) } : chunk;
  if (!addChunk(state, held)) return;
  for (const law of lawsFor(state, "fact")) {
    if (law.afterCrash && !state.justCrashed) continue;
    for (const { context } of instancesOf(law, held, state.heap, state)) {
      if (admitted(state, law)) produce(state, { expr: law.right, context });
    }
  }
}

/** Learns the facts one level inside a recursive predicate, and gives the resources there. */
function peek(state: State, chunk: Chunk): Chunk[] {
  const scratch = state.copy();
  produce(scratch, bodyOf(chunk, state.context()), true);
  state.facts = scratch.facts;
  return scratch.heap.slice(state.heap.length);
}

/** Replaces a folded predicate by what it holds. */
export function unfold(state: State, chunk: Chunk): void {
  state.replace(chunk, ...(chunk.kind.knowledge ? [{ ...chunk, contents: [] }] : []));
  for (const part of chunk.contents ?? []) {
    receive(state, { ...part, guard: and(part.guard, chunk.guard), origins: chunk.origins });
  }
}
