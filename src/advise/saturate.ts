import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { trace, type Variant } from "./edits.js";
import type { Verdict } from "./judges.js";
import { ABSENT, PRESENT, SYNC } from "./slots.js";
import type { Origin, Plan, Proposed, Slot, Strength } from "./slots.js";
import type { Trials } from "./trials.js";

export interface Saturated {
  plan: Plan;
  variant: Variant;
  verdict: Verdict;
}

/** The flushes that are tried, a few more each round. Ordering never hurts a run, but a proof may trip over a flush. */
const ROUNDS: Origin[][] = [[], ["written", "loop"], ["nested"], ["seen"], ["acquired"]];

/**
 * Orders all that can be ordered in the functions that fail: a flush after each access, and a `fence_sync`
 * after that. The result is the first plan that passes, or else the fullest.
 */
export function saturate(trials: Trials, failure: Verdict): Saturated {
  const { slots, program } = trials.subject;
  const plan = new Map<Slot, Strength>();
  let result: Saturated = { plan, variant: trials.variant(plan), verdict: failure };
  const judge = (): Proposed[] => {
    const variant = trials.variant(plan);
    const verdict = trials.examine(variant.text, "errors");
    result = { plan, variant, verdict };
    return verdict.diagnostics.flatMap((found) => culpritOf(found, variant, program.root));
  };

  for (const round of ROUNDS.keys()) {
    const { outcome, suspects } = result.verdict;
    if (outcome === "pass") break;
    const origins = ROUNDS.slice(0, round + 1).flat();
    const added = slots
      .filter((slot) => !plan.has(slot) && (suspects?.has(slot.owner) ?? true))
      .filter(
        (slot) => slot.operation === "fence" || (slot.kind === "proposed" && origins.includes(slot.origin)),
      );
    if (added.length === 0) continue;
    for (const slot of added) plan.set(slot, slot.operation === "fence" ? SYNC : PRESENT);
    for (let culprits = judge(); culprits.length > 0; culprits = judge())
      for (const slot of culprits) plan.set(slot, ABSENT);
  }
  return result;
}

/** The inserted flush that is itself in error: its cell is not owned there, out of bounds, or not in scope. */
function culpritOf({ severity, code, span }: Diagnostic, variant: Variant, root: string): Proposed[] {
  if (severity !== "error" || span.file !== root || code === "crash.failed") return [];
  const { slot } = trace(variant, span.start);
  return slot ? [slot] : [];
}
