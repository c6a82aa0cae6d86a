import type { Loaded } from "../loader/load.js";
import { lookAt, type Overlay } from "../source/dependency.js";
import { asTheShellMeans } from "../source/identity.js";
import type { Program } from "../typed/program.js";
import { explainInterruption, interruptionBy } from "./executor.js";
import type { Target } from "./paths.js";
import { startOf, type FileOutcome } from "./results.js";

export type { Overlay };

/** `outcome` is the answer if there is no `program`, and otherwise the start of one. */
export interface Opened {
  program?: Program;
  outcome: FileOutcome<"invalid" | "unknown" | "fault">;
}

export async function openTarget({ path, problem }: Target, overlay?: Overlay): Promise<Opened> {
  if (problem) return unopened(path, { status: "invalid", diagnostics: [problem] });
  const { loadProgram } = await import("../loader/load.js");
  return open(path, () => loadProgram(path, { overlay }));
}

/** A packaged logic by its name, or a table by its path. */
export async function openTable(name: string, overlay?: Overlay): Promise<Opened> {
  const { loadTable } = await import("../loader/load.js");
  return open(name, () => loadTable(asTheShellMeans(name), { overlay }));
}

function open(path: string, load: () => Loaded): Opened {
  try {
    const { program, diagnostics, sources, dependencies } = load();
    const logic = program && { name: program.table.name, custom: program.table.custom };
    return { program, outcome: { path, status: "invalid", diagnostics, logic, sources, dependencies } };
  } catch (error) {
    return unopened(path, explainInterruption(interruptionBy(error), "reading the file", startOf(path)));
  }
}

function unopened(path: string, why: Pick<Opened["outcome"], "status" | "diagnostics">): Opened {
  return { outcome: { path, sources: [], dependencies: [lookAt(path)], ...why } };
}
