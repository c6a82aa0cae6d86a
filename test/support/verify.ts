import { resolve } from "node:path";
import { IN_PROCESS } from "../../src/driver/in-process.js";
import type { FileResult } from "../../src/driver/results.js";
import { verifyFile, type VerifySettings } from "../../src/driver/verify-file.js";
import { loadProgram } from "../../src/loader/load.js";
import { PLAIN } from "../../src/output/colours.js";
import { renderResult } from "../../src/output/verdict.js";
import { markMismatches, statedErrors, statedStatuses } from "./expectations.js";

export interface SourceOptions extends Partial<VerifySettings> {
  /** Files beside the program, by name. */
  files?: Record<string, string>;
}

const FOLDER = resolve("/virtual");
export const MAIN = resolve(FOLDER, "main.spr");

function overlayOf(text: string, files: Record<string, string> = {}) {
  return new Map([
    [MAIN, text],
    ...Object.entries(files).map(([name, other]) => [resolve(FOLDER, name), other] as const),
  ]);
}

export function loadSource(text: string, files?: Record<string, string>) {
  return loadProgram(MAIN, { overlay: overlayOf(text, files) });
}

/** In this thread, with no cache and no search unless asked. */
export async function verifyPath(path: string, options: Partial<VerifySettings> = {}): Promise<FileResult> {
  const result = await verifyFile({ path }, { executor: IN_PROCESS, ...options });
  if (result.status === "fault") throw new Error(rendered(result));
  return result;
}

export function verifySource(text: string, { files, ...options }: SourceOptions = {}): Promise<FileResult> {
  return verifyPath(MAIN, { overlay: overlayOf(text, files), ...options });
}

function rendered(result: FileResult): string {
  return renderResult(result, { colours: PLAIN });
}

/** As `line:code`. */
export function errorsOf({ diagnostics }: Pick<FileResult, "diagnostics">): string[] {
  return diagnostics.filter((d) => d.severity === "error").map((d) => `${d.span.line}:${d.code}`);
}

/** Throws unless the result has the status and the error lines that the text states. */
export function checkVerdict(text: string, result: FileResult, exact = true): void {
  const allowed = statedStatuses(text, "verify") ?? [statedErrors(text).length > 0 ? "failed" : "verified"];
  const problems = [
    ...(allowed.includes(result.status)
      ? []
      : [`the status is ${result.status}, not ${allowed.join(" or ")}`]),
    ...markMismatches(text, result.path, result.diagnostics, exact),
  ];
  if (problems.length > 0) throw new Error(`${problems.join("\n")}\n\n${rendered(result)}`);
}

export async function expectVerdict(text: string, options?: SourceOptions): Promise<FileResult> {
  const result = await verifySource(text, options);
  checkVerdict(text, result);
  return result;
}
