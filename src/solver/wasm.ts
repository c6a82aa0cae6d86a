// As much of WebAssembly's binary format as it takes to add functions to a module.

export type Bytes = number[];

export const MAGIC = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
// prettier-ignore
export const SECTION = {
  custom: 0, types: 1, imports: 2, functions: 3, tables: 4, exports: 7, elements: 9, code: 10,
};
export const KIND = { function: 0, table: 1, tag: 4 };
export const TYPE = { i32: 0x7f, i64: 0x7e, f32: 0x7d, f64: 0x7c, funcref: 0x70, none: 0x40, function: 0x60 };
// prettier-ignore
export const OP = {
  try: 0x06, catch: 0x07, end: 0x0b, call: 0x10, callIndirect: 0x11,
  getLocal: 0x20, setLocal: 0x21, getGlobal: 0x23, setGlobal: 0x24, constant: 0x41,
};

/** A number that is not negative, in a form of LEB128 that is read the same with and without a sign. */
export const number = (n: number): Bytes => (n < 0x40 ? [n] : [(n & 0x7f) | 0x80, ...number(n >> 7)]);
export const sized = (bytes: Bytes): Bytes => number(bytes.length).concat(bytes);
export const list = (items: Bytes[]): Bytes => number(items.length).concat(...items);
export const text = (name: string): Bytes => sized([...Buffer.from(name)]);

export function section(id: number, ...parts: (Bytes | Uint8Array)[]): Buffer {
  const size = parts.reduce((sum, part) => sum + part.length, 0);
  return Buffer.concat(
    [[id, ...number(size)], ...parts].map((part) => (Array.isArray(part) ? Buffer.from(part) : part)),
  );
}

export class Reader {
  at = 0;

  constructor(readonly bytes: Buffer) {}

  byte(): number {
    return this.bytes.readUInt8(this.at++);
  }

  number(): number {
    const byte = this.byte();
    return byte < 0x80 ? byte : byte - 0x80 + 0x80 * this.number();
  }

  sized(): Buffer {
    const size = this.number();
    return this.bytes.subarray(this.at, (this.at += size));
  }

  list<T>(item: () => T): T[] {
    return Array.from({ length: this.number() }, item);
  }

  rest(): Buffer {
    return this.bytes.subarray(this.at);
  }
}
