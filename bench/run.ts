// Usage: npm run bench -- [--runs N] [--list] [--write] [FILTER...]
// Prints a Markdown table, and exits with 1 if a target is missed. --write puts it in docs/performance.md.
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { format } from "prettier";
import { COLD } from "./cold.js";
import { EXPLORE } from "./explore.js";
import { ROOT, bareNode, floor, median, type Figure } from "./measure.js";
import { WARM } from "./warm.js";

const { values: flags, positionals: filters } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: "string", default: "7" }, list: { type: "boolean" }, write: { type: "boolean" } },
});
const runs = Number(flags.runs);
const chosen = [...COLD, ...WARM, ...EXPLORE].filter(
  ({ name }) => filters.length === 0 || filters.some((filter) => name.includes(filter)),
);

function stop(message: string, code: number): never {
  console.log(message);
  process.exit(code);
}

if (flags.list) stop(chosen.map(({ name }) => name).join("\n"), 0);
if (chosen.length === 0) stop("no benchmark has such a name; --list shows them", 2);
if (!Number.isInteger(runs) || runs < 1) stop("--runs must be a whole number above 0", 2);
if (flags.write && filters.length > 0) stop("--write takes no filter, since the table comes from one run", 2);

const lines: string[] = [];

function print(line: string): void {
  lines.push(line);
  console.log(line);
}

function row({ work, value, unit, atMost, atLeast }: Figure): string {
  const met = value <= (atMost ?? Infinity) && value >= (atLeast ?? 0);
  if (!met) process.exitCode = 1;
  const target =
    atMost !== undefined ? `at most ${atMost}` : atLeast !== undefined ? `at least ${atLeast}` : "none";
  return `| ${work} | ${value.toFixed(value < 10 ? 2 : 1)} ${unit} | ${target}${met ? "" : " (**missed**)"} |`;
}

const typical = (measure: () => number): string => median(Array.from({ length: runs }, measure)).toFixed(0);
print(
  `Measured with Node ${process.versions.node} on ${availableParallelism()} cores of ${cpus()[0]?.model.trim()}, ` +
    `with ${runs} runs a figure. A floor was ${typical(floor)} ms, and \`node -e 0\` took ${typical(bareNode)} ms.`,
);
print("\n| Work | Measured | Target |\n| --- | --- | --- |");
for (const benchmark of chosen) {
  try {
    for (const figure of await benchmark.measure(runs)) print(row(figure));
  } catch (error) {
    print(`| ${benchmark.name} | not measured: ${(error as Error).message} | (**missed**) |`);
    process.exitCode = 1;
  }
}

if (flags.write) {
  const path = join(ROOT, "docs", "performance.md");
  const figures = /(?<=<!-- figures -->\n)[^]*(?=<!-- end of figures -->)/;
  const text = readFileSync(path, "utf8").replace(figures, () => `\n${lines.join("\n")}\n\n`);
  writeFileSync(path, await format(text, { parser: "markdown", printWidth: 110 }));
}
