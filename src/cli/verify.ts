import type { Argv } from "yargs";
import { settingsFor } from "../driver/options.js";
import type { FileResult } from "../driver/results.js";
import { verifyFile } from "../driver/verify-file.js";
import { reportResult } from "../output/json.js";
import { SmtFolder } from "../output/smt-files.js";
import { notesOn, renderResult } from "../output/verdict.js";
import type { ReportFile } from "../traces/html.js";
import { runBatch, writingTo } from "./batch.js";
import { BATCH_FLAGS, PATHS, PROOF_FLAGS, proofOptions, text, toggle } from "./flags.js";
import { REPORT_FLAG, writeReport } from "./report.js";

const FLAGS = {
  ...BATCH_FLAGS,
  ...PROOF_FLAGS,
  "no-explore": toggle("Skip the search for a failing run"),
  "emit-smt": text("--emit-smt", "Write each obligation to this folder as a standalone SMT-LIB file"),
  report: REPORT_FLAG,
};

function reportFile(result: FileResult): ReportFile {
  const obligations = result.units.flatMap((unit) => unit.obligations);
  return { ...result, obligations, summary: notesOn(result).join("\n") || undefined };
}

export function addVerify(parser: Argv): void {
  parser.command(
    "verify [paths..]",
    "Prove that programs meet their specifications, through every crash",
    (command) => command.positional("paths", PATHS).options(FLAGS),
    async (args) => {
      const { emitSmt = "", report, noCache } = args;
      const smt = emitSmt ? writingTo(emitSmt, () => new SmtFolder(emitSmt)) : undefined;
      // The scripts are too large to be worth keeping.
      const settings = await settingsFor(
        proofOptions({ ...args, noCache: noCache || Boolean(smt) }, !args.noExplore),
      );
      const results = await runBatch<FileResult>(args, {
        check: (target, progress) =>
          verifyFile(target, {
            ...settings,
            emitSmt: Boolean(smt),
            onProgress: (path, done, total) => progress.update(`${path}: ${done} of ${total} declarations`),
          }),
        each: (result) => writingTo(emitSmt, () => smt?.write(result)),
        render: renderResult,
        report: (result) => reportResult(result, args.stats),
      });
      if (report) await writeReport(report, results.map(reportFile));
    },
  );
}
