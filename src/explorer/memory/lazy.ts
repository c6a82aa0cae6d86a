// A crash whose cut is chosen a cell at a time, when the cell is first used.
//
// Each option of an undecided cell carries, as its `order`, the least consistent cut that keeps it.
// The constraints are implications with one premise, so options that agree in pairs extend to a cut.
import { at } from "../values/value.js";
import { afterCrash, leastCut, survivor } from "./cuts.js";
import { type Cell, type Memory, type Message, withHistory } from "./memory.js";
import { BOTTOM, raise, timeIn } from "./view.js";

const LOSS: Message = { time: 0, value: 0, store: BOTTOM, order: BOTTOM, attached: false, span: undefined };

/** `crash` counts the crashes before this one. Cells that one of those left undecided stay so. */
export function crashLazily({ cells, persisted }: Memory, crash: number): Memory {
  const least = leastCut(cells, persisted);
  const strike = (cell: Cell, slot: number): Cell => {
    if (cell.status !== "live") return cell;
    const floor = timeIn(least, slot);
    const options = floor === 0 ? [LOSS] : [];
    let order = least;
    for (const message of cell.history) {
      if (message.time < floor) continue;
      order = leastCut(cells, raise(order, slot, message.time), order);
      if (timeIn(order, slot) === message.time) options.push({ ...message, order });
    }
    if (options.length === 1) return survivor(cell, options[0]);
    return { origin: cell.origin, status: "undecided", history: options, born: 0, crash };
  };
  return afterCrash(cells.map(strike));
}

/** The memory once the undecided cell at `slot` is known to hold `option`. */
export function decide(memory: Memory, slot: number, option: Message): Memory {
  const { crash } = at(memory.cells, slot);
  let { persisted } = memory;
  const cells = memory.cells.map((cell, other) => {
    if (cell.status !== "undecided" || cell.crash !== crash) return cell;
    const floor = timeIn(option.order, other);
    const fits = ({ time, order }: Message): boolean => time >= floor && timeIn(order, slot) <= option.time;
    const options = other === slot ? [option] : cell.history.filter(fits);
    if (options.length > 1) return options.length < cell.history.length ? withHistory(cell, options) : cell;
    persisted = raise(persisted, other, at(options, 0).time);
    return survivor(cell, options[0]);
  });
  return { cells, persisted };
}
