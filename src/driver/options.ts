import { DiskStore, defaultCacheFolder, memoryStore } from "../cache/store.js";
import type { NativeSolver } from "../solver/native.js";
import { Pool } from "./pool.js";
import type { VerifySettings } from "./verify-file.js";

/** Seconds for one declaration. */
export const DEFAULT_TIMEOUT = 60;

export interface VerifyOptions {
  /** Seconds for each declaration, after which it is `unknown`. The default is 60. */
  timeout?: number;
  /** Whether a failed obligation starts a search for a failing run. The default is true. */
  explore?: boolean;
  /** Rules that the proof may not use. */
  disabledRules?: readonly string[];
  /** The folder of the result cache, or false for none. The default is the user's cache folder. */
  cache?: string | boolean;
  /** How many declarations are verified at once. The default is 1. */
  jobs?: number;
  /** The command of a native z3 or cvc5, in place of the built-in Z3. */
  solver?: string;
}

/** The caller asked for something that cannot be done. */
export class UsageError extends Error {
  constructor(
    message: string,
    readonly code = "usage.invalid",
    readonly help?: string,
  ) {
    super(message);
  }
}

export function positiveInteger(name: string, value: number): number {
  if (Number.isSafeInteger(value) && value > 0) return value;
  throw new UsageError(`${name} must be a whole number above 0`);
}

export function seconds(name: string, value: number): number {
  if (Number.isFinite(value) && value > 0) return value;
  throw new UsageError(`${name} must be a number of seconds above 0`);
}

async function findSolver(command: string): Promise<NativeSolver> {
  const { identifySolver } = await import("../solver/native.js");
  const found = identifySolver(command);
  if (!("problem" in found)) return found;
  throw new UsageError(`cannot use \`${command}\` as the solver: ${found.problem}`, "usage.solver");
}

/** The caller closes the executor. */
export async function settingsFor(
  options: VerifyOptions,
  { ownsProcess = true } = {},
): Promise<VerifySettings> {
  const { timeout = DEFAULT_TIMEOUT, explore = true, disabledRules = [], cache = true, jobs = 1 } = options;
  const solver = options.solver === undefined ? undefined : await findSolver(options.solver);
  const disk = cache === false ? undefined : new DiskStore(cache === true ? defaultCacheFolder() : cache);
  return {
    timeout: seconds("the time-out", timeout),
    executor: new Pool(positiveInteger("the number of jobs", jobs), { solver, ownsProcess }),
    solverVersion: solver?.version,
    unitStore: disk && memoryStore(disk),
    fileStore: disk,
    disabledRules,
    explore,
  };
}
