// A crash as the semantics defines it: one consistent cut, chosen whole.
import { at } from "../values/value.js";
import { type Cell, indexAt, type Memory, type Message, newCell } from "./memory.js";
import { BOTTOM, included, join, timeIn, type View } from "./view.js";

/** The cell as a crash leaves it if it keeps `message`; at time 0, or with none, it is lost. */
export function survivor(cell: Cell, message: Message | undefined): Cell {
  if (!message?.time) return { origin: cell.origin, status: "lost", history: [], born: 0, crash: 0 };
  const { time, value } = message;
  return newCell(cell.origin, {
    time,
    value,
    store: BOTTOM,
    order: BOTTOM,
    attached: false,
    span: undefined,
  });
}

/** A memory of cells that a crash has just left: all that survive are durable. */
export function afterCrash(cells: readonly Cell[]): Memory {
  return { cells, persisted: cells.map((cell) => (cell.status === "live" ? cell.born : 0)) };
}

export function isConsistent({ cells, persisted }: Memory, cut: View): boolean {
  return (
    included(persisted, cut) &&
    cut.every((time, slot) => time === 0 || cells[slot]?.history.some((message) => message.time === time)) &&
    cells.every(({ history }, slot) =>
      history.every(({ time, order }) => time > timeIn(cut, slot) || included(order, cut)),
    )
  );
}

export function applyCut({ cells }: Memory, cut: View): Memory {
  return afterCrash(
    cells.map((cell, slot) => survivor(cell, cell.history[indexAt(cell.history, timeIn(cut, slot))])),
  );
}

/** Every view that is above the persist view and names a message or a loss for each cell. */
export function* candidateCuts({ cells, persisted }: Memory): Generator<View> {
  const times = cells.map(({ history }, slot) =>
    [0, ...history.map(({ time }) => time)].filter((time) => time >= timeIn(persisted, slot)),
  );
  const digits = cells.map(() => 0);
  for (;;) {
    yield digits.map((digit, slot) => at(at(times, slot), digit));
    const carry = digits.findIndex((digit, slot) => digit + 1 < at(times, slot).length);
    if (carry < 0) return;
    digits.fill(0, 0, carry);
    digits[carry] = at(digits, carry) + 1;
  }
}

/** The least consistent cut above `view`, given one, `closed`, that is known to lie below it. */
export function leastCut(cells: readonly Cell[], view: View, closed: View = BOTTOM): View {
  let [done, cut] = [closed, join(closed, view)];
  while (cut !== done) {
    const reached = cut;
    for (let slot = 0; slot < reached.length; slot++) {
      const [from, to] = [timeIn(done, slot), reached[slot] as number];
      const cell = cells[slot];
      if (to <= from || cell?.status !== "live") continue;
      for (let i = indexAt(cell.history, to); i >= 0 && at(cell.history, i).time > from; i--) {
        cut = join(cut, at(cell.history, i).order);
      }
    }
    done = reached;
  }
  return cut;
}
