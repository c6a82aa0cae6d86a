// A small persistent memory as one thread sees it, and all that a crash can leave of it.
import type { Value } from "./values.js";

export interface Write {
  value: Value;
  /** The position in each cell's history that a crash must keep if it keeps this write. */
  after?: ReadonlyMap<string, number>;
}

/** The three views are positions in `writes`, or `NOTHING`. */
export interface Cell {
  sort: string;
  writes: readonly Write[];
  buffered: number;
  flushed: number;
  persisted: number;
}

export type Memory = ReadonlyMap<string, Cell>;

/** The position before a cell's first write. A crash that keeps no more than this loses the cell. */
export const NOTHING = -1;

export const lastOf = ({ writes }: Cell): number => writes.length - 1;

function changing(memory: Memory, change: (cell: Cell, name: string) => Partial<Cell>): Memory {
  return new Map([...memory].map(([name, cell]) => [name, { ...cell, ...change(cell, name) }]));
}

export function written(memory: Memory, target: string, value: Value): Memory {
  const after = new Map([...memory].map(([name, { flushed }]) => [name, flushed]));
  return changing(memory, ({ writes }, name) =>
    name === target ? { writes: [...writes, { value, after }] } : {},
  );
}

export function flushed(memory: Memory, target: string): Memory {
  return changing(memory, (cell, name) => (name === target ? { buffered: lastOf(cell) } : {}));
}

export function fenced(memory: Memory): Memory {
  return changing(memory, (cell) => ({ flushed: Math.max(cell.flushed, cell.buffered) }));
}

/** With all that the thread has flushed and fenced made persistent. */
export function synced(memory: Memory): Memory {
  return changing(memory, (cell) => ({ persisted: Math.max(cell.persisted, cell.flushed) }));
}

export function forgetting(memory: Memory, ...views: ("buffered" | "flushed")[]): Memory {
  return changing(memory, () => Object.fromEntries(views.map((view) => [view, NOTHING])));
}

export function crashesOf(memory: Memory): Memory[] {
  let cuts = [new Map<string, number>()];
  for (const [name, cell] of memory) {
    const positions = Array.from(
      { length: cell.writes.length - cell.persisted },
      (_, i) => cell.persisted + i,
    );
    cuts = cuts.flatMap((cut) => positions.map((position) => new Map(cut).set(name, position)));
  }
  return cuts.flatMap((cut) => {
    const kept = (name: string): number => cut.get(name) ?? NOTHING;
    const left = new Map<string, Cell>();
    for (const [name, { sort, writes }] of memory) {
      const write = writes[kept(name)];
      if (!write) continue;
      if ([...(write.after ?? [])].some(([other, position]) => kept(other) < position)) return [];
      left.set(name, { sort, writes: [{ value: write.value }], buffered: 0, flushed: 0, persisted: 0 });
    }
    return [left];
  });
}
