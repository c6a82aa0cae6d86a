// The sentences that the terminal and the page share.
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { CellAfterCrash, Execution, ThreadStep } from "../diagnostics/execution.js";

export const BLAME: Record<NonNullable<Diagnostic["blame"]>, string> = {
  program: "the program is wrong: this run fails",
  proof: "every execution is safe, as `spirea explore` confirms, so the proof lacks something",
  undecided: "no failing run was found for this error, within the bounds of the search",
};

/** Steps are numbered from 1. */
function stepName(index: number): string {
  return `step ${index + 1}`;
}

/** Cache lines have letters, since source lines and steps have numbers. */
export function cacheLineName(index: number): string {
  const letter = String.fromCharCode("A".charCodeAt(0) + (index % 26));
  return `cache line ${letter}${index < 26 ? "" : Math.floor(index / 26)}`;
}

/** Which cells share each cache line that the steps name. */
export function cacheLineLegend({ cacheLines = [] }: Execution): string[] {
  return cacheLines.map((cells, index) => `${cacheLineName(index)} holds ${cells.join(", ")}`);
}

export function actionOf({ kind, action, readsFrom, cacheLine }: ThreadStep, { steps }: Execution): string {
  if (cacheLine !== undefined && readsFrom === undefined) return `${action} (${cacheLineName(cacheLine)})`;
  if (kind === "invoke") return `calls ${action}`;
  if (kind === "respond") return action === "()" ? "returns" : `returns ${action}`;
  if (readsFrom === undefined) return action;
  const line = cacheLine === undefined ? "" : `; ${cacheLineName(cacheLine)}`;
  if (readsFrom === "initial") return `${action} (the initial value${line})`;
  const source = steps[readsFrom]?.kind === "crash" ? "left by the crash" : `from ${stepName(readsFrom)}`;
  return `${action} (${source}${line})`;
}

export function cellAfterCrash({ name, value, write, lost }: CellAfterCrash): string {
  const steps = lost.length > 6 ? `${lost.length} steps` : lost.map((index) => index + 1).join(", ");
  const gone =
    lost.length === 1 ? `step ${steps} is lost` : `${lost.length > 6 ? "" : "steps "}${steps} are lost`;
  if (value === undefined) return `${name} is lost altogether`;
  const kept = write === undefined ? [] : [`${stepName(write)} survives`];
  const notes = [...kept, ...(lost.length > 0 ? [gone] : [])];
  return notes.length > 0 ? `${name} = ${value}: ${notes.join("; ")}` : `${name} = ${value}`;
}

/** A longer run is shown by its first and last steps. */
const MOST_STEPS = 160;

/** The indices of the steps to show, with a count in place of each stretch that is left out. */
export function abridged({ steps }: Execution): (number | { omitted: number })[] {
  const rows: (number | { omitted: number })[] = [];
  steps.forEach(({ kind }, index) => {
    const previous = rows.at(-1);
    const early = index < MOST_STEPS / 4;
    const late = index >= steps.length - (3 * MOST_STEPS) / 4;
    if (early || late || kind === "crash") rows.push(index);
    else if (typeof previous === "object") previous.omitted++;
    else rows.push({ omitted: 1 });
  });
  return rows;
}

/** For each step, the threads that run between the crashes around it, in order of appearance. */
export function eras({ steps }: Execution): number[][] {
  let threads: number[] = [];
  return steps.map((step) => {
    if (step.kind === "crash") threads = [];
    else if (!threads.includes(step.thread))
      threads.splice(threads.filter((t) => t < step.thread).length, 0, step.thread);
    return threads;
  });
}
