import { existsSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

let root: string | undefined;

/** The folder that holds package.json, `logic/` and `proofs/`, whether this runs from source or from a bundle. */
export function packageRoot(): string {
  if (root !== undefined) return root;
  const start = realpathSync(ownFolder());
  for (let folder = start; ; folder = dirname(folder)) {
    if (existsSync(join(folder, "package.json")) && existsSync(join(folder, "logic"))) return (root = folder);
    if (folder === dirname(folder)) throw new Error(`the packaged rule tables are not in or above ${start}`);
  }
}

/** CommonJS has no `import.meta` and ES modules have no `__dirname`, but both have stack frames. */
function ownFolder(): string {
  if (typeof __dirname === "string") return __dirname;
  const { prepareStackTrace, stackTraceLimit } = Error;
  Error.prepareStackTrace = (_, frames): unknown => frames[0]?.getFileName();
  Error.stackTraceLimit = 1;
  const file = new Error().stack ?? "";
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return dirname(file.startsWith("file:") ? fileURLToPath(file) : file);
}

export function runsFromSource(): boolean {
  return realpathSync(ownFolder()) === join(packageRoot(), "src", "source");
}
