// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- an ambient module cannot be imported
/// <reference path="z3-built.d.ts" />
import { setFlagsFromString } from "node:v8";
import initZ3, { type Z3Module } from "z3-solver/build/z3-built.js";
import { addressesLeft } from "../source/address-space.js";
import type { SolverBackend } from "./backend.js";
import { FULL_MEMORY, fitMemory, readPackagedBinary, readZ3Binary } from "./z3-binary.js";
import { instantiateZ3 } from "./z3-calls.js";
import { machineCodeOf, moduleFrom, readMachineCode } from "./z3-code.js";

/** A backend that holds memory or a process until it is closed. */
export interface SolverSession extends SolverBackend {
  close(): void;
}

/**
 * Validates only the functions that run, and optimises only those that run for long.
 * They are set as late as this because V8 rejects bytecode that was made under other flags,
 * Node's own included.
 */
const V8_FLAGS = ["--wasm-lazy-validation", "--wasm-tiering-budget=50000000"];
/** A later V8 may have dropped a flag, and would say so on the terminal. */
const KNOWS_FLAGS = parseInt(process.versions.v8) <= 12;

/** Under `ulimit -v`, Z3 leaves the rest to its compiled code and to our own heap. */
const SHARE_OF_ADDRESSES = 1 / 3;

export interface LoadOptions {
  /** Whether V8's flags, which hold for the whole process, may be set to suit Z3. */
  tuneV8?: boolean;
  /** The WebAssembly, if it has been read already. */
  binary?: ArrayBuffer;
  /** The machine code that the build made of it. */
  code?: ArrayBuffer;
}

/** What Z3 writes to its standard output and not into its answer: its profile, when that is asked for. */
const printed: string[] = [];
let loading: Promise<Z3Module> | undefined;

/** Loads the built-in Z3, once a thread. The result opens sessions that share nothing. */
export async function loadZ3Sessions({ tuneV8, binary, code }: LoadOptions = {}): Promise<
  () => SolverSession
> {
  if (tuneV8 && !loading) setV8Flags();
  loading ??= start(binary ?? readZ3Binary(), tuneV8 ? code : undefined);
  const z3 = await loading;
  return () => openSession(z3);
}

function setV8Flags(): void {
  if (KNOWS_FLAGS) V8_FLAGS.forEach((flag) => setFlagsFromString(flag));
}

/** For the build: the machine code of all that `use` makes Z3 run, unless what is stored is still good. */
export async function recordMachineCode(
  use: (open: () => SolverSession) => void,
): Promise<Buffer | undefined> {
  setV8Flags();
  const binary = readZ3Binary();
  const stored = readMachineCode(binary);
  if (!KNOWS_FLAGS || (stored && moduleFrom(stored, binary))) return undefined;
  // Without the quick compiler, each function is optimised when it is first called.
  setFlagsFromString("--no-liftoff");
  const module = await WebAssembly.compile(binary);
  const z3 = await initialise(module, FULL_MEMORY);
  use(() => openSession(z3));
  // The code is good only under the flags that it is stored with, and `--no-liftoff` turned off two others.
  setFlagsFromString("--liftoff --wasm-tier-up --wasm-dynamic-tiering");
  return machineCodeOf(module, binary);
}

async function start(binary: ArrayBuffer, code: ArrayBuffer | undefined): Promise<Z3Module> {
  const memory = fitMemory(binary, addressesLeft() * SHARE_OF_ADDRESSES);
  const stored = code && memory === FULL_MEMORY ? moduleFrom(code, binary) : undefined;
  return initialise(stored ?? (await WebAssembly.compile(binary)), memory);
}

async function initialise(module: WebAssembly.Module, memory: number): Promise<Z3Module> {
  const z3 = await initZ3({
    INITIAL_MEMORY: memory,
    instantiateWasm: (imports, receive) => receive(instantiateZ3(module, imports), module),
    print: (line) => void printed.push(`${line}\n`),
    // Z3's warnings and Emscripten's last words must not reach the user's terminal; an abort throws as well.
    printErr: () => {},
  });
  supplyThreads(z3, memory);
  return z3;
}

/**
 * For some nonlinear queries Z3 starts a thread as a timer, and waits for it. That thread runs the package's own
 * script, which can instantiate only the package's own module.
 */
function supplyThreads({ PThread: threads }: Z3Module, memory: number): void {
  const load = threads.loadWasmModuleToWorker.bind(threads);
  threads.loadWasmModuleToWorker = (worker): unknown => {
    const binary = readPackagedBinary();
    fitMemory(binary, memory);
    const [wasmModule, post] = [new WebAssembly.Module(binary), worker.postMessage.bind(worker)];
    worker.postMessage = (message, ...rest): void =>
      post("wasmModule" in message ? { ...message, wasmModule } : message, ...rest);
    return load(worker);
  };
}

function openSession(z3: Z3Module): SolverSession {
  const config = z3._Z3_mk_config();
  const context = z3._Z3_mk_context_rc(config);
  z3._Z3_del_config(config);
  z3._set_noop_error_handler(context);
  return {
    dialect: "z3",
    run: (commands) => evaluate(z3, context, commands),
    close: () => z3._Z3_del_context(context),
  };
}

/** The package's own wrapper puts the text on the stack and hands it to another thread, which garbles it. */
function evaluate(z3: Z3Module, context: number, commands: string): string {
  const size = Buffer.byteLength(commands);
  const pointer = z3._malloc(size + 1) >>> 0;
  if (pointer === 0) throw new Error("the solver is out of memory");
  Buffer.from(z3.HEAPU8.buffer, pointer, size + 1)
    .fill(0, size)
    .write(commands);
  const output = z3.UTF8ToString(z3._Z3_eval_smtlib2_string(context, pointer));
  z3._free(pointer);
  return printed.splice(0).join("") + output;
}
