// The package makes every C++ call that may throw by way of JavaScript, in an import `invoke_SIGNATURE` that catches
// the exception. Z3 makes millions of them, so we turn those imports into functions of the module itself.
//
// Imports have the lowest indices, and no index may change. So every imported function becomes a defined one, and
// those that still need JavaScript call it through new entries of the table, which a small module fills.
import { KIND, MAGIC, OP, Reader, SECTION, TYPE, list, number, section, sized, text } from "./wasm.js";
import type { Bytes } from "./wasm.js";

/** The custom section that holds the small module. */
const FILLER = "fills the table";
/** The imports by which C++ throws. */
const THROWERS = ["__cxa_throw", "__cxa_rethrow", "__resumeException"];
const STACK_POINTER = 0;
const ZEROS: Record<number, Bytes> = {
  [TYPE.i32]: [0x41, 0],
  [TYPE.i64]: [0x42, 0],
  [TYPE.f32]: [0x43, 0, 0, 0, 0],
  [TYPE.f64]: [0x44, 0, 0, 0, 0, 0, 0, 0, 0],
};

interface Signature {
  params: Bytes;
  results: Bytes;
}

interface Import {
  name: string;
  /** The index of its type, if it is a function. */
  type: number | undefined;
  entry: Bytes;
}

function readImport(reader: Reader): Import {
  const start = reader.at;
  reader.sized();
  const name = reader.sized().toString();
  const isFunction = reader.byte() === KIND.function;
  // The only other import is the memory: its flags, its least size and its greatest.
  const [type] = Array.from({ length: isFunction ? 1 : 3 }, () => reader.number());
  return { name, type: isFunction ? type : undefined, entry: [...reader.bytes.subarray(start, reader.at)] };
}

function exportedIndex(exports: Buffer, name: string): number {
  const key = Buffer.from([...text(name), KIND.function]);
  const at = exports.indexOf(key);
  if (at < 0) throw new Error(`Z3 does not export ${name}`);
  return new Reader(exports.subarray(at + key.length)).number();
}

const getLocals = (from: number, to: number): Bytes =>
  Array.from({ length: to - from }, (_, i) => [OP.getLocal, ...number(from + i)]).flat();

/** Calls its first argument with the others. If C++ throws, it puts the stack pointer back and notes the throw. */
function invoker({ params, results: [result] }: Signature, calleeType: number, setThrew: number): Bytes {
  const saved = number(params.length);
  return [
    list([[1, TYPE.i32]]),
    [OP.getGlobal, STACK_POINTER, OP.setLocal, ...saved],
    [OP.try, result ?? TYPE.none],
    getLocals(1, params.length),
    [OP.getLocal, 0, OP.callIndirect, ...number(calleeType), 0],
    [OP.catch, 0, OP.getLocal, ...saved, OP.setGlobal, STACK_POINTER],
    [OP.constant, 1, OP.constant, 0, OP.call, ...number(setThrew)],
    ZEROS[result ?? TYPE.none] ?? [],
    [OP.end, OP.end],
  ].flat();
}

function forwarder({ params }: Signature, type: number, slot: number): Bytes {
  const call = [OP.constant, ...number(slot), OP.callIndirect, ...number(type), 0];
  return [...list([]), ...getLocals(0, params.length), ...call, OP.end];
}

/** A module that puts these imports into the table, from `slot` on. */
function filler(types: Buffer, imports: Import[], slot: number): Buffer {
  const table = [...text("env"), ...text("table"), KIND.table, TYPE.funcref, 0, 0];
  const entries = [0, OP.constant, ...number(slot), OP.end, ...list(imports.map((_, i) => number(i)))];
  return Buffer.concat([
    Buffer.from(MAGIC),
    section(SECTION.types, types),
    section(SECTION.imports, list([table, ...imports.map(({ entry }) => entry)])),
    section(SECTION.elements, list([entries])),
  ]);
}

/** Changes the sections before the code, which are given by their ids. Gives the bodies to put before Z3's own. */
export function defineImports(sections: Map<number, Buffer>): Bytes[] {
  const read = (id: number): Reader => new Reader(sections.get(id) ?? Buffer.alloc(0));
  const [typesIn, importsIn] = [read(SECTION.types), read(SECTION.imports)];
  const types = typesIn.list((): Signature => {
    typesIn.byte();
    return { params: [...typesIn.sized()], results: [...typesIn.sized()] };
  });
  const encode = ({ params, results }: Signature): Bytes => [
    TYPE.function,
    ...sized(params),
    ...sized(results),
  ];
  const keys = types.map((type) => encode(type).join());
  const indexOf = (type: Signature): number => {
    const known = keys.indexOf(encode(type).join());
    if (known < 0) throw new Error("Z3 lacks the type of a function that it calls");
    return known;
  };
  const imports = importsIn.list(() => readImport(importsIn));
  const functions = imports.filter((one): one is Import & { type: number } => one.type !== undefined);
  const outside: Import[] = functions.filter(({ name }) => !name.startsWith("invoke_"));
  const tablesIn = read(SECTION.tables);
  // The count of tables, the type of the only one, and its flags come before its size.
  tablesIn.at = 3;
  const slots = tablesIn.number();

  const setThrew = exportedIndex(read(SECTION.exports).bytes, "setThrew");
  const bodies = functions.map((one) => {
    const type = types[one.type] as Signature;
    if (outside.includes(one)) return forwarder(type, one.type, slots + outside.indexOf(one));
    return invoker(type, indexOf({ ...type, params: type.params.slice(1) }), setThrew);
  });

  const tag = [
    ...text("env"),
    ...text("thrown"),
    KIND.tag,
    0,
    ...number(indexOf({ params: [], results: [] })),
  ];
  const kept = imports.filter(({ type }) => type === undefined).map(({ entry }) => entry);
  sections.set(SECTION.imports, Buffer.from(list([...kept, tag])));
  const own = read(SECTION.functions);
  const added = number(functions.length + own.number()).concat(...functions.map(({ type }) => number(type)));
  sections.set(SECTION.functions, Buffer.concat([Buffer.from(added), own.rest()]));
  const size = number(slots + outside.length);
  sections.set(SECTION.tables, Buffer.from(list([[TYPE.funcref, 1, ...size, ...size]])));
  sections.set(
    SECTION.custom,
    Buffer.concat([Buffer.from(text(FILLER)), filler(typesIn.bytes, outside, slots)]),
  );
  return bodies;
}

/** Node has these, but TypeScript does not know them. */
const { Tag, Exception } = WebAssembly as unknown as {
  Tag: new (type: { parameters: [] }) => WebAssembly.ImportValue;
  Exception: new (tag: WebAssembly.ImportValue, payload: []) => Error;
};

/** Instantiates a module that `defineImports` has changed, with the package's own imports. */
export function instantiateZ3(
  module: WebAssembly.Module,
  imports: WebAssembly.Imports,
): WebAssembly.Instance {
  const thrown = new Tag({ parameters: [] });
  const env: WebAssembly.ModuleImports = { ...imports.env, thrown };
  for (const name of THROWERS) {
    const thrower = env[name] as (...args: number[]) => never;
    env[name] = (...args: number[]): void => {
      try {
        thrower(...args);
      } catch (error) {
        // Any other, such as an abort or a full stack, must not look to Z3 like one that it can handle.
        throw typeof error === "object" && error && "excPtr" in error ? new Exception(thrown, []) : error;
      }
    };
  }
  const instance = new WebAssembly.Instance(module, { env });
  const table = instance.exports.__indirect_function_table as WebAssembly.Table;
  for (const bytes of WebAssembly.Module.customSections(module, FILLER))
    new WebAssembly.Instance(new WebAssembly.Module(bytes), { ...imports, env: { ...env, table } });
  return instance;
}
