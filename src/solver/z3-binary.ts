import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { packageRoot } from "../source/package-root.js";

const HEADER_SIZE = 8;
const CUSTOM_SECTION = 0;

/** Where the last section ends that is not custom. Those after it hold 5 MB of names for debuggers. */
function usefulLength(file: number): number {
  const { size } = fstatSync(file);
  const head = Buffer.alloc(6);
  let useful = size;
  for (let at = HEADER_SIZE; at < size;) {
    readSync(file, head, 0, head.length, at);
    // A section is its id, then the size of its content in LEB128.
    const digits = head.subarray(1, head.findIndex((byte, i) => i > 0 && byte < 0x80) + 1);
    at += 1 + digits.length + digits.reduceRight((sum, byte) => sum * 0x80 + (byte & 0x7f), 0);
    if (head[0] !== CUSTOM_SECTION) useful = at;
  }
  return Math.min(useful, size);
}

/** The WebAssembly of the z3-solver package. */
export function readZ3Binary(): ArrayBuffer {
  const require = createRequire(join(packageRoot(), "package.json"));
  const file = openSync(require.resolve("z3-solver/build/z3-built.wasm"), "r");
  try {
    const bytes = Buffer.allocUnsafeSlow(usefulLength(file));
    for (let at = 0, read = 1; at < bytes.length && read > 0; at += read) {
      read = readSync(file, bytes, at, bytes.length - at, at);
    }
    return bytes.buffer;
  } finally {
    closeSync(file);
  }
}

const PAGE = 2 ** 16;
const FULL_PAGES = 2 ** 15;
const LEAST_PAGES = 2 ** 10;
/** The import of the memory: its name, its kind, "shared", and then its least size, which is `FULL_PAGES`. */
const MEMORY_IMPORT = Buffer.from("\x06memory\x02\x03\x80\x80\x02", "latin1");

/** Z3 is built to demand 2 GB at once. If only `room` bytes are to be had, makes it accept less. Gives the size. */
export function fitMemory(binary: ArrayBuffer, room: number): number {
  const pages = Math.max(LEAST_PAGES, Math.floor(room / PAGE));
  const bytes = Buffer.from(binary);
  const at = pages < FULL_PAGES ? bytes.indexOf(MEMORY_IMPORT) : -1;
  if (at < 0) return FULL_PAGES * PAGE;
  // LEB128, padded to the same three bytes.
  bytes.set(
    [0x80 | (pages & 0x7f), 0x80 | ((pages >> 7) & 0x7f), pages >> 14],
    at + MEMORY_IMPORT.length - 3,
  );
  return pages * PAGE;
}
