// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- an ambient module cannot be imported
/// <reference path="z3-built.d.ts" />
import { setFlagsFromString } from "node:v8";
import initZ3, { type Z3Module } from "z3-solver/build/z3-built.js";
import { addressesLeft } from "../source/address-space.js";
import type { SolverBackend } from "./backend.js";
import { fitMemory, readZ3Binary } from "./z3-binary.js";

/** A backend that holds memory or a process until it is closed. */
export interface SolverSession extends SolverBackend {
  close(): void;
}

/**
 * Validates only the functions that run, optimises only those that run for long, and makes the many calls from
 * JavaScript direct. They are set as late as this because V8 rejects bytecode that was made under other flags,
 * Node's own included.
 */
const V8_FLAGS = ["--wasm-lazy-validation", "--wasm-tiering-budget=50000000", "--no-wasm-generic-wrapper"];
/** A later V8 may have dropped a flag, and would say so on the terminal. */
const KNOWS_FLAGS = parseInt(process.versions.v8) <= 12;

/** Under `ulimit -v`, Z3 leaves the rest to its compiled code and to our own heap. */
const SHARE_OF_ADDRESSES = 1 / 3;

export interface LoadOptions {
  /** Whether V8's flags, which hold for the whole process, may be set to suit Z3. */
  tuneV8?: boolean;
  /** The WebAssembly, if it has been read already. */
  binary?: ArrayBuffer;
}

/** What Z3 writes to its standard output and not into its answer: its profile, when that is asked for. */
const printed: string[] = [];
let loading: Promise<Z3Module> | undefined;

/** Loads the built-in Z3, once a thread. The result opens sessions that share nothing. */
export async function loadZ3Sessions({ tuneV8, binary }: LoadOptions = {}): Promise<() => SolverSession> {
  if (tuneV8 && KNOWS_FLAGS && !loading) V8_FLAGS.forEach((flag) => setFlagsFromString(flag));
  loading ??= start(binary ?? readZ3Binary());
  const z3 = await loading;
  return () => openSession(z3);
}

async function start(binary: ArrayBuffer): Promise<Z3Module> {
  const memory = fitMemory(binary, addressesLeft() * SHARE_OF_ADDRESSES);
  const module = await WebAssembly.compile(binary);
  return initZ3({
    INITIAL_MEMORY: memory,
    instantiateWasm(imports, receive): WebAssembly.Exports {
      const instance = new WebAssembly.Instance(module, imports);
      rememberEntries(instance.exports.__indirect_function_table as WebAssembly.Table);
      return receive(instance, module);
    },
    print: (line) => void printed.push(`${line}\n`),
    // Z3's warnings and Emscripten's last words must not reach the user's terminal; an abort throws as well.
    printErr: () => {},
  });
}

/**
 * The package looks a function up in the table on every C++ call that may throw, which took a third of Z3's time.
 * Only callbacks would change the table, and we register none.
 */
function rememberEntries(table: WebAssembly.Table): void {
  const lookUp = table.get.bind(table);
  const entries = new Array<unknown>(table.length);
  table.get = (index): unknown => (entries[index] ??= lookUp(index));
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
