import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Program } from "../typed/program.js";
import { explainInterruption, type Executor } from "./executor.js";
import { startOf } from "./results.js";
import type { Finding } from "./tasks.js";

export const SEARCH_STOPPED = "search.stopped";

/** The search keeps to a much shorter bound of its own. */
const LAST_RESORT_SECONDS = 20;

/** Adds to the diagnostics whether a real run fails. Whatever befalls the search, they all come back. */
export async function searchFailures(
  program: Program,
  findings: Finding[],
  executor: Executor,
  signal?: AbortSignal,
): Promise<Diagnostic[]> {
  const outcome = await executor.run("blame", program, findings, { timeout: LAST_RESORT_SECONDS, signal });
  if (outcome.kind === "done") return outcome.value;
  const { diagnostics } = explainInterruption(outcome, "searching for a failing run", startOf(program.root));
  return [
    ...findings.map(({ diagnostic }) => diagnostic),
    ...diagnostics.map(({ message, span }): Diagnostic => ({
      severity: "warning",
      code: SEARCH_STOPPED,
      message,
      span,
    })),
  ];
}
