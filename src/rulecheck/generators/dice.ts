/**
 * The choices of one generated program. A generator writes a correct program, and offers named flaws
 * on the way; the same seed with one of them switched on gives its broken twin.
 */
export class Dice {
  readonly offered = new Set<string>();
  private state: number;

  constructor(
    seed: number,
    private readonly flaws: readonly string[] = [],
  ) {
    this.state = Math.imul(seed ^ 0x2545f491, 0x9e3779b1) ^ Math.floor(seed / 2 ** 32);
  }

  /** Dice that will make the same choices from here on, with no flaw. */
  flawless(): Dice {
    const copy = new Dice(0);
    copy.state = this.state;
    return copy;
  }

  /** A Weyl sequence through the finaliser of MurmurHash3. */
  below(bound: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) % bound;
  }

  between(least: number, most: number): number {
    return least + this.below(most - least + 1);
  }

  chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  pick<const T>(items: readonly T[]): T {
    const item = items[this.below(items.length)];
    if (item === undefined) throw new Error("there is nothing to pick from");
    return item;
  }

  /** Runs one of the makers. */
  any<T>(...makers: (() => T)[]): T {
    return this.pick(makers)();
  }

  several<T>(least: number, most: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.between(least, most) }, (_, i) => make(i));
  }

  shuffled<T>(items: readonly T[]): T[] {
    const rest = [...items];
    return items.flatMap(() => rest.splice(this.below(rest.length), 1));
  }

  flaw(name: string): boolean {
    this.offered.add(name);
    return this.flaws.includes(name);
  }

  /** `right`, or with the flaw `wrong`. */
  slip(name: string, right: string, wrong = ""): string {
    return this.flaw(name) ? wrong : right;
  }
}
