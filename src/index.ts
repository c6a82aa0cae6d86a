import { resolve } from "node:path";
import { settingsFor, type VerifyOptions } from "./driver/options.js";
import type { FileResult } from "./driver/results.js";
import { verifyFile } from "./driver/verify-file.js";
import { PLAIN } from "./output/colours.js";
import { reportResult, type Verdict } from "./output/json.js";
import { renderResult } from "./output/verdict.js";
import { asTheShellMeans } from "./source/identity.js";

export type { VerifyOptions } from "./driver/options.js";
export type { VerifyStatus } from "./driver/results.js";
export type { Place, PlacedLabel, ReportedDiagnostic, Verdict } from "./output/json.js";

export interface Options extends VerifyOptions {
  /** The text of the program, in place of what is at `path`. Imports are still relative to `path`. */
  source?: string;
}

export interface Result extends Verdict {
  /** What `spirea verify` prints, without colour. */
  text: string;
}

/**
 * Verifies one file. A program that is wrong, invalid or too slow gives a result; only options that
 * make no sense give a rejection. Nothing is left running afterwards.
 */
export async function verify(path: string, options: Options = {}): Promise<Result> {
  const settings = await settingsFor(options, { ownsProcess: false });
  const { source } = options;
  const target = { path: asTheShellMeans(path) };
  const given =
    source === undefined ? {} : { overlay: new Map([[resolve(target.path), source]]), fileStore: undefined };
  let result: FileResult;
  try {
    result = await verifyFile(target, { ...settings, ...given });
  } finally {
    settings.executor.close();
  }
  return { ...reportResult(result, true), text: renderResult(result, { colours: PLAIN }) };
}
