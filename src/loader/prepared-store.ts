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

/** What the build made of `source`. A file that is missing, stale or damaged gives nothing. */
export function readPrepared<T>(name: string, source: string): T | undefined {
  const path = folder();
  if (path === undefined) return undefined;
  try {
    const json = freshPart(readFileSync(join(path, name), "utf8"), source);
    return json === undefined ? undefined : (JSON.parse(json) as T);
  } catch {
    return undefined;
  }
}

export function preparedName(shownPath: string): string {
  return `${shownPath.replace(/[\\/]/g, ".")}.json`;
}
