import type { Argv } from "yargs";
import { DEFAULT_SECONDS, PARTS } from "../advise/advice.js";
import { adviseOpened, applyAdvice, type AdviseResult } from "../driver/advise-file.js";
import { openTarget } from "../driver/load.js";
import { Pool } from "../driver/pool.js";
import { renderAdviseResult, reportAdvice } from "../output/advice.js";
import { runBatch } from "./batch.js";
import { JSON_FLAG, PATHS, duration, oneOf, toggle } from "./flags.js";

const FLAGS = {
  json: JSON_FLAG,
  write: toggle("Apply the advice to the files"),
  only: oneOf("--only", "Give one part of the advice", PARTS),
  timeout: duration("--timeout", `Seconds for each file (default ${DEFAULT_SECONDS})`),
};

export function addAdvise(parser: Argv): void {
  parser.command(
    "advise [paths..]",
    "Find the flushes and fences that a program lacks, or can do without",
    (command) => command.positional("paths", PATHS).options(FLAGS),
    async (args) => {
      // One file at a time, since writing one may change the advice for another that imports it.
      const settings = {
        executor: new Pool(1, { ownsProcess: true }),
        maxSeconds: args.timeout ?? DEFAULT_SECONDS,
        only: args.only,
      };
      await runBatch<AdviseResult>(args, {
        async check(target, progress) {
          progress.update(`${target.path}: trying flushes and fences`);
          await settings.executor.warmUp();
          const result = await adviseOpened(await openTarget(target), settings);
          return args.write ? applyAdvice(result) : result;
        },
        render: renderAdviseResult,
        report: reportAdvice,
      });
    },
  );
}
