import { readFileSync, statSync } from "node:fs";
import { decode, withoutBom } from "./decode.js";
import { LIMITS } from "./limits.js";
import { causeOf } from "./system-error.js";

export type ReadResult = { text: string } | { code: string; reason: string };

const TOO_LARGE: ReadResult = {
  code: "limit.size",
  reason: `it is larger than the limit of ${LIMITS.fileBytes / 1024 / 1024} MiB`,
};

/** Reads and decodes a file, unless `replacement` stands for it. */
export function readSource(path: string, replacement?: string): ReadResult {
  if (replacement !== undefined) {
    return replacement.length > LIMITS.fileBytes ? TOO_LARGE : { text: withoutBom(replacement) };
  }
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) return { code: "file.unreadable", reason: "it is a folder" };
    // A pipe or a device could block for ever.
    if (!stats.isFile()) return { code: "file.unreadable", reason: "it is not a regular file" };
    return stats.size > LIMITS.fileBytes ? TOO_LARGE : { text: decode(readFileSync(path)).text };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ENOTDIR") {
      return { code: "file.missing", reason: "there is no such file" };
    }
    const reason = code === "EACCES" ? "permission is denied" : causeOf(error);
    return { code: "file.unreadable", reason };
  }
}
