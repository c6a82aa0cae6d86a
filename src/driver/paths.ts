import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { asTheShellMeans, identityOf } from "../source/identity.js";
import { causeOf } from "../source/system-error.js";
import { fileError } from "./results.js";

/** A file to check, or a folder that has a `problem`. */
export interface Target {
  path: string;
  problem?: Diagnostic;
}

export interface Shard {
  /** From 1. */
  index: number;
  count: number;
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    // Loading it as a file says what is wrong.
    return false;
  }
}

/** Hidden entries, such as editors' lock files, and installed packages are not the user's programs. */
export function isSkipped(name: string): boolean {
  return name.startsWith(".") || name === "node_modules";
}

/** Files as given; for a folder, its `.spr` files at any depth, sorted by name. */
export function expandPaths(paths: readonly string[]): Target[] {
  return paths.map(asTheShellMeans).flatMap((path) => {
    if (!isFolder(path)) return [{ path }];
    const found = walk(path, new Set());
    if (found.length > 0) return found;
    return [{ path, problem: fileError(path, "file.none", `the folder \`${path}\` holds no .spr files`) }];
  });
}

function walk(folder: string, visited: Set<string>): Target[] {
  let names: string[];
  try {
    const real = identityOf(folder);
    if (visited.has(real)) return [];
    visited.add(real);
    names = readdirSync(folder);
  } catch (error) {
    const message = `cannot read the folder \`${folder}\`: ${causeOf(error)}`;
    return [{ path: folder, problem: fileError(folder, "file.unreadable", message) }];
  }
  return names.sort().flatMap((name) => {
    if (isSkipped(name)) return [];
    const path = join(folder, name);
    if (isFolder(path)) return walk(path, visited);
    return /\.spr$/i.test(name) ? [{ path }] : [];
  });
}

export function takeShard(targets: Target[], shard?: Shard): Target[] {
  return shard ? targets.filter((_, i) => i % shard.count === shard.index - 1) : targets;
}

/** Works on up to `width` items at once, and yields the results in the order of the items. */
export async function* inOrder<T, R>(
  items: readonly T[],
  width: number,
  work: (item: T) => Promise<R>,
): AsyncGenerator<R> {
  const started: Promise<R>[] = [];
  const startNext = (): void => {
    const item = items[started.length];
    if (item === undefined) return;
    const result = work(item);
    started.push(result);
    // A rejection surfaces when its turn comes.
    result.then(startNext, () => {});
  };
  for (let i = 0; i < width; i++) startNext();
  for (const result of started) yield await result;
}
