// A thread's part of the crash condition. Whichever part it is given, it must keep just what its parent counts on.
import type { Thread } from "../../typed/expr.js";
import { cellResource } from "../assertions/cells.js";
import type { Chunk, CrashShare } from "../assertions/chunk.js";
import { formOf, type Clause } from "../assertions/forms.js";
import { contentsOf } from "../assertions/held.js";
import { crashImage } from "../kernel/crash-image.js";
import type { Duties, Duty } from "../kernel/duties.js";
import type { State } from "../kernel/state.js";
import { bindInvented, type Context } from "../values/context.js";
import { THREAD, contractDuties } from "./bodies.js";

export interface CrashPart {
  /** What the thread must keep at every step. */
  duties: Duty[];
  /** What the parent may therefore count on. */
  share: CrashShare;
}

/** As the thread states it; or else, some conjuncts of the parent's, and that it keeps some of its cells. */
export function crashPartOf(
  parent: State,
  child: State,
  { contract, span }: Thread,
  context: Context,
  others: readonly Chunk[],
): CrashPart {
  if (contract.crash.length > 0) {
    const stated = contract.crash.map((expr) => ({ expr, context }));
    return {
      duties: contractDuties({ name: THREAD, nameSpan: span, contract }, context),
      share: { stated, cells: [], afterCrash: [] },
    };
  }
  const { store } = child;
  const { duties } = parent.notes.frame;
  const [all, owned] = [conjunctsOf(duties), store.heap.filter(({ kind }) => !kind.knowledge)];
  const proposed = store.search.crashPart(parent.context(), duties, all, owned, others);
  const afterCrash = all.filter((clause) => proposed.conjuncts.includes(clause));
  const cells = owned
    .filter((chunk) => cellResource(chunk) && proposed.cells.includes(chunk))
    .map((chunk) => {
      const contents = contentsOf(chunk, { ...store.context(), index: chunk.index });
      return contents.holding(bindInvented(contents.context, contents.locals));
    });
  const keep = crashImage(store.copy({ heap: cells })).heap.filter(({ kind }) => !kind.knowledge);
  const duty: Duty = {
    name: "this thread's part of the crash condition",
    rule: "HTC-ATOMIC",
    span,
    after: afterCrash,
    keep,
  };
  return {
    duties: afterCrash.length + keep.length > 0 ? [duty] : [],
    share: { stated: [], cells, afterCrash },
  };
}

/** What a lone duty asks after a crash. */
function conjunctsOf({ own: [duty, another], borrowed }: Duties): Clause[] {
  if (!duty || another || borrowed.length > 0 || duty.unknowns?.length) return [];
  const underCrash = (duty.before ?? [])
    .flatMap(flatten)
    .flatMap(({ expr, context }) =>
      expr.kind === "modal" && expr.name === "PC" ? [{ expr: expr.body, context }] : [],
    );
  return [...underCrash, ...(duty.after ?? [])].flatMap(flatten);
}

/** Splits at `**`, and looks through the user's predicates. */
function flatten(clause: Clause): Clause[] {
  const { expr, context } = clause;
  const { catalog } = context.session;
  const isOpen =
    expr.kind === "star" || (expr.kind === "pred" && !catalog.isInTable(catalog.pred(expr.id).span));
  const form = isOpen ? formOf(clause) : undefined;
  return form?.form === "all" && form.goals.every((goal) => "expr" in goal)
    ? form.goals.flatMap(flatten)
    : [clause];
}
