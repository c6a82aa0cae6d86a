// Px86-view (Cho, Lee, Raad and Kang, 2021), with cache lines. docs/x86.md has the rules.
//
// There memory is one list of stores, and a thread keeps places in it. Here a place is a view: the last
// store to each cell at that moment. Each message carries its own place as its `store` view.
import { type Cell, lastOf, lineOf, seenTime } from "./memory.js";
import type { MemoryModel, Persistence } from "./models.js";
import { BOTTOM, caughtUp, join, raise, timeIn, totalOrderOf, type View, type Views } from "./view.js";

function newest(cell: Cell): number {
  return cell.status === "live" ? lastOf(cell).time : 0;
}

/** `view`, raised to `time` at each live cell in the line of `slot`. */
function raiseLine(
  view: View,
  cells: readonly Cell[],
  slot: number,
  time: (cell: Cell, slot: number) => number,
): View {
  return lineOf(cells, slot).reduce((raised, mate) => {
    const cell = cells[mate] as Cell;
    return cell.status === "live" ? raise(raised, mate, time(cell, mate)) : raised;
  }, view);
}

/** A store persists after the earlier ones to its line. Streams take no part in that order. */
function lineOrder(cells: readonly Cell[], slot: number): View {
  return raiseLine(BOTTOM, cells, slot, ({ history }, mate) =>
    mate === slot ? 0 : (history.findLast(({ streamed }) => !streamed)?.time ?? 0),
  );
}

/** The thread has read, or made with a locked instruction, the store at `place`. */
function reach(views: Views, place: View): Views {
  const { top, flushFloor, queue } = totalOrderOf(views);
  const total = { top: join(top, place), flushFloor: join(flushFloor, place), queue };
  return { ...views, store: join(views.store, place), total };
}

function sfence({ views, persisted }: Persistence): Persistence {
  const { top, flushFloor, queue } = totalOrderOf(views);
  const total = { top, flushFloor: join(flushFloor, top), queue };
  return { views: { ...views, total }, persisted: join(persisted, views.buffer) };
}

/** A completed flush is durable at once, so the flush view stays empty, and the buffer view is `asked`. */
export const x86: MemoryModel = {
  name: "x86",
  crashes: true,
  racesFail: false,
  flushWaits: false,
  totalOrder: true,
  // No write commutes with another, and a cell shares its fate with its line.
  reductions: ["symmetry", "leftovers"],
  weak: () => true,
  allocate: () => ({ store: BOTTOM, order: BOTTOM }),
  // A thread reads its own last store from its store buffer, and learns nothing by it.
  read: (views, message, _atomic, isNews) => (isNews ? reach(views, message.store) : views),
  write(before, { slot, time, update, streamed, memory: { cells, persisted } }) {
    const place = raise(cells.map(newest), slot, time);
    const order = streamed ? BOTTOM : lineOrder(cells, slot);
    if (update)
      return { views: reach(before, place), store: place, order, persisted: join(persisted, before.buffer) };
    const { flushFloor, queue } = totalOrderOf(before);
    const views = {
      store: raise(before.store, slot, time),
      flush: before.flush,
      buffer: streamed ? raise(before.buffer, slot, time) : before.buffer,
      // The next flush of this line comes after this store.
      total: {
        top: place,
        flushFloor: raiseLine(flushFloor, cells, slot, (_, at) => timeIn(place, at)),
        queue,
      },
    };
    return { views, store: place, order };
  },
  flush({ views, persisted }, slot, cells) {
    const covered = join(totalOrderOf(views).flushFloor, views.store);
    const buffer = raiseLine(views.buffer, cells, slot, (cell, at) => seenTime(cell, at, covered));
    return { views: { ...views, buffer }, persisted };
  },
  fence: sfence,
  clflush({ views, persisted }, slot, cells) {
    const { store } = caughtUp(views);
    return { views, persisted: raiseLine(persisted, cells, slot, (cell, at) => seenTime(cell, at, store)) };
  },
  mfence: ({ views, persisted }) => sfence({ views: caughtUp(views), persisted }),
};
