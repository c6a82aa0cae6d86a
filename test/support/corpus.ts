import { existsSync, readFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { expandPaths } from "../../src/driver/paths.js";
import { decode } from "../../src/source/decode.js";

const ROOT = resolve(__dirname, "../..");

/** The programs in these folders of the project, at any depth. */
export function corpus(...folders: string[]) {
  return expandPaths(folders.map((folder) => join(ROOT, folder)).filter(existsSync))
    .filter(({ problem }) => !problem)
    .map(({ path }) => ({ path, name: relative(ROOT, path), text: decode(readFileSync(path)).text }));
}
