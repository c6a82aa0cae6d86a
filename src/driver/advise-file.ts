import type { Advice, PartName } from "../advise/advice.js";
import { explainInterruption, type Executor } from "./executor.js";
import type { Opened, Overlay } from "./load.js";
import { startOf, type AdviseStatus, type FileOutcome } from "./results.js";

export interface AdviseResult extends FileOutcome<AdviseStatus> {
  /** Absent if the file does not load, or the work broke off. */
  advice?: Advice;
}

export interface AdviseSettings {
  executor: Executor;
  maxSeconds: number;
  only?: PartName;
  overlay?: Overlay;
  signal?: AbortSignal;
}

export async function adviseOpened(
  { program, outcome }: Opened,
  settings: AdviseSettings,
): Promise<AdviseResult> {
  if (!program) return outcome;
  const { executor, maxSeconds, only, overlay, signal } = settings;
  // The adviser keeps its own clock, but cannot look at it during a query.
  const found = await executor.run(
    "advise",
    program,
    { maxSeconds, only, overlay },
    { timeout: 2 * maxSeconds + 1, signal },
  );
  if (found.kind !== "done")
    return { ...outcome, ...explainInterruption(found, "advising", startOf(outcome.path)) };
  const { status, diagnostics, sources } = found.value;
  return { ...outcome, status, diagnostics, sources, advice: found.value };
}

/** Applies the advice to its file, if there is any to apply. */
export async function applyAdvice(result: AdviseResult): Promise<AdviseResult> {
  if (!result.advice?.edits.length) return result;
  const refusal = (await import("../advise/write.js")).writeAdvice(result.advice);
  if (refusal) return { ...result, status: "invalid", diagnostics: [...result.diagnostics, refusal] };
  return { ...result, status: result.status === "repairable" ? "repaired" : "improved" };
}
