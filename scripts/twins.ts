// Checks the twins of some proofs, or prints them as programs. It exits with 1 if one is not refused as it states.
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { memoryStore } from "../src/cache/store.js";
import { expandPaths } from "../src/driver/paths.js";
import { terminalColours } from "../src/output/colours.js";
import { renderResult } from "../src/output/verdict.js";
import { twinProblems, verifyTwin } from "../test/support/twin-check.js";
import { twinsOf, type Twin } from "../test/support/twins.js";

const USAGE = "usage: npx tsx scripts/twins.ts [--only WORDS-OF-A-TITLE] [--print | --errors] PATH...";

function request(): { twins: Twin[]; print?: boolean; errors?: boolean } {
  try {
    const { values, positionals } = parseArgs({
      allowPositionals: true,
      options: { only: { type: "string" }, print: { type: "boolean" }, errors: { type: "boolean" } },
    });
    const twins = expandPaths(positionals.map((path) => resolve(path.replace(/\.twins$/, ".spr"))))
      .flatMap(({ path }) => twinsOf(path))
      .filter(({ title }) => title.includes(values.only ?? ""));
    if (twins.length === 0) throw new Error("there is no such twin");
    return { ...values, twins };
  } catch (error) {
    console.error(`${error instanceof Error ? error.message : String(error)}\n${USAGE}`);
    return process.exit(2);
  }
}

const { twins, print, errors } = request();
const unitStore = memoryStore();
let wrong = false;
for (const twin of twins) {
  if (print) {
    console.log(`${twin.text}// ${twin.name}`);
    continue;
  }
  const result = await verifyTwin(twin, { unitStore });
  const problems = await twinProblems(twin, result);
  wrong ||= problems.length > 0;
  console.log([`${problems.length > 0 ? "WRONG" : "ok"} ${twin.name}`, ...problems].join("\n  "));
  if (errors || problems.length > 0) console.log(renderResult(result, { colours: terminalColours() }));
}
process.stdout.write("", () => process.exit(wrong ? 1 : 0));
