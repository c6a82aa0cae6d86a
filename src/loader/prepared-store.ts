import { readFileSync } from "node:fs";
import { join } from "node:path";
import { packageRoot, runsFromSource } from "../source/package-root.js";

/**
 * A prepared file is two lines of JSON: the source text that it was made from, and the result. Comparing
 * texts this small is quicker than loading a hash function.
 */
export function preparedFile(source: string, json: string): string {
  return `${JSON.stringify(source)}\n${json}`;
}

/** The JSON in `content`, unless it was made from another text. */
function freshPart(content: string, source: string): string | undefined {
  const head = preparedFile(source, "");
  return content.startsWith(head) ? content.slice(head.length) : undefined;
}

let folder: () => string | undefined = () =>
  // Run from source, the code may be newer than the last build.
  runsFromSource() ? undefined : join(packageRoot(), "dist", "prepared");

/** Looks for prepared files in another folder, or in none. */
export function usePreparedFolder(path: string | undefined): void {
  folder = () => path;
}

function preparedJson(name: string, source: string): string | undefined {
  const path = folder();
  try {
    return path === undefined ? undefined : freshPart(readFileSync(join(path, name), "utf8"), source);
  } catch {
    return undefined;
  }
}

/** What the build made of `source`. A file that is missing, stale or damaged gives nothing. */
export function readPrepared<T>(name: string, source: string): T | undefined {
  const json = preparedJson(name, source);
  try {
    return json === undefined ? undefined : (JSON.parse(json) as T);
  } catch {
    return undefined;
  }
}

/** Whether the build saw this very text. Run from source, there is no build to differ from. */
export function isAsBuilt(name: string, source: string): boolean {
  return folder() === undefined || preparedJson(name, source) !== undefined;
}

export function preparedName(shownPath: string): string {
  return `${shownPath.replace(/[\\/]/g, ".")}.json`;
}
