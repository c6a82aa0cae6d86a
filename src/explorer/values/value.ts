/** An integer is a `bigint` only where a `number` would not be exact, so `===` compares integers. */
export type Integer = number | bigint;

export interface CellValue {
  kind: "cell";
  /** An index into `Memory.cells`. */
  slot: number;
}

/** How a record is written. It takes no part in equality. */
export interface Shape {
  name: string;
  /** The field names of a struct. */
  fields?: string[];
}

/**
 * The `tag` of a record is its variant, and that of a closure its code. The items of a set or a multiset are
 * sorted, and those of a map are its sorted pairs.
 */
export interface Compound {
  kind: "record" | "array" | "closure" | "seq" | "set" | "multiset" | "map";
  tag: number;
  items: readonly Value[];
  /** The number of nodes, with shared ones counted each time. */
  size: number;
  shape: Shape | undefined;
}

export type Value = Integer | boolean | CellValue | Compound;

/** Why a computation has no value. A `limit` is ours, and says nothing of the program. */
export interface Fault {
  kind: "fault";
  code: string;
  message: string;
}

export const LIMIT = "limit";
export const MAX_SIZE = 1_000_000;

export function fault(code: string, message: string): Fault {
  return { kind: "fault", code, message };
}

export function isFault(result: Value | Fault): result is Fault {
  return typeof result === "object" && result.kind === "fault";
}

export function compound(
  kind: Compound["kind"],
  tag: number,
  items: readonly Value[],
  shape?: Shape,
): Compound {
  let size = 1;
  for (const item of items) size += typeof item === "object" && item.kind !== "cell" ? item.size : 1;
  return { kind, tag, items, size, shape };
}

export function withinSize(value: Compound): Compound | Fault {
  return value.size > MAX_SIZE ? fault(LIMIT, `a value grew past ${MAX_SIZE} parts`) : value;
}

export const UNIT_VALUE = compound("record", 0, []);

/** What `free` writes. No type has a variant with this number. */
export const FREED = compound("record", 2 ** 30, [], { name: "freed" });

export function cellValue(slot: number): CellValue {
  return { kind: "cell", slot };
}

export function integer(value: bigint): Integer {
  const small = Number(value);
  return Number.isSafeInteger(small) ? small : value;
}

/** The item at an index that the type checker or the caller has shown to exist. */
export function at<T>(items: readonly T[], index: number): T {
  const item = items[index];
  if (item === undefined) throw new Error(`no item at ${index}`);
  return item;
}

const EMPTY_ARRAY = 1;

/** An array is told from all others by its cells, so one with no elements has a cell that nothing can reach. */
export function emptyArray(identity: CellValue): Compound {
  return compound("array", EMPTY_ARRAY, [identity]);
}

export function itemsOf(value: Value): readonly Value[] {
  if (typeof value !== "object" || value.kind === "cell") throw new Error("not a compound value");
  return value.kind === "array" && value.tag === EMPTY_ARRAY ? [] : value.items;
}

export function slotOf(value: Value): number {
  if (typeof value !== "object" || value.kind !== "cell") throw new Error("not a cell");
  return value.slot;
}

/** A total order on the values of one type. A loop, since a list may be deeper than the stack. */
export function compare(first: Value, second: Value): number {
  const pending = [first, second];
  while (pending.length > 0) {
    const b = pending.pop() as Value;
    const a = pending.pop() as Value;
    if (a === b) continue;
    if (typeof a !== "object" || typeof b !== "object") return a < b ? -1 : 1;
    if (a.kind === "cell" || b.kind === "cell") {
      if (slotOf(a) !== slotOf(b)) return slotOf(a) - slotOf(b);
      continue;
    }
    const difference = a.tag - b.tag || a.items.length - b.items.length;
    if (difference !== 0) return difference;
    for (let i = a.items.length - 1; i >= 0; i--) pending.push(at(a.items, i), at(b.items, i));
  }
  return 0;
}

export function equal(a: Value, b: Value): boolean {
  return a === b || (typeof a === "object" && compare(a, b) === 0);
}
