// Runs the verifier and the explorer on a twin, and says how they differ from what the twin states.
import { basename } from "node:path";
import { IN_PROCESS } from "../../src/driver/in-process.js";
import { openTarget } from "../../src/driver/load.js";
import type { FileResult } from "../../src/driver/results.js";
import { verifyFile, type VerifySettings } from "../../src/driver/verify-file.js";
import type { Twin } from "./twins.js";

/** With one `unitStore` for a proof and its twins, only what an edit bears on is proved again. */
export function verifyTwin(
  { path, text }: Twin,
  settings: Partial<VerifySettings> = {},
): Promise<FileResult> {
  return verifyFile({ path }, { executor: IN_PROCESS, overlay: new Map([[path, text]]), ...settings });
}

async function exploredStatus(path: string, twin: Twin): Promise<string> {
  const { program, outcome } = await openTarget({ path }, new Map([[twin.path, twin.text]]));
  if (!program) return outcome.status;
  const explored = await IN_PROCESS.run("explore", program, { maxSeconds: 100, outcomes: false }, {});
  return explored.kind === "done" ? explored.value.status : explored.kind;
}

/** `result` is that of `verifyTwin`. */
export async function twinProblems(twin: Twin, { status, diagnostics }: FileResult): Promise<string[]> {
  const drawn = diagnostics.filter(({ severity }) => severity === "error").map(({ code }) => code);
  const problems = twin.errors.filter((code) => !drawn.includes(code)).map((code) => `it lacks ${code}`);
  if (status !== "failed" && status !== "invalid") problems.push(`its status is ${status}`);
  for (const path of twin.unsafe) {
    const explored = await exploredStatus(path, twin);
    if (explored !== "unsafe") problems.push(`exploring ${basename(path)} gives ${explored}, not unsafe`);
  }
  return problems;
}
