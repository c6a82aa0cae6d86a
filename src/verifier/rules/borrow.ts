import type { Expr } from "../../typed/expr.js";
import { consume } from "../assertions/consume.js";
import { produce } from "../assertions/produce.js";
import type { Chunk } from "../heap/chunk.js";
import type { State } from "../heap/state.js";
import { tentatively, type Site } from "../report/discharge.js";
import type { Context } from "../values/context.js";

/**
 * Opens an assertion and closes it again. The thread keeps the knowledge in it; and where it offers
 * `resource || token` and the thread has the token, the thread leaves that and keeps the resource.
 */
export function borrow(state: State, assertion: Expr, context: Context, site: Site): void {
  const before = state.heap;
  const choices = state.session.choicesProduced;
  produce(state, { expr: assertion, context });
  const lent = state.heap.slice(before.length);
  if (lent.every((chunk) => chunk.kind.knowledge)) return;
  if (state.session.choicesProduced > choices) {
    const closing = tentatively(state, (copy) =>
      consume(copy, site, [assertion], context, [], { rightmost: true }),
    );
    if ("value" in closing) return;
  }
  state.heap = [...before, ...lent.flatMap(knowledgeIn)];
}

function knowledgeIn(chunk: Chunk): Chunk[] {
  if (chunk.kind.knowledge) return [chunk];
  return (chunk.contents ?? []).filter((part) => part.kind.knowledge);
}
