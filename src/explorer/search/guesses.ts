// The reductions that guess, and the checks that a search makes of their guesses as it goes.
import type { Memory } from "../memory/memory.js";
import type { State, System, Thread } from "../semantics/state.js";
import { at } from "../values/value.js";
import { Frozen } from "./frozen.js";
import type { Leftovers } from "./leftovers.js";
import { showsForgotten } from "./privacy.js";

export class Guesses {
  /** Something was left out that turned out to matter. The search is then void, and starts again. */
  refuted = false;
  private readonly frozen = new Frozen();

  constructor(
    private readonly system: System,
    public tracksPrivacy: boolean,
    private readonly leftovers: Leftovers | undefined,
  ) {
    leftovers?.renew();
  }

  /** Sees each cell that a thread is about to use, and says whether it may. */
  admits(state: State, thread: Thread, slot: number): boolean {
    const cell = at(state.memory.cells, slot);
    if (this.tracksPrivacy && showsForgotten(this.system, thread, cell, slot)) {
      this.tracksPrivacy = false;
      this.refuted = true;
    }
    if (!this.refuted && state.crashes > 0 && this.leftovers?.noteUse(cell)) this.refuted = true;
    return !this.refuted;
  }

  /** Whether nothing is taken to write to this cell, which is not private. */
  isFrozen({ memory }: State, slot: number): boolean {
    return this.mayFreeze(slot) && this.frozen.relyOn(at(memory.cells, slot).origin);
  }

  /** Sees each write to a cell that is not private. */
  noteWrite({ memory }: State, slot: number): void {
    if (this.mayFreeze(slot) && this.frozen.noteWrite(at(memory.cells, slot).origin)) this.refuted = true;
  }

  /** What is kept of a memory that has just crashed. */
  keptOf(memory: Memory): Memory {
    return this.leftovers?.dropFrom(memory) ?? memory;
  }

  private mayFreeze(slot: number): boolean {
    return this.tracksPrivacy && slot >= this.system.globalCells;
  }
}
