import type { Options } from "yargs";
import {
  DEFAULT_TIMEOUT,
  UsageError,
  positiveInteger,
  seconds,
  type VerifyOptions,
} from "../driver/options.js";
import type { Shard } from "../driver/paths.js";

type Flag<T> = {
  describe: string;
  type: "string";
  requiresArg: true;
  coerce: (given: string | string[]) => T;
};

/** A flag with a value. Given twice, the last counts. */
export function valued<T>(describe: string, read: (text: string) => T): Flag<T> {
  return {
    describe,
    type: "string",
    requiresArg: true,
    coerce: (given) => read([given].flat().at(-1) ?? ""),
  };
}

export function text(name: string, describe: string): Flag<string> {
  return valued(describe, (given) => {
    if (given === "") throw new UsageError(`${name} needs a value`);
    return given;
  });
}

export function whole(name: string, describe: string): Flag<number> {
  return valued(describe, (given) => positiveInteger(name, Number(given)));
}

export function natural(name: string, describe: string): Flag<number> {
  return valued(describe, (given) => {
    if (!/^\d{1,15}$/.test(given)) throw new UsageError(`${name} must be a whole number, 0 or more`);
    return Number(given);
  });
}

export function duration(name: string, describe: string): Flag<number> {
  return valued(describe, (given) => seconds(name, Number(given)));
}

export function oneOf<const T extends string>(
  name: string,
  describe: string,
  choices: readonly T[],
): Flag<T> {
  return valued(`${describe}: ${choices.join(", ")}`, (given) => {
    const choice = choices.find((known) => known === given);
    if (choice === undefined)
      throw new UsageError(`${name} must be one of ${choices.join(", ")}, not \`${given}\``);
    return choice;
  });
}

export function toggle(describe: string): { describe: string; type: "boolean" } {
  return { describe, type: "boolean" };
}

export function repeatable(describe: string): {
  describe: string;
  type: "string";
  array: true;
  requiresArg: true;
} {
  return { describe: `${describe}; repeatable`, type: "string", array: true, requiresArg: true };
}

function readShard(given: string): Shard {
  const [index = 0, count = 0] = /^\d+\/\d+$/.test(given) ? given.split("/").map(Number) : [];
  if (index < 1 || index > count) throw new UsageError("--shard must be i/n, with i from 1 to n, as in 2/4");
  return { index, count };
}

export const SOLVER_FLAGS = {
  timeout: duration("--timeout", `Seconds for each declaration (default ${DEFAULT_TIMEOUT})`),
  solver: text("--solver", "The command of a native z3 or cvc5, in place of the built-in Z3"),
} satisfies Record<string, Options>;

export const JSON_FLAG = toggle("Print one JSON document");

export const JOBS_FLAG = whole("--jobs", "How many worker threads to use (default 1)");

export const PROOF_FLAGS = {
  ...SOLVER_FLAGS,
  jobs: JOBS_FLAG,
  "no-cache": toggle("Neither read nor write the result cache"),
  "cache-dir": text("--cache-dir", "The folder of the result cache"),
  "disable-rule": repeatable("Prove without this rule"),
  stats: toggle("Count declarations, obligations and queries, and list the rules used"),
} satisfies Record<string, Options>;

export const BATCH_FLAGS = {
  json: toggle("Short for --format json"),
  format: oneOf("--format", "The form of the output", ["human", "short", "json", "sarif"]),
  shard: valued("Take only part i of n of the files, as in 2/4", readShard),
} satisfies Record<string, Options>;

export const PATHS = { describe: "Files, or folders of .spr files", type: "string", array: true } as const;

export interface ProofArguments {
  timeout?: number;
  solver?: string;
  jobs?: number;
  noCache?: boolean;
  cacheDir?: string;
  disableRule?: string[];
}

export function proofOptions(args: ProofArguments, explore: boolean): VerifyOptions {
  const { timeout, solver, jobs, noCache, cacheDir, disableRule } = args;
  return { timeout, solver, jobs, explore, cache: noCache ? false : cacheDir, disabledRules: disableRule };
}

/** What follows `--` is a path too. */
export function pathsOf(args: { paths?: string[]; "--"?: unknown }): string[] {
  const paths = [...(args.paths ?? []), ...((args["--"] ?? []) as string[])];
  if (paths.length === 0) throw new UsageError("name at least one file or folder");
  return paths;
}
