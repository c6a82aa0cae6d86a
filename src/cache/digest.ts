import { createHash } from "node:crypto";

/** The build puts a hash of the whole tool here. */
declare const SPIREA_BUILD: string | undefined;

/** Unbuilt sources can change at any time, so their results serve one process only. */
const BUILD = typeof SPIREA_BUILD === "string" ? SPIREA_BUILD : `${process.pid} ${performance.timeOrigin}`;

export function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}

/** A key for the JSON value `parts` that no other build of the tool shares. */
export function cacheKey(parts: unknown): string {
  return digest(JSON.stringify([BUILD, parts]));
}
