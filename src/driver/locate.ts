import { join, resolve } from "node:path";
import { packageRoot } from "../source/package-root.js";
import type { SourceFile } from "../typed/program.js";

/** The absolute path of the file that a span names. */
export function locate(file: string, sources: readonly SourceFile[]): string {
  const packaged =
    /^(std|logic)[\\/]/.test(file) && sources.some((source) => source.path === file && source.packaged);
  return packaged ? join(packageRoot(), file.replace(/^std[\\/]/, "proofs/")) : resolve(file);
}
