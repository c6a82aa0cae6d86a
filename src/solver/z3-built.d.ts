/** The Emscripten module of z3-solver, without the wrappers that its main entry loads. */
declare module "z3-solver/build/z3-built.js" {
  export interface Z3Module {
    HEAPU8: Uint8Array;
    PThread: {
      loadWasmModuleToWorker(worker: { postMessage(message: object, ...transfer: unknown[]): void }): unknown;
    };
    UTF8ToString(pointer: number): string;
    _malloc(size: number): number;
    _free(pointer: number): void;
    _set_noop_error_handler(context: number): void;
    _Z3_mk_config(): number;
    _Z3_del_config(config: number): void;
    _Z3_mk_context_rc(config: number): number;
    _Z3_del_context(context: number): void;
    _Z3_eval_smtlib2_string(context: number, text: number): number;
  }
  export interface Overrides {
    instantiateWasm(
      imports: WebAssembly.Imports,
      receive: (instance: WebAssembly.Instance, module: WebAssembly.Module) => WebAssembly.Exports,
    ): WebAssembly.Exports;
    INITIAL_MEMORY: number;
    print(line: string): void;
    printErr(line: string): void;
  }
  export default function initZ3(overrides: Overrides): Promise<Z3Module>;
}
