// Says where the time went, when the solver gave up or the whole proof took too long.
import type { Diagnostic, Label } from "../../diagnostics/diagnostic.js";
import { openings } from "../assertions/forms.js";
import type { Session } from "../session.js";
import { describeCause } from "../values/effort.js";

/** Fewer openings than this are no cause of anything. */
const MANY_OPENINGS = 100;
const MOST_CAUSES = 2;

/** Adds what made the slowest query slow, and the predicate that was opened most. */
export function explainEffort(session: Session, diagnostic: Diagnostic): void {
  const query = session.slowest;
  const [name, times = 0] = [...openings()].sort(([, a], [, b]) => b - a)[0] ?? [];
  const help = [
    `\`${name}\` was opened ${times} times; write a lemma that closes it, or open and close it by hand`,
  ].filter(() => times >= MANY_OPENINGS);
  const related: Label[] = [];
  for (const { place, message, help: advice } of query
    ? session.causesOf(query).slice(0, MOST_CAUSES).map(describeCause)
    : []) {
    const isUsers = place && !session.catalog.isInTable(place);
    if (isUsers) related.push({ span: place, message });
    help.push(isUsers ? advice : `${message}; ${advice}`);
  }
  diagnostic.related = [...(diagnostic.related ?? []), ...related];
  diagnostic.help = [...new Set([...(diagnostic.help ?? []), ...help])];
}
