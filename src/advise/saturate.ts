import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { trace, type Variant } from "./edits.js";
import type { Verdict } from "./judges.js";
import { PRESENT, SYNC, type Plan, type Proposed, type Slot } from "./slots.js";
import type { Trials } from "./trials.js";

export interface Saturated {
  plan: Plan;
  variant: Variant;
  verdict: Verdict;
}

/** Ever larger sets of proposals. More ordering never hurts a run, but a proof may trip over a flush. */
const TIERS: ((slot: Proposed) => boolean)[] = [
  ({ operation }) => operation === "fence",
  ({ operation, origin }) => operation === "fence" || origin === "written",
  ({ operation, origin }) => operation === "fence" || origin !== "seen",
  () => true,
];

/**
 * Orders all that can be ordered in the suspects: a flush after each access, and a `fence_sync` after that.
 * The result is the first plan that passes, or else the fullest.
 */
export function saturate(trials: Trials, suspects: ReadonlySet<string> | undefined): Saturated {
  const slots = trials.subject.slots.filter(({ owner }) => suspects?.has(owner) ?? true);
  const refused = new Set<Slot>();
  const attempt = (tier: (slot: Proposed) => boolean): Saturated => {
    for (;;) {
      const chosen = slots.filter((slot) => slot.kind === "existing" || (tier(slot) && !refused.has(slot)));
      const plan: Plan = new Map(chosen.map((slot) => [slot, slot.operation === "fence" ? SYNC : PRESENT]));
      const variant = trials.variant(plan);
      const verdict = trials.examine(variant.text);
      const culprits = verdict.diagnostics.flatMap((found) =>
        culpritOf(found, variant, trials.subject.program.root),
      );
      if (verdict.outcome === "pass" || culprits.length === 0) return { plan, variant, verdict };
      for (const slot of culprits) refused.add(slot);
    }
  };

  let result: Saturated | undefined;
  let size = -1;
  for (const tier of TIERS) {
    const proposals = slots.filter((slot) => slot.kind === "proposed" && tier(slot)).length;
    if (proposals === size) continue;
    size = proposals;
    result = attempt(tier);
    if (result.verdict.outcome === "pass" || trials.secondsLeft <= 0) break;
  }
  if (!result) throw new Error("there is no tier");
  // A search that was cut short has not shown that nothing helps.
  if (result.verdict.outcome === "fail" && trials.secondsLeft <= 0) result.verdict.outcome = "unknown";
  return result;
}

/** The inserted flush that is itself in error: its cell is not owned there, out of bounds, or not in scope. */
function culpritOf({ severity, code, span }: Diagnostic, variant: Variant, root: string): Proposed[] {
  if (severity !== "error" || span.file !== root || code === "crash.failed") return [];
  const { slot } = trace(variant, span.start);
  return slot ? [slot] : [];
}
