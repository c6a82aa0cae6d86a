// A time-out ends a proof with no word on its cause, so the proof is started again on a small budget to find one.
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Program } from "../typed/program.js";
import type { Unit } from "../verifier/results.js";
import type { Executor, Limits } from "./executor.js";

const SOLVER_STEPS = 1_500_000;
const SECONDS = 5;

/** Adds to the error of the time-out, if the cause shows soon enough. */
export async function findSlowStep(
  program: Program,
  unit: Unit,
  timeOut: Diagnostic,
  {
    executor,
    signal,
    disabledRules = [],
  }: Limits & { executor: Executor; disabledRules?: readonly string[] },
): Promise<void> {
  const input = { unitId: unit.id, disabledRules, resourceLimit: SOLVER_STEPS, profileSeconds: SECONDS / 2 };
  const outcome = await executor.run("unit", program, input, { timeout: SECONDS, signal });
  const found =
    outcome.kind === "done"
      ? outcome.value.diagnostics.find(({ severity }) => severity === "error")
      : undefined;
  if (!found) return;
  const message = found.code === "solver.unknown" ? `on a smaller budget, ${found.message}` : found.message;
  timeOut.related = [{ span: found.span, message }, ...(found.related ?? [])];
  timeOut.help = [...(found.help ?? []), ...(timeOut.help ?? [])];
}
