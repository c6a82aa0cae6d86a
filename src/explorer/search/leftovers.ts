// What a crash leaves that nothing then uses, such as the records of threads that are gone.
//
// A search may treat such cells as lost, which merges the states that differ only there. Which they
// are is a guess, by name, from earlier searches. If one is used after all, the search starts again.
import { afterCrash, survivor } from "../memory/cuts.js";
import type { Cell, Memory } from "../memory/memory.js";
import { FORGOTTEN } from "./privacy.js";

/** After this many wrong guesses in one search, it guesses no more. */
const MOST_MISSES = 6;

export class Leftovers {
  private readonly used = new Set<string>();
  private misses = 0;

  /** Keeps what has been learnt, for a new search. */
  renew(): void {
    this.misses = 0;
  }

  isUnused({ origin }: Cell): boolean {
    return this.misses < MOST_MISSES && !this.used.has(origin.label);
  }

  /** A memory that has just crashed, less the cells that are thought to be unused. */
  dropFrom({ cells }: Memory): Memory {
    return afterCrash(cells.map((cell) => (this.isUnused(cell) ? survivor(cell, undefined) : cell)));
  }

  /** Notes the use of a cell after a crash, and says whether that refutes the guess. */
  noteUse(cell: Cell): boolean {
    // A message that a crash left comes from no place in the code.
    const first = cell.history[0];
    if (cell.status === "live" && (first?.span || first?.value === FORGOTTEN)) return false;
    const refutes = this.isUnused(cell);
    this.used.add(cell.origin.label);
    if (refutes) this.misses++;
    return refutes;
  }
}
