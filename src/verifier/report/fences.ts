import { and, implies } from "../../smt/logic.js";
import { BOOL, type Term } from "../../smt/term.js";
import type { Buffered } from "../heap/state.js";
import { viewOf, type Views } from "../values/views.js";
import type { Failure } from "./failure.js";

/** If all that a claim lacks is a fence, says so, and after which operation. */
export function explainFence({ state, scene, site, claim }: Failure): string | undefined {
  const { catalog } = state.session;
  const orderViews = (views: Views, scope: string): Term =>
    and(
      ...catalog.table.views
        .filter((view) => view.scope === scope)
        .map(({ name }) => viewOf(views, name))
        .filter((view) => view.sort === BOOL),
    );
  const flushed = orderViews(state.views, "thread");
  const suffices = (premise: Term): boolean =>
    state.session.guess((claim.from ?? scene).facts, implies(and(scene.path, premise), claim.formula));
  const culprit = claim.blame.inner ?? claim.blame.conjunct;
  if (!culprit || scene !== state) return undefined;
  const isFlushFact =
    culprit.kind === "pred" && catalog.isInTable(catalog.pred(culprit.id).span) && culprit.args[0];
  const subject = isFlushFact ? `\`${catalog.text(isFlushFact.span)}\`` : undefined;
  const until = site.operation ? `this ${site.operation}` : "here";
  const between = ({ operation, span }: Partial<Buffered>): string =>
    span
      ? `none comes between the ${operation} on line ${span.line} and ${until}`
      : `none comes before ${until}`;
  // What waited for a fence from the start is as much a cause as what an operation has added since.
  const causes = [...state.buffered, { views: state.views }];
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
