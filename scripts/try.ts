// Verifies files from the sources, in this thread, so that a fault shows its stack and a debugger can stop in it.
// Usage: npx tsx scripts/try.ts [--stats] [--explore] [--emit-smt DIR] [--disable-rule NAME] PATH...
import { parseArgs } from "node:util";
import { IN_PROCESS } from "../src/driver/in-process.js";
import { expandPaths } from "../src/driver/paths.js";
import { verifyFile } from "../src/driver/verify-file.js";
import { terminalColours } from "../src/output/colours.js";
import { SmtFolder } from "../src/output/smt-files.js";
import { renderResult } from "../src/output/verdict.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    stats: { type: "boolean" },
    explore: { type: "boolean" },
    "emit-smt": { type: "string" },
    "disable-rule": { type: "string", multiple: true },
  },
});
const smt = values["emit-smt"] === undefined ? undefined : new SmtFolder(values["emit-smt"]);
const settings = {
  executor: IN_PROCESS,
  explore: values.explore,
  emitSmt: Boolean(smt),
  disabledRules: values["disable-rule"],
};
for (const target of expandPaths(positionals)) {
  const result = await verifyFile(target, settings);
  smt?.write(result);
  process.stdout.write(renderResult(result, { colours: terminalColours(), stats: values.stats }));
}
