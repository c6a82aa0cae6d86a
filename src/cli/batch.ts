import { UsageError } from "../driver/options.js";
import { expandPaths, inOrder, takeShard, type Shard, type Target } from "../driver/paths.js";
import { exitCode, type FileOutcome } from "../driver/results.js";
import { terminalColours } from "../output/colours.js";
import { Progress } from "../output/progress.js";
import { sarifLog } from "../output/sarif.js";
import { jsonText } from "../output/text.js";
import { renderTotal, type Style } from "../output/verdict.js";
import { causeOf } from "../source/system-error.js";
import { pathsOf } from "./flags.js";
import { version } from "./version.js";

export interface BatchArguments {
  paths?: string[];
  json?: boolean;
  format?: "human" | "short" | "json" | "sarif";
  shard?: Shard;
  jobs?: number;
  stats?: boolean;
}

/** What a command does with each file. */
export interface Batch<R extends FileOutcome> {
  check(target: Target, progress: Progress): Promise<R>;
  /** Called in the order of the files. */
  each?(result: R): void;
  render(result: R, style: Style): string;
  report(result: R): { notes?: string[] };
}

/** Prints the results in the order of the files, each as soon as it can, and sets the exit code. */
export async function runBatch<R extends FileOutcome>(args: BatchArguments, batch: Batch<R>): Promise<R[]> {
  const { json, format = json ? "json" : "human", stats } = args;
  if (json && format !== "json") throw new UsageError(`--json contradicts --format ${format}`);
  const targets = takeShard(expandPaths(pathsOf(args)), args.shard);
  const style = { colours: terminalColours(), short: format === "short", stats };
  const progress = new Progress(process.stderr);
  const results: R[] = [];
  try {
    for await (const result of inOrder(targets, args.jobs ?? 1, (target) => batch.check(target, progress))) {
      results.push(result);
      batch.each?.(result);
      progress.erase();
      if (format === "human" || format === "short") process.stdout.write(batch.render(result, style));
    }
  } finally {
    progress.stop();
  }

  const statuses = results.map(({ status }) => status);
  if (format === "json") {
    process.stdout.write(jsonText({ version: 1, files: results.map((result) => batch.report(result)) }));
  } else if (format === "sarif") {
    const noted = results.map((result) => ({ ...result, notes: batch.report(result).notes }));
    process.stdout.write(jsonText(sarifLog(noted, version())));
  } else if (results.length !== 1) {
    process.stdout.write(renderTotal(statuses, style.colours));
  }
  process.exitCode = exitCode(statuses);
  return results;
}

/** Runs `write`, and makes a usage error of the file system's refusal. */
export function writingTo<T>(path: string, write: () => T): T {
  try {
    return write();
  } catch (error) {
    throw (error as NodeJS.ErrnoException).syscall === undefined ? error : unwritable(`\`${path}\``, error);
  }
}

export function unwritable(where: string, error: unknown): UsageError {
  const help = "the output is incomplete; make room for it, or send it elsewhere";
  return new UsageError(`cannot write to ${where}: ${causeOf(error)}`, "file.unwritable", help);
}
