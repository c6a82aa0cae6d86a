// Z3 as machine code. The build has V8 optimise the functions that proofs use, and stores them, so that a run starts
// at full speed. Node has no interface for that, so we call V8's own functions. Whenever the stored code is not for
// this very Node, Z3, processor and set of flags, V8 compiles the WebAssembly as usual.
import { closeSync, fstatSync, openSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { nodeBuild } from "../source/node-build.js";
import { packageRoot } from "../source/package-root.js";
import { fill } from "./z3-binary.js";

/** The bytes that tell one Z3 from another: all its types, exports and addresses, our changes, and its size. */
const TELLING_BYTES = 2 ** 18;

export const machineCodePath = (): string => join(packageRoot(), "dist", "z3.code");

/** What the file starts with. V8 itself checks the processor and the flags. */
const labelFor = (binary: ArrayBuffer): Buffer =>
  Buffer.concat([Buffer.from(nodeBuild()), new Uint8Array(binary, 0, TELLING_BYTES)]);

/** The size of the code follows the label, since V8 would crash on a file that was cut short. */
const SIZE_BYTES = 4;

function callV8(name: string, args: unknown[]): unknown {
  const params = args.map((_, i) => `arg${i}`).join();
  setFlagsFromString("--allow-natives-syntax");
  try {
    return (new Function(params, `return %${name}(${params})`) as (...all: unknown[]) => unknown)(...args);
  } finally {
    setFlagsFromString("--no-allow-natives-syntax");
  }
}

/** What to store: the functions of `module` that have been optimised. */
export function machineCodeOf(module: WebAssembly.Module, binary: ArrayBuffer): Buffer {
  const code = new Uint8Array(callV8("SerializeWasmModule", [module]) as ArrayBuffer);
  const size = Buffer.alloc(SIZE_BYTES);
  size.writeUInt32LE(code.length);
  return Buffer.concat([labelFor(binary), size, code]);
}

/** The stored code, if it was made for `binary`. */
export function readMachineCode(binary: ArrayBuffer, path = machineCodePath()): ArrayBuffer | undefined {
  // The code counts on the handler that `--disable-wasm-trap-handler` takes away, and V8 does not know of that flag.
  if (/wasm/.test([...process.execArgv, process.env.NODE_OPTIONS].join())) return undefined;
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    const label = labelFor(binary);
    const head = fill(file, Buffer.alloc(label.length + SIZE_BYTES), 0);
    const size = head.readUInt32LE(label.length);
    if (!label.equals(head.subarray(0, label.length)) || head.length + size !== fstatSync(file).size)
      return undefined;
    const code = Buffer.allocUnsafeSlow(size);
    fill(file, code, head.length);
    return code.buffer;
  } catch {
    return undefined;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

export function moduleFrom(code: ArrayBuffer, binary: ArrayBuffer): WebAssembly.Module | undefined {
  return callV8("DeserializeWasmModule", [code, new Uint8Array(binary)]) as WebAssembly.Module | undefined;
}
