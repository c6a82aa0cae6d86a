import { execFileSync, spawn, spawnSync, type ChildProcessWithoutNullStreams } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const ROOT = join(import.meta.dirname, "..");
export const SCRATCH = mkdtempSync(join(tmpdir(), "spirea-bench-"));
process.on("exit", () => rmSync(SCRATCH, { recursive: true, force: true }));

const CLI = join(ROOT, "dist", "spirea.cjs");
const OPTIONS = { cwd: ROOT, env: { ...process.env, SPIREA_CACHE_DIR: join(SCRATCH, "cache") } };

/** One line of the table. It meets its target if it is within `atMost` and `atLeast`. */
export interface Figure {
  work: string;
  value: number;
  unit: string;
  atMost?: number;
  atLeast?: number;
}

export interface Benchmark {
  /** What the filter is matched against. */
  name: string;
  measure(runs: number): Figure[] | Promise<Figure[]>;
}

export interface Run {
  milliseconds: number;
  stdout: string;
  gigabytes: number;
}

/** A run that ends with another exit code measures nothing, so it is an error. */
export function run(command: string, args: string[], exit = 0): Run {
  const started = performance.now();
  const { status, output } = spawnSync(command, args, {
    ...OPTIONS,
    stdio: ["ignore", "pipe", "pipe", "pipe"],
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  });
  const milliseconds = performance.now() - started;
  if (status !== exit) throw new Error(`exit ${status}, not ${exit}, from ${args.join(" ")}`);
  return { milliseconds, stdout: output[1] ?? "", gigabytes: (Number(output[3]) * 1024) / 1e9 };
}

export function spirea(args: string[], exit = 0): Run {
  return run(process.execPath, [CLI, ...args], exit);
}

export function peakGigabytes(args: string[]): number {
  return run(process.execPath, ["--require", join(ROOT, "bench", "peak-memory.cjs"), CLI, ...args]).gigabytes;
}

export function start(args: string[]): ChildProcessWithoutNullStreams {
  return spawn(process.execPath, [CLI, ...args], OPTIONS);
}

export function residentKilobytes({ pid }: ChildProcessWithoutNullStreams): number {
  return Number(execFileSync("ps", ["-o", "rss=", "-p", String(pid)], { encoding: "utf8" }));
}

export function floor(): number {
  return run(process.execPath, [join(ROOT, "bench", "floor.cjs")]).milliseconds;
}

export function bareNode(): number {
  return run(process.execPath, ["-e", "0"]).milliseconds;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

/** Each sample follows a baseline of its own, so that a change in the machine's load cancels out. */
export async function medianRatio(
  runs: number,
  sample: () => number | Promise<number>,
  baseline: () => number = floor,
): Promise<number> {
  const ratios: number[] = [];
  for (let i = 0; i < runs; i++) {
    const base = baseline();
    ratios.push((await sample()) / base);
  }
  return median(ratios);
}

export function scratchFile(name: string, text: string): string {
  const path = join(SCRATCH, name);
  writeFileSync(path, text);
  return path;
}
