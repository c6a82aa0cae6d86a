// Starts a bundle from the bytecode that the build made of it, where that is safe.
import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { Script } from "node:vm";
import { nodeBuild } from "../source/node-build.js";

/** What bytecode starts with: the bundle's first line, which names its build, and the Node that runs. */
export function headOf(source: string): Buffer {
  return Buffer.from(`${source.slice(0, source.indexOf("\n"))} for ${nodeBuild()}\n`);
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
