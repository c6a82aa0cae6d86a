import { statSync } from "node:fs";

/**
 * Names the very Node that runs. V8 accepts compiled code from another build of Node if their versions of V8 are
 * alike, and then crashes. Two builds of one release differ too, so the executable's size and date are part of it.
 */
export function nodeBuild(): string {
  const { size, mtimeMs } = statSync(process.execPath);
  return [process.version, process.versions.v8, process.platform, process.arch, size, mtimeMs].join(" ");
}
