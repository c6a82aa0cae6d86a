import type { Argv } from "yargs";
import { exploreTarget, type ExploreResult } from "../driver/explore-file.js";
import { Pool } from "../driver/pool.js";
import { DEFAULT_BOUNDS, MODEL_NAMES } from "../explorer/options.js";
import { CRITERIA } from "../linearizability/options.js";
import { renderExploration, reportExploration } from "../output/exploration.js";
import { runBatch } from "./batch.js";
import { BATCH_FLAGS, JOBS_FLAG, PATHS, duration, natural, oneOf, toggle, whole } from "./flags.js";
import { REPORT_FLAG, writeReport } from "./report.js";

const FLAGS = {
  ...BATCH_FLAGS,
  jobs: JOBS_FLAG,
  report: REPORT_FLAG,
  model: oneOf("--model", "The memory model, in place of the logic's", MODEL_NAMES),
  timeout: duration("--timeout", `Seconds for each search (default ${DEFAULT_BOUNDS.maxSeconds})`),
  "max-states": whole("--max-states", `The bound on states (default ${DEFAULT_BOUNDS.maxStates})`),
  "max-crashes": natural(
    "--max-crashes",
    `The bound on crashes in a run (default ${DEFAULT_BOUNDS.maxCrashes})`,
  ),
  "no-reduce": toggle("Visit every state, with no reduction"),
  "fail-on-hang": toggle("Count a run that can never finish as unsafe"),
  criterion: oneOf("--criterion", "What each object must be", CRITERIA),
  threads: whole("--threads", "Threads in an object's clients"),
  operations: whole("--operations", "Calls in each history of an object"),
  values: whole("--values", "Distinct values in an object's clients"),
  crashes: natural("--crashes", "Crashes in an object's clients"),
};

export function addExplore(parser: Argv): void {
  parser.command(
    "explore [paths..]",
    "Run closed programs in every way, with every crash",
    (command) => command.positional("paths", PATHS).options(FLAGS),
    async (args) => {
      const { model, timeout, maxStates, maxCrashes, criterion, threads, operations, values, crashes } = args;
      const bounds = { maxSeconds: timeout, maxStates, maxCrashes, threads, operations, values, crashes };
      const options = { ...bounds, model, criterion, reduce: !args.noReduce, failOnHang: args.failOnHang };
      const pool = new Pool(args.jobs ?? 1);
      const results = await runBatch<ExploreResult>(args, {
        check(target, progress) {
          progress.update(`${target.path}: exploring`);
          return exploreTarget(target, options, pool);
        },
        render: renderExploration,
        report: reportExploration,
      });
      if (args.report)
        await writeReport(
          args.report,
          results.map((result) => ({ ...result.exploration, ...result })),
        );
    },
  );
}
