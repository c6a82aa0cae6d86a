// Frozen cells: non-atomic cells on the heap that are written only while they are private, as a
// node's fields often are. A read of one commutes with everything.
//
// Which they are is a guess, by name. Up to the first write that refutes it, any run can be
// reordered as the guess allows, so the search meets that write too, and then starts again.
import type { Origin } from "../machine/code.js";

/** After this many wrong guesses, it guesses no more. */
const MOST_MISSES = 3;

interface Guess {
  written: boolean;
  reliedOn: boolean;
}

export class Frozen {
  /** The elements of an array share one guess, under the name with no index. */
  private readonly guesses = new Map<string, Guess>();
  private misses = 0;

  /** Whether the search may take the cell to be frozen. */
  relyOn(origin: Origin): boolean {
    if (origin.atomic || this.misses >= MOST_MISSES) return false;
    const guess = this.guessFor(origin);
    guess.reliedOn ||= !guess.written;
    return !guess.written;
  }

  /** Notes a write to a cell that is not private, and says whether that refutes a guess. */
  noteWrite(origin: Origin): boolean {
    if (origin.atomic) return false;
    const guess = this.guessFor(origin);
    guess.written = true;
    if (!guess.reliedOn) return false;
    this.misses++;
    for (const each of this.guesses.values()) each.reliedOn = false;
    return true;
  }

  private guessFor({ label }: Origin): Guess {
    let guess = this.guesses.get(label);
    if (guess) return guess;
    const name = label.replace(/\[\d+\]/, "");
    guess = this.guesses.get(name) ?? { written: false, reliedOn: false };
    this.guesses.set(name, guess).set(label, guess);
    return guess;
  }
}
