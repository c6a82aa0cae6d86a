import { ABSENT, ORIGINS, PRESENT, strengthIn, SYNC, withStrength } from "./slots.js";
import type { Plan, Proposed, Slot, Strength } from "./slots.js";
import type { Trials } from "./trials.js";

/** Slots to be lowered to a strength, the first to go first. */
type Pass = [slots: Slot[], to: Strength];

/** Takes from a plan that passes all that it need not add. The file's own statements stay as they are. */
export function minimiseRepair(trials: Trials, start: Plan): Plan {
  const rank = ({ origin }: Proposed): number => ORIGINS.indexOf(origin);
  const { slots } = trials.subject;
  const proposed = slots.filter((slot) => slot.kind === "proposed").sort((a, b) => rank(a) - rank(b));
  const strengthened = slots.filter((slot) => slot.kind === "existing" && slot.original !== SYNC);
  // The order settles which of several minimal results is found: a `fence` before a `fence_sync`.
  return minimise(trials, start, [
    [only("fence", proposed), PRESENT],
    [only("fence", strengthened), PRESENT],
    [only("flush", proposed), ABSENT],
    [only("fence", proposed), ABSENT],
  ]);
}

/** Adds to a plan that passes the removals that it allows, other than from a `kept` function. */
export function addRemovals(trials: Trials, repair: Plan, kept: ReadonlySet<string>): Plan {
  const free = trials.subject.slots
    .filter((slot) => slot.kind === "existing")
    .filter((slot) => !kept.has(slot.owner) && strengthIn(repair, slot) === slot.original);
  const removable = free.filter((slot) => slot.removable);
  return minimise(trials, repair, [
    [only("fence", free), PRESENT],
    // Of two flushes that do the same, the second is the one that looks needless.
    [only("flush", removable).reverse(), ABSENT],
    [only("fence", removable), ABSENT],
  ]);
}

function only(operation: Slot["operation"], slots: readonly Slot[]): Slot[] {
  return slots.filter((slot) => slot.operation === operation);
}

/**
 * Lowers a plan that passes until no one slot of the passes can be lowered.
 * Each step is judged with all the earlier ones in place, so the result holds as a whole.
 */
function minimise(trials: Trials, start: Plan, passes: Pass[]): Plan {
  const wasUndecided = trials.undecided;
  let plan = start;

  // Delta debugging: all at once, and failing that each half. Few stay, so most go in large groups.
  const lower = (slots: Slot[], to: Strength): void => {
    if (slots.length === 0) return;
    const lowered = withStrength(plan, slots, to);
    if (trials.passes(lowered)) plan = lowered;
    else if (slots.length > 1 && trials.secondsLeft > 0) {
      const half = slots.length >> 1;
      lower(slots.slice(0, half), to);
      lower(slots.slice(half), to);
    }
  };
  const above = ([slots, to]: Pass): Slot[] => slots.filter((slot) => strengthIn(plan, slot) > to);
  for (const pass of passes) for (const group of alike(above(pass))) lower(group, pass[1]);

  // A statement may have been needed only for the sake of one that has gone since.
  for (let before: Plan | undefined; plan !== before;) {
    before = plan;
    trials.undecided = wasUndecided;
    for (const pass of passes) for (const slot of above(pass)) lower([slot], pass[1]);
  }
  return plan;
}

/** Slots of one function and one origin tend to go or stay together, and their trial repeats one proof only. */
function alike(slots: readonly Slot[]): Slot[][] {
  const groups = new Map<string, Slot[]>();
  for (const slot of slots) {
    const key = `${slot.kind === "proposed" && slot.origin} ${slot.owner}`;
    groups.set(key, [...(groups.get(key) ?? []), slot]);
  }
  return [...groups.values()];
}
