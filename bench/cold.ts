import { copyFileSync, existsSync, readFileSync } from "node:fs";
import { spawnSync } from "node:child_process";
import { join, relative } from "node:path";
import { expandPaths } from "../src/driver/paths.js";
import { exitCode, type Status } from "../src/driver/results.js";
import { statedStatuses } from "../test/support/expectations.js";
import { ROOT, SCRATCH, bareNode, medianRatio, peakGigabytes, run, scratchFile, spirea } from "./measure.js";
import type { Benchmark, Figure } from "./measure.js";
import {
  ifsInARow,
  letsInARow,
  manyFields,
  manyFunctions,
  manyGlobals,
  syncedWritesInARow,
  writesInARow,
} from "./programs.js";

export const SMALL_FILE = "examples/sequential/flush_fence.spr";

/** The target of each proof, in floors. */
const PROOFS = {
  spirea: { treiber_stack: 3, ms_queue: 3, spin_lock: undefined },
  storage: {
    undo_log: 4,
    redo_log: 4,
    append_log: 4,
    hash_table: 4,
    linked_list: 6,
    search_tree: 6,
    ring_buffer: 6,
    allocator: 6,
  },
  objects: { treiber_stack: 8, ms_queue: 8, mpmc_queue: 8, durable_queue: 25, buffered_stack: 8 },
  igps: {
    message_passing: 4,
    spin_lock: 4,
    circular_buffer: 4,
    ticket_lock: 4,
    rsl_message_passing: 6,
    rsl_spin_lock: 6,
    reclaim: 6,
    ms_queue: 6,
    rcu: 25,
  },
  cosmo: { spin_lock: 4, ticket_lock: 4, dekker: 4, peterson: 4, ring_queue: undefined, pipeline: undefined },
  nextgen: { volatile_token: 6, rollback: 6 },
  search: { nodes: 60, give_up: 9, link: 60, lock_coupling: 60, list: 60, b_plus_tree: 60, b_link_tree: 60 },
  x86: { bucket: undefined },
};

function cold(path: string, exit = 0): () => number {
  return () => spirea(["verify", "--no-cache", path], exit).milliseconds;
}

function coldFile(name: string, work: string, path: () => string, atMost?: number): Benchmark {
  return {
    name,
    measure: async (runs) => [{ work, value: await medianRatio(runs, cold(path())), unit: "floors", atMost }],
  };
}

async function slowestExample(runs: number): Promise<Figure[]> {
  const folders = ["sequential", "functions", "invalid"].map((name) => join(ROOT, "examples", name));
  const samples = expandPaths(folders).map(({ path }) => {
    const statuses = statedStatuses(readFileSync(path, "utf8"), "verify") ?? [];
    const sample = cold(path, exitCode(statuses as Status[]));
    return { path, sample, first: sample() };
  });
  // One run of each picks out those that are worth several.
  let slowest = { path: "", value: 0 };
  for (const { path, sample } of samples.sort((a, b) => b.first - a.first).slice(0, 3)) {
    const value = await medianRatio(runs, sample);
    if (value > slowest.value) slowest = { path, value };
  }
  const work = `The slowest of ${samples.length} one-thread examples (\`${relative(ROOT, slowest.path)}\`), cold`;
  return [{ work, value: slowest.value, unit: "floors", atMost: 1.5 }];
}

async function scaling(runs: number): Promise<Figure[]> {
  const few = scratchFile("100.spr", manyFunctions(100));
  const many = scratchFile("1000.spr", manyFunctions(1000));
  const value = await medianRatio(Math.min(runs, 3), cold(many), cold(few));
  return [
    { work: "1,000 functions, against 100", value, unit: "times", atMost: 11 },
    {
      work: "1,000 functions, peak memory",
      value: peakGigabytes(["verify", "--no-cache", many]),
      unit: "GB",
      atMost: 1,
    },
  ];
}

/** What ten times the size costs. */
function growth(things: string, size: number, program: (size: number) => string): Benchmark {
  const measure = async (runs: number): Promise<Figure[]> => {
    const [few, many] = [scratchFile("few.spr", program(size)), scratchFile("many.spr", program(10 * size))];
    const memory = (path: string): number => peakGigabytes(["verify", "--no-cache", path]);
    const work = `${(10 * size).toLocaleString("en")} ${things}, against ${size.toLocaleString("en")}`;
    return [
      { work, value: await medianRatio(Math.min(runs, 3), cold(many), cold(few)), unit: "times", atMost: 15 },
      { work: "The same, peak memory", value: memory(many) / memory(few), unit: "times", atMost: 10 },
    ];
  };
  return { name: `growth/${program.name}`, measure };
}

async function cached(runs: number): Promise<Figure[]> {
  const sample = (): number => spirea(["verify", SMALL_FILE]).milliseconds;
  sample();
  const value = await medianRatio(3 * runs, sample, bareNode);
  return [{ work: "An unchanged file, from the cache", value, unit: "times `node -e 0`", atMost: 3 }];
}

async function advice(runs: number): Promise<Figure[]> {
  const path = "bench/programs/advise/bucket.spr";
  const value = await medianRatio(runs, () => spirea(["advise", path], 1).milliseconds);
  return [{ work: `Advice on \`${path}\``, value, unit: "floors", atMost: 6 }];
}

/** Iris's own spin lock, where Coq and Iris are installed. */
async function coq(runs: number): Promise<Figure[]> {
  const library = spawnSync("coqc", ["-where"], { encoding: "utf8" }).stdout?.trim();
  const source = library && join(library, "user-contrib/iris/heap_lang/lib/spin_lock.v");
  if (!source || !existsSync(source)) return [];
  const copy = join(SCRATCH, "spin_lock.v");
  copyFileSync(source, copy);
  const value = await medianRatio(runs, () => run("coqc", [copy]).milliseconds);
  return [{ work: "For comparison, `coqc` on Iris's `spin_lock.v`", value, unit: "floors" }];
}

export const COLD: Benchmark[] = [
  coldFile("cold/small", "A small file, cold", () => SMALL_FILE, 1.5),
  { name: "cold/examples", measure: slowestExample },
  coldFile("cold/ifs", "30 `if`s in a row, cold", () => scratchFile("ifs.spr", ifsInARow(30)), 4),
  { name: "cold/functions", measure: scaling },
  growth("writes with a fence each", 100, writesInARow),
  growth("writes with a `fence_sync` each", 100, syncedWritesInARow),
  growth("globals", 30, manyGlobals),
  growth("fields in an element", 30, manyFields),
  growth("`let`s", 1400, letsInARow),
  { name: "cache", measure: cached },
  ...Object.entries(PROOFS).flatMap(([folder, proofs]) =>
    Object.entries(proofs).map(([name, atMost]) => {
      const path = `proofs/${folder}/${name}.spr`;
      return coldFile(path, `\`${path}\`, cold`, () => path, atMost);
    }),
  ),
  { name: "advise/bucket", measure: advice },
  { name: "coq/spin_lock", measure: coq },
];
