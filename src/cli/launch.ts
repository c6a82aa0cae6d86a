// Starts a bundle from the bytecode that the build made of it, where that is safe.
import { readFileSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { Script } from "node:vm";

/**
 * What bytecode starts with: the bundle's first line, which names its build, and the very Node that runs.
 * V8 accepts bytecode from another build of Node if their versions of V8 are alike, and then crashes.
 * Two builds of one release differ too, so the executable's size and date are part of it.
 */
export function headOf(source: string): Buffer {
  const { size, mtimeMs } = statSync(process.execPath);
  const node = [process.version, process.versions.v8, process.platform, process.arch, size, mtimeMs];
  return Buffer.from(`${source.slice(0, source.indexOf("\n"))} for ${node.join(" ")}\n`);
}

export function compile(source: string, filename: string, cachedData?: Buffer): Script {
  return new Script(`(function (module, require, __filename, __dirname) {${source}\n})`, {
    filename,
    cachedData,
  });
}

/** Without it, or if it was made under other flags, V8 compiles the source. */
function bytecodeFor(path: string, source: string): Buffer | undefined {
  try {
    const [stored, head] = [readFileSync(`${path}.bytecode`), headOf(source)];
    return head.equals(stored.subarray(0, head.length)) ? stored.subarray(head.length) : undefined;
  } catch {
    return undefined;
  }
}

/** Like `require` of a bundle, with the bytecode that the build made of it. */
export function launch(path: string, require: NodeJS.Require): unknown {
  const source = readFileSync(path, "utf8");
  const module = { exports: {} };
  const run = compile(source, path, bytecodeFor(path, source)).runInThisContext() as (
    ...args: unknown[]
  ) => void;
  run(module, require, path, dirname(path));
  return module.exports;
}
