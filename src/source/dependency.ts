// What a load found at each path that it looked at, and whether it would find the same now.
import { resolve } from "node:path";
import { identityOf } from "./identity.js";
import { readSource } from "./read.js";

export interface Dependency {
  /** Absolute, with its links left as they are. */
  path: string;
  identity: string;
  /** Absent if it could not be read. */
  text?: string;
}

/** Texts that stand in for files, by absolute path. */
export type Overlay = ReadonlyMap<string, string>;

/** Finds the text that stands in for a file, by whichever path the overlay names it. */
export function standIns(
  overlay: Overlay = new Map(),
): (path: string, identity: string) => string | undefined {
  let byIdentity: Overlay | undefined;
  return (path, identity) => {
    if (overlay.has(path)) return overlay.get(path);
    byIdentity ??= new Map([...overlay].map(([other, text]) => [identityOf(other), text]));
    return byIdentity.get(identity);
  };
}

export function lookAt(path: string, standIn = standIns()): Dependency {
  const [absolute, identity] = [resolve(path), identityOf(path)];
  const read = readSource(absolute, standIn(absolute, identity));
  return { path: absolute, identity, text: "text" in read ? read.text : undefined };
}

/** Tells whether a dependency has changed. It looks at each path once, so it serves for one moment. */
export function changeFinder(overlay?: Overlay): (dependency: Dependency) => boolean {
  const standIn = standIns(overlay);
  const seen = new Map<string, Dependency>();
  return ({ path, identity, text }) => {
    const now = seen.get(path) ?? lookAt(path, standIn);
    seen.set(path, now);
    return now.identity !== identity || now.text !== text;
  };
}
