import type { FunctionDecl } from "../typed/program.js";
import { adviceTitle, PASSING, type Advice, type Part, type PartName } from "./advice.js";
import type { Roles } from "./roles.js";
import { strengthIn, type Plan } from "./slots.js";
import type { Subject } from "./trials.js";

/** What must stand beside any removals. */
export const REMOVALS_CAUTION =
  "they hold only for what this file states, and other callers, other inputs or one more transaction may need what they take away";

export function summaryOf(advice: Pick<Advice, "status" | "judge" | "only" | "complete" | PartName>): string {
  const titleOf = ({ changes }: Part, complete = advice.complete): string =>
    adviceTitle({ changes, complete }).replace(/^./, (first) => first.toLowerCase());
  const { repairs, removals, only } = advice;
  const [passes, pass] = advice.judge === "explorer" ? ["is safe", "safe"] : ["verifies", "verify"];
  switch (advice.status) {
    case "minimal":
      if (only === "repairs") return `it ${passes}, so it needs no repair`;
      return `it ${passes}, and no flush or fence ${advice.complete ? "can" : "was found that can"} go or be weakened`;
    case "improvable":
      return `it ${passes}, and ${advice.judge === "explorer" ? "stays safe" : "still does"} if you ${titleOf(removals)}`;
    case "repairable":
      if (only === "removals")
        return "it fails, so nothing can be removed until it is repaired: see `--only repairs`";
      if (removals.changes.length === 0) return `it fails, but ${passes} if you ${titleOf(repairs)}`;
      return `it fails; to repair it, ${titleOf(repairs, true)}; it ${passes} even if you then ${titleOf(removals)}`;
    case "unrepairable":
      return `no flushes and fences make it ${pass}: it fails even with a flush and a \`fence_sync\` wherever a statement can go`;
    case "unknown":
      return `the ${advice.judge} gave no answer within its limits, so there is no advice`;
    case "invalid":
      return "it does not load, so there is no advice";
  }
}

/** What the reader should know of how far the advice goes. */
export function notesOn(
  advice: Pick<Advice, "status" | "judge" | "only" | "complete">,
  { program, slots }: Subject,
  roles: Roles,
  plan: Plan,
  unprepared: FunctionDecl[] = [],
): string[] {
  const notes: string[] = [];
  const among = (functions: FunctionDecl[], owners: string[]): string =>
    functions.flatMap(({ id, name }) => (owners.includes(id) ? [`\`${name}\``] : [])).join(", ");
  const lowered = slots.filter((slot) => strengthIn(plan, slot) < slot.original).map(({ owner }) => owner);
  const existing = slots.filter(({ kind }) => kind === "existing").map(({ owner }) => owner);
  const passes = PASSING.includes(advice.status);

  if (unprepared.length > 0) {
    const names = unprepared.map(({ name }) => `\`${name}\``).join(", ");
    notes.push(
      `\`verify\` fails for want of a precondition on ${names}, so the explorer is the judge: it runs every execution of this one program, and gives no proof`,
    );
    if (!roles.explorable) notes.push("the explorer does not look at contracts, so no removal was sought");
  } else if (advice.judge === "explorer") {
    const covered = program.objects?.length
      ? "each `object` within its bounds"
      : "every execution of this one program";
    notes.push(
      `there are no annotations, so the explorer is the judge: it runs ${covered}, and gives no proof, so \`verify\` may still ask for annotations`,
    );
  }
  if (roles.crashBlind && lowered.length > 0)
    notes.push("there is no `recover`, so nothing says what a crash must leave, and no flush has a purpose");
  const byContract = among(roles.uncalled, lowered);
  if (byContract)
    notes.push(`judged by the contract alone, which may promise less than you mean it to: ${byContract}`);
  const untouched = among(roles.unspecified, existing);
  if (untouched && passes && advice.only !== "repairs")
    notes.push(
      `nothing is taken from a function with no contract that code elsewhere may call: ${untouched}`,
    );
  if (passes && !advice.complete)
    notes.push("some checks gave no answer, so there may be more to spare; `--timeout` allows more time");
  if (advice.status === "unknown") notes.push("`--timeout` allows more time");
  if (advice.status === "unrepairable") {
    const blamed = advice.judge === "explorer" ? "the code" : "the code, its specification or its proof";
    notes.push(
      `the fault lies in ${blamed}, or at an access that no statement can follow: the value of a block, or part of a longer statement`,
      "to let it try there, give the access a `let` of its own, as in `let v = !c; v`",
    );
  }
  return notes;
}
