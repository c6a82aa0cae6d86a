// Reads the WebAssembly of the z3-solver package, and fits it to our use.
import { closeSync, fstatSync, openSync, readFileSync, readSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { packageRoot } from "../source/package-root.js";
import { MAGIC, Reader, SECTION, number, section, sized } from "./wasm.js";
import { defineImports } from "./z3-calls.js";

interface Extent {
  id: number;
  start: number;
  end: number;
}

export function fill(file: number, bytes: Buffer, from: number): Buffer {
  for (let at = 0, read = 1; at < bytes.length && read > 0; at += read)
    read = readSync(file, bytes, at, bytes.length - at, from + at);
  return bytes;
}

/** Where the content of each section lies. The custom ones are left out: they hold 5 MB of names for debuggers. */
function sectionsOf(file: number): Extent[] {
  const found: Extent[] = [];
  for (let at = MAGIC.length, { size } = fstatSync(file); at < size;) {
    const head = new Reader(fill(file, Buffer.alloc(6), at));
    const [id, length] = [head.byte(), head.number()];
    const start = at + head.at;
    at = start + length;
    if (id !== SECTION.custom) found.push({ id, start, end: at });
  }
  return found;
}

/** The start of the module as `defineImports` changes it, and the part of the file that follows unchanged. */
function rewrite(file: number): { head: Buffer; start: number; end: number } {
  const extents = sectionsOf(file);
  const [code, last] = [extents.find(({ id }) => id === SECTION.code), extents.at(-1)];
  if (!code || !last) throw new Error("Z3's WebAssembly has no code");
  const sections = new Map<number, Buffer>();
  for (const { id, start, end } of extents.slice(0, extents.indexOf(code)))
    sections.set(id, fill(file, Buffer.alloc(end - start), start));
  const bodies = defineImports(sections);
  const count = new Reader(fill(file, Buffer.alloc(5), code.start));
  const added = number(bodies.length + count.number()).concat(...bodies.map(sized));
  const start = code.start + count.at;
  const head = Buffer.concat([
    Buffer.from(MAGIC),
    ...[...sections].map(([id, content]) => section(id, content)),
    Buffer.from([SECTION.code, ...number(added.length + code.end - start), ...added]),
  ]);
  return { head, start, end: last.end };
}

function packagedPath(): string {
  return createRequire(join(packageRoot(), "package.json")).resolve("z3-solver/build/z3-built.wasm");
}

/** As the package has it. */
export const readPackagedBinary = (): ArrayBuffer => new Uint8Array(readFileSync(packagedPath())).buffer;

/** For `instantiateZ3`, once it is compiled. */
export function readZ3Binary(): ArrayBuffer {
  const file = openSync(packagedPath(), "r");
  try {
    const { head, start, end } = rewrite(file);
    const bytes = Buffer.allocUnsafeSlow(head.length + end - start);
    fill(file, bytes.subarray(head.copy(bytes)), start);
    return bytes.buffer;
  } finally {
    closeSync(file);
  }
}

const PAGE = 2 ** 16;
const FULL_PAGES = 2 ** 15;
export const FULL_MEMORY = FULL_PAGES * PAGE;
const LEAST_PAGES = 2 ** 10;
/** The import of the memory: its name, its kind, "shared", and then its least size, which is `FULL_PAGES`. */
const MEMORY_IMPORT = Buffer.from("\x06memory\x02\x03\x80\x80\x02", "latin1");

/** Z3 is built to demand 2 GB at once. If only `room` bytes are to be had, makes it accept less. Gives the size. */
export function fitMemory(binary: ArrayBuffer, room: number): number {
  const pages = Math.max(LEAST_PAGES, Math.floor(room / PAGE));
  const bytes = Buffer.from(binary);
  const at = pages < FULL_PAGES ? bytes.indexOf(MEMORY_IMPORT) : -1;
  if (at < 0) return FULL_MEMORY;
  // LEB128, padded to the same three bytes.
  bytes.set(
    [0x80 | (pages & 0x7f), 0x80 | ((pages >> 7) & 0x7f), pages >> 14],
    at + MEMORY_IMPORT.length - 3,
  );
  return pages * PAGE;
}
