// A long run of the soundness tests, and of both parsers on damaged input. It exits with 1 if it finds anything.
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { loadTable } from "../src/loader/load.js";
import { packageRoot } from "../src/source/package-root.js";
import { Dice } from "../src/rulecheck/generators/dice.js";
import { familiesFor } from "../src/rulecheck/generators/families.js";
import { Laboratory } from "../src/rulecheck/testing/laboratory.js";
import { loadZ3Sessions } from "../src/solver/z3.js";
import { Campaign } from "../test/soundness/claims/campaign.js";
import { THESE_SOURCES, builtIn } from "../test/soundness/claims/verifiers.js";
import { judgeMutant, objectMutants } from "../test/soundness/generators/object-mutants.js";
import { Fuzzer } from "../test/soundness/generators/programs.js";
import { damaged, loadingProblem, randomBytes } from "../test/soundness/generators/sources.js";
import { sabotage } from "../test/soundness/saboteur/sabotage.js";
import { falseClaims, soundnessCases, twins, unsafeGenerated } from "../test/soundness/saboteur/victims.js";

const USAGE =
  "usage: npm run fuzz -- [--seconds N] [--seed N] [--logic NAME]... [--family NAME|files|object-mutants|saboteur|parsers|claims]... [--build DIST [--solver COMMAND]]";
const MUTANTS = 16;
const INPUTS = 100;
const SABOTAGES = 8;
const OPERATIONS = 4;
const LINEAGES = 100;

function refuse(problem: string): never {
  console.error(`${problem}\n${USAGE}`);
  process.exit(2);
}

function settings(): {
  seconds: number;
  seed: number;
  logic: string[];
  family?: string[];
  build?: string;
  solver?: string;
} {
  try {
    const { values } = parseArgs({
      options: {
        seconds: { type: "string", default: "300" },
        seed: { type: "string", default: `${Date.now() % 1_000_000_000}` },
        logic: {
          type: "string",
          multiple: true,
          default: ["spirea", "igps", "cosmo", "sequential", "buffered"],
        },
        family: { type: "string", multiple: true },
        build: { type: "string" },
        solver: { type: "string" },
      },
    });
    if (![values.seconds, values.seed].every((text) => /^\d+$/.test(text)))
      throw new Error("N is a whole number");
    if (values.build !== undefined) {
      if (!existsSync(join(values.build, "index.cjs")))
        throw new Error(`there is no build in ${values.build}`);
      values.family ??= ["claims"];
      if (String(values.family) !== "claims") throw new Error("only `claims` can be put to another build");
    } else if (values.solver !== undefined) throw new Error("--solver needs --build");
    return { ...values, seconds: Number(values.seconds), seed: Number(values.seed) };
  } catch (error) {
    return refuse(error instanceof Error ? error.message : String(error));
  }
}

function filesIn(...folders: string[]): string[] {
  return folders
    .flatMap((folder) => {
      const names = readdirSync(join(packageRoot(), folder), { recursive: true, encoding: "utf8" });
      return names.map((name) => join(packageRoot(), folder, name));
    })
    .filter((path) => /\.(spr|rules)$/.test(path))
    .sort();
}

/** The closed programs that verify, with their imports made to work from anywhere. */
function provedPrograms(): { path: string; text: string }[] {
  return filesIn("examples", "proofs").flatMap((path) => {
    const text = readFileSync(path, "utf8").replace(
      /^import "(?!std\/)(.*)"/gm,
      (_, name: string) => `import "${join(path, "..", name)}"`,
    );
    return /^\/\/ verify: verified/m.test(text) && /^main\b/m.test(text) ? [{ path, text }] : [];
  });
}

const { seconds, seed: firstSeed, logic, family: wanted, build, solver } = settings();
const isWanted = (name: string): boolean => wanted?.includes(name) ?? true;
const openSolver = await loadZ3Sessions();
const fuzzers = new Map<string, Fuzzer>();
const tasks: ((seed: number) => void | Promise<void>)[] = [];
let problems = 0;
let inputs = 0;
let sabotaged = 0;

function report(title: string, detail: string): void {
  problems++;
  console.log(`\n${title}\n${detail}`);
}

for (const name of logic) {
  const table = loadTable(name).program ?? refuse(`the table \`${name}\` does not load`);
  const fuzzer = new Fuzzer(new Laboratory(table, openSolver));
  fuzzers.set(name, fuzzer);
  for (const family of familiesFor(table).filter(({ name }) => isWanted(name)))
    tasks.push((seed) => fuzzer.tryFamily(family, seed, MUTANTS));
}

const [anyFuzzer] = fuzzers.values();
if (anyFuzzer && isWanted("files")) {
  const programs = provedPrograms();
  tasks.push((seed) => {
    const dice = new Dice(seed);
    const { path, text } = dice.pick(programs);
    anyFuzzer.wander(text, `${path}, seed ${seed}`, dice, MUTANTS);
  });
}

if (isWanted("object-mutants")) {
  const mutants = objectMutants();
  tasks.push((seed) => {
    const mutant = mutants[seed % mutants.length];
    if (mutant && judgeMutant(mutant, openSolver, OPERATIONS) === "unsafe")
      report(`object-mutants: ${mutant.name}`, "it is proved, and the bounded check rejects it");
  });
}

if (isWanted("saboteur")) {
  const written = [...soundnessCases(), ...twins()];
  const laboratories = logic
    .flatMap((name) => loadTable(name).program ?? [])
    .map((table) => new Laboratory(table, openSolver));
  tasks.push((seed) => {
    const dice = new Dice(seed);
    for (const { name, load } of [
      dice.pick(written),
      ...falseClaims(seed, 1),
      unsafeGenerated(dice.pick(laboratories), dice),
    ]) {
      const program = load();
      sabotaged += program ? SABOTAGES : 0;
      for (const problem of program ? sabotage(program, openSolver, seed * SABOTAGES, SABOTAGES) : [])
        report(`saboteur: ${name}`, problem);
    }
  });
}

if (isWanted("parsers")) {
  const kinds = [filesIn("examples", "proofs"), filesIn("logic")];
  tasks.push((seed) => {
    const dice = new Dice(seed);
    for (let i = 0; i < INPUTS; i++, inputs++) {
      const path = dice.pick(dice.pick(kinds));
      const bytes = dice.chance(25) ? randomBytes(dice, 200) : damaged(dice, readFileSync(path));
      const problem = loadingProblem(path, bytes);
      if (problem)
        report(
          `parser: in place of ${path}, seed ${seed}`,
          `${problem}\nbase64: ${bytes.toString("base64")}`,
        );
    }
  });
}

const campaign = new Campaign(build === undefined ? THESE_SOURCES : builtIn(build, solver));
if (isWanted("claims")) {
  tasks.push(async (seed) => {
    await campaign.run(firstSeed + (seed - firstSeed) * LINEAGES, LINEAGES);
    for (const { problem, seed, tried, text } of campaign.findings.splice(0))
      report(`${problem} (claims: seed ${seed}, after ${tried} claims)`, text);
  });
}

if (tasks.length === 0) refuse("no generator has that name");
console.log(`fuzzing for ${seconds} s from seed ${firstSeed}`);
const deadline = Date.now() + 1000 * seconds;
for (let turn = 0; Date.now() < deadline; turn++) {
  await tasks[turn % tasks.length]?.(firstSeed + Math.floor(turn / tasks.length));
  for (const [name, { findings }] of fuzzers)
    for (const { problem, origin, text } of findings.splice(0))
      report(`${problem} (${name}: ${origin})`, text);
}
const tables = [
  Object.fromEntries([...fuzzers].map(([name, { counts }]) => [name, counts])),
  { claims: campaign.counts },
];
for (const table of tables)
  if (Object.values(table).some((counts) => Object.values(counts).some(Boolean))) console.table(table);
console.log(`${sabotaged} sabotaged proofs; ${inputs} inputs to the parsers; ${problems} problems`);
process.exit(problems > 0 ? 1 : 0);
