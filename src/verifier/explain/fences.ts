// Recognises a failure that a fence would mend.
import { and, implies } from "../../smt/logic.js";
import { BOOL, type Term } from "../../smt/term.js";
import type { Failure } from "../kernel/ledger.js";
import type { Buffered } from "../kernel/notes.js";
import { viewOf, type Views } from "../values/views.js";

/** If all that a claim lacks is a fence, says so, and after which operation. */
export function explainFence({ store, notes, site, claim }: Failure): string | undefined {
  const { catalog } = store.session;
  const orderViews = (views: Views, scope: string): Term =>
    and(
      ...catalog.table.views
        .filter((view) => view.scope === scope)
        .map(({ name }) => viewOf(views, name))
        .filter((view) => view.sort === BOOL),
    );
  const flushed = orderViews(store.views, "thread");
  const suffices = (premise: Term): boolean =>
    store.session.guess(claim.facts, implies(and(store.path, premise), claim.formula));
  const culprit = claim.blame.inner ?? claim.blame.conjunct;
  if (!culprit || claim.crashed || site.saysAll) return undefined;
  const isFlushFact =
    culprit.kind === "pred" && catalog.isInTable(catalog.pred(culprit.id).span) && culprit.args[0];
  const subject = isFlushFact ? `\`${catalog.text(isFlushFact.span)}\`` : undefined;
  const until = site.operation ? `this ${site.operation}` : "here";
  const between = ({ operation, span }: Partial<Buffered>): string =>
    span
      ? `none comes between the ${operation} on line ${span.line} and ${until}`
      : `none comes before ${until}`;
  // What waited for a fence from the start is as much a cause as what an operation has added since.
  const causes = [...notes.buffered, { views: store.views }];
  const unfenced = causes.find(({ views }) => suffices(implies(flushed, orderViews(views, "local"))));
  if (unfenced) {
    const what = subject ? `${subject} is flushed` : `\`${catalog.text(culprit.span)}\` holds`;
    return `${what} only after the next fence; ${between(unfenced)}`;
  }
  const unsynced = causes.find(({ views }) => suffices(orderViews(views, "local")));
  if (!unsynced) return undefined;
  const what = subject ? `${subject} is persisted` : `\`${catalog.text(culprit.span)}\` holds`;
  return `${what} only after the next \`fence_sync\`; ${between(unsynced)}`;
}
