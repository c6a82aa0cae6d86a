import { readSource } from "../source/read.js";
import type { SourceFile } from "../typed/program.js";
import { digest } from "./digest.js";

/** Paths, each with the digest of its text; empty for a file that cannot be read. */
export type Snapshot = [path: string, digest: string][];

function digestOfFile(path: string): string {
  const read = readSource(path);
  return "text" in read ? digest(read.text) : "";
}

export function takeSnapshot(dependencies: readonly string[]): Snapshot {
  return dependencies.map((path) => [path, digestOfFile(path)]);
}

/** False if a file was saved after it was loaded: its new text must not inherit the verdict of the old. */
export function shows(snapshot: Snapshot, sources: readonly SourceFile[]): boolean {
  const onDisk = new Set(snapshot.map(([, found]) => found).filter((found) => found !== ""));
  const loaded = new Set(sources.map((source) => digest(source.text)));
  return onDisk.size === loaded.size && [...loaded].every((found) => onDisk.has(found));
}

/** `known` spares reading a file again for each of several snapshots. */
export function isCurrent(snapshot: Snapshot, known = new Map<string, string>()): boolean {
  return snapshot.every(([path, expected]) => {
    if (!known.has(path)) known.set(path, digestOfFile(path));
    return known.get(path) === expected;
  });
}
