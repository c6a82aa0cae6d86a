import type { FileExploration, FileOptions } from "../linearizability/explore-file.js";
import { explainInterruption, type Executor } from "./executor.js";
import { openTarget } from "./load.js";
import type { Target } from "./paths.js";
import { startOf, type ExploreStatus, type FileOutcome } from "./results.js";

export interface ExploreResult extends FileOutcome<ExploreStatus> {
  /** Absent if the file does not load, or the search broke off. */
  exploration?: Omit<FileExploration, "status" | "diagnostics">;
}

/** The explorer keeps to its own bounds, that on time included. */
export async function exploreTarget(
  target: Target,
  options: FileOptions,
  executor: Executor,
): Promise<ExploreResult> {
  const { program, outcome } = await openTarget(target);
  if (!program) return outcome;
  const explored = await executor.run("explore", program, options, {});
  if (explored.kind !== "done")
    return { ...outcome, ...explainInterruption(explored, "exploring", startOf(target.path)) };
  const { status, diagnostics, ...exploration } = explored.value;
  return { ...outcome, status, diagnostics: [...outcome.diagnostics, ...diagnostics], exploration };
}
