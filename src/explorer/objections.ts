// What stands against running a program under a memory model that is not its logic's.
import { wideCells } from "../typed/widths.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Library } from "./machine/compile.js";
import type { MemoryModel } from "./memory/models.js";

const X86_ONLY = ["clflush", "mfence", "stream"] as const;

/** After an error among them, nothing may be run. */
export function objections({ program, operations }: Library, model: MemoryModel): Diagnostic[] {
  if (model.name === "x86") return program.table.model === "x86" ? [] : wideCells(program);
  return X86_ONLY.flatMap((operation): Diagnostic[] => {
    const span = operations.get(operation);
    const message = `the memory model \`${model.name}\` has no \`${operation}\``;
    const help = ["only the model `x86` has it"];
    return span ? [{ severity: "error", code: "explore.unsupported", message, span, help }] : [];
  });
}

export function refuses(diagnostics: readonly Diagnostic[]): boolean {
  return diagnostics.some(({ severity }) => severity === "error");
}
