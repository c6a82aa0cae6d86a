import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { Script } from "node:vm";

/** A bundle's first line names its build, and so do the first bytes of the bytecode that was made from it. */
export function headOf(source: string): Buffer {
  return Buffer.from(source.slice(0, source.indexOf("\n")));
}

export function compile(source: string, filename: string, cachedData?: Buffer): Script {
  return new Script(`(function (module, require, __filename, __dirname) {${source}\n})`, {
    filename,
    cachedData,
  });
}

/** V8 itself rejects bytecode from another version or other flags, and then compiles the source. */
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
