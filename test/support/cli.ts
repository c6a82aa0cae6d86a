import { execFileSync, spawn, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";

export const ROOT = resolve(__dirname, "../..");

const folders: string[] = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A folder with these files, which goes when the test file ends. */
export function scratch(files: Record<string, string | Uint8Array> = {}): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "spirea-")));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

let built = false;

/** The path of the command. It is built first if a source is newer. */
export function builtCli(): string {
  const path = join(ROOT, "dist", "spirea.cjs");
  if (built) return path;
  const changed = (file: string) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = ["src", "logic", "scripts"].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(ROOT, folder, String(name))),
  );
  if (sources.some((source) => changed(source) > changed(path))) {
    execFileSync(process.execPath, ["--import", "tsx", "scripts/build.ts", "--quick"], {
      cwd: ROOT,
      stdio: "pipe",
    });
  }
  built = true;
  return path;
}

export interface RunOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
}

/** No colour, and a cache of the run's own, unless `env` says otherwise. */
export function spawnOptions({ cwd = ROOT, env }: RunOptions = {}) {
  return { cwd, env: { ...process.env, FORCE_COLOR: undefined, SPIREA_CACHE_DIR: scratch(), ...env } };
}

export function spirea(args: string[], options?: RunOptions) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [builtCli(), ...args], {
    ...spawnOptions(options),
    encoding: "utf8",
    timeout: 100_000,
    maxBuffer: 256 * 1024 * 1024,
  });
  return { status, stdout, stderr };
}

/** Runs a bash script in which `spirea` is the command. */
export function shell(script: string, { cwd, env }: RunOptions = {}) {
  const { status, stdout, stderr } = spawnSync(
    "bash",
    ["-c", `spirea() { "$NODE" "$SPIREA" "$@"; }\n${script}`],
    {
      ...spawnOptions({ cwd, env: { NODE: process.execPath, SPIREA: builtCli(), ...env } }),
      encoding: "utf8",
      timeout: 100_000,
    },
  );
  return { status, stdout, stderr };
}

/** For a command that keeps running. The caller stops it. */
export function startSpirea(args: string[], options?: RunOptions) {
  return spawn(process.execPath, [builtCli(), ...args], spawnOptions(options));
}
