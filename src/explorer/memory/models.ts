import { type Reduction, REDUCTIONS } from "../options.js";
import { at } from "../values/value.js";
import { type Cell, lastOf, type Memory, type Message, seenTime } from "./memory.js";
import { acquire, BOTTOM, join, raise, type View, type Views } from "./view.js";
import { x86 } from "./x86.js";

/** The views of a new message. */
export type Released = Pick<Message, "store" | "order">;

export interface Write {
  slot: number;
  time: number;
  atomic: boolean;
  /** The message that it lands right after. */
  previous: Message;
  /** It is a read-modify-write, and has read `previous`. */
  update: boolean;
  /** It is a non-temporal store. */
  streamed: boolean;
  memory: Memory;
}

/** A thread's views, and the memory's persist view. */
export interface Persistence {
  views: Views;
  persisted: View;
}

export interface MemoryModel {
  name: string;
  crashes: boolean;
  racesFail: boolean;
  /** Whether a flush itself persists the newest message, whoever wrote it. */
  flushWaits: boolean;
  /** Whether all writes, to any cell, are in one order. Then each lands last, and no two commute. */
  totalOrder?: boolean;
  /** The optional reductions that are sound for it. By default, none. */
  reductions?: readonly Reduction[];
  /**
   * Whether a thread may read, and write right after, any message of such a cell from the last that
   * it has seen onwards. If not, it always meets the newest.
   */
  weak(atomic: boolean): boolean;
  allocate(views: Views, atomic: boolean): Released;
  /** `isNews`: the message is later than any of its cell that the thread has seen. */
  read(views: Views, message: Message, atomic: boolean, isNews: boolean): Views;
  write(views: Views, write: Write): Released & { views: Views; persisted?: View };
  flush(before: Persistence, slot: number, cells: readonly Cell[]): Persistence;
  fence(before: Persistence, sync: boolean): Persistence;
  /** A model that has these has `stream` too. */
  clflush?: MemoryModel["flush"];
  mfence?: (before: Persistence) => Persistence;
}

/** Vindum's thesis, Fig. 4.4, with the corrections that docs/explore.md lists. */
const persistent: MemoryModel = {
  name: "persistent",
  crashes: true,
  racesFail: false,
  flushWaits: false,
  reductions: REDUCTIONS,
  weak: () => true,
  allocate: (views, atomic) => ({ store: atomic ? views.store : BOTTOM, order: views.flush }),
  read: (views, message, atomic) => (atomic ? acquire(views, message.store, message.order) : views),
  write(before, { slot, time, atomic, previous, update }) {
    const { store, flush, buffer } = update ? acquire(before, previous.store, previous.order) : before;
    const views = { store: raise(store, slot, time), flush, buffer };
    return {
      views,
      store: atomic ? views.store : BOTTOM,
      order: update ? join(flush, previous.order) : flush,
    };
  },
  flush({ views: { store, flush, buffer }, persisted }, slot, cells) {
    const seen = seenTime(at(cells, slot), slot, store);
    return { views: { store, flush, buffer: raise(buffer, slot, seen) }, persisted };
  },
  fence({ views: { store, flush, buffer }, persisted }, sync) {
    const views = { store, flush: join(flush, buffer), buffer };
    return { views, persisted: sync ? join(persisted, buffer) : persisted };
  },
};

/** Kaiser et al., Fig. 2. With no flushes, the flush and buffer views stay empty. */
const releaseAcquire: MemoryModel = {
  ...persistent,
  name: "release_acquire",
  crashes: false,
  racesFail: true,
  flush: (before) => before,
  fence: (before) => before,
};

/** Mével's thesis, Fig. 2.2: an atomic cell has one value, and a write to it also acquires. */
const ocaml: MemoryModel = {
  ...releaseAcquire,
  name: "ocaml",
  racesFail: false,
  weak: (atomic) => !atomic,
  write: (views, write) => persistent.write(views, { ...write, update: write.atomic }),
};

/**
 * Derrick et al., section 2: a flush waits until the cell is persisted, and any cell may persist at
 * any time. Store views serve only to find races.
 */
const sequential: MemoryModel = {
  ...releaseAcquire,
  name: "sequential",
  crashes: true,
  racesFail: false,
  flushWaits: true,
  weak: () => false,
  flush: ({ views, persisted }, slot, cells) => ({
    views,
    persisted: raise(persisted, slot, lastOf(at(cells, slot)).time),
  }),
};

/** A model with no weak cell has views only to find races. This is the same model for a search that wants none. */
export function withoutViews(model: MemoryModel): MemoryModel {
  const released = { store: BOTTOM, order: BOTTOM };
  return {
    ...model,
    allocate: () => released,
    read: (views) => views,
    write: (views) => ({ views, store: BOTTOM, order: BOTTOM }),
  };
}

export const MODELS: ReadonlyMap<string, MemoryModel> = new Map(
  [persistent, releaseAcquire, ocaml, sequential, x86].map((model) => [model.name, model]),
);
