// A chunk that was in hand at some other time, as a goal.
import { FALSE, TRUE } from "../../smt/logic.js";
import type { Local } from "../../typed/expr.js";
import { enter, localTerm, sortIn, type Context } from "../values/context.js";
import { isHigherOrder } from "../values/sorts.js";
import { guarded, instanceAt, type Chunk } from "./chunk.js";
import { indexFor, type Form } from "./forms.js";

/** The parameters that say what a resource holds, and the resource with the values that a context gives them. */
export function contentsOf(
  chunk: Chunk,
  outer: Context,
): { locals: Local[]; context: Context; holding: (bound: Context) => Chunk } {
  const { resource, typeArgs } = chunk.kind;
  const context = resource ? enter(outer, resource, typeArgs, []) : outer;
  const params = resource?.params.filter(({ role }) => role !== "share") ?? [];
  const locals = params.filter(({ role, type }) => role === "agree" && !isHigherOrder(sortIn(context, type)));
  const holding = (bound: Context): Chunk => ({
    ...chunk,
    args: chunk.args.map((arg, i) => {
      const param = params[i];
      return param && locals.includes(param) ? localTerm(bound, param.id) : arg;
    }),
  });
  return { locals, context, holding };
}

/** With `anyContent`, it may now hold anything. */
export function heldGoal(held: Chunk, outer: Context, anyContent = false): Form {
  const single = (chunk: Chunk): Form => {
    const context = { ...outer, guard: chunk.guard, index: chunk.index };
    const wanted = (one: Chunk): Form => {
      return {
        form: "chunk",
        context,
        chunk: { ...one, contents: undefined, origins: undefined },
        filter: TRUE,
      };
    };
    // What waits for a crash cannot be found again once it has been touched.
    if (chunk.payload) return { form: "fact", context, fact: FALSE };
    if (!anyContent) return wanted(chunk);
    const contents = contentsOf(chunk, context);
    return { form: "exists", ...contents, body: (bound) => wanted(contents.holding(bound)) };
  };
  if (!held.index) return single(held);
  const index = indexFor("i", held.index.sort);
  return {
    form: "forall",
    context: outer,
    index,
    body: (at, { guard, index: all }) => single({ ...guarded(instanceAt(held, at), guard), index: all }),
  };
}
