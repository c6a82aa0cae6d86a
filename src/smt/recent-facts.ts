// Each query costs time in proportion to all the facts so far, though in a long run of like steps it needs only the
// newest. So those are tried first, for as long as that pays.
import { addFact, type Facts } from "./facts.js";

const FEWEST_WORTH_IT = 256;
const BLOCK = 64;
/** Going back to all the facts means loading them anew, so it may happen only once in so many times. */
const HITS_PER_MISS = 32;

export class RecentFacts {
  private credit = HITS_PER_MISS;
  private start = 0;
  /** The window moves a block at a time, so that lists with a common tail still share the solver's work. */
  private copies = new Map<Facts, Facts>();

  /** Whether `isProved` holds of the newest facts alone. False if they were not tried. */
  suffice(facts: Facts, isProved: (recent: Facts) => boolean): boolean {
    if (!facts || facts.size < FEWEST_WORTH_IT || facts.hasQuantifier || this.credit < 0) return false;
    const start = (Math.floor(facts.size / BLOCK) - 1) * BLOCK;
    if (start !== this.start) [this.start, this.copies] = [start, new Map()];
    const proved = isProved(this.copyOf(facts));
    this.credit += proved ? 1 : -HITS_PER_MISS;
    return proved;
  }

  private copyOf(facts: Facts): Facts {
    if (!facts || facts.size <= this.start) return undefined;
    const copy = this.copies.get(facts) ?? addFact(this.copyOf(facts.rest), facts.fact, facts.defines);
    this.copies.set(facts, copy);
    return copy;
  }
}
