// The verifier against the explorer, on generated programs and on mutants of any program.
import { Dice } from "../../../src/rulecheck/generators/dice.js";
import type { Family } from "../../../src/rulecheck/generators/family.js";
import { mutate } from "./mutate.js";
import type { Laboratory } from "../../../src/rulecheck/testing/laboratory.js";
import { shrink } from "../../../src/rulecheck/testing/shrink.js";

export type Outcome = "verified" | "refused" | "unproved" | "undecided" | "invalid";
export type Problem = "unsound" | "inexact" | "ill-formed" | `fault: ${string}`;

export interface Finding {
  problem: Problem;
  origin: string;
  text: string;
}

const SHRINKS = 200;

export class Fuzzer {
  readonly counts: Record<Outcome, number> = {
    verified: 0,
    refused: 0,
    unproved: 0,
    undecided: 0,
    invalid: 0,
  };
  readonly findings: Finding[] = [];

  constructor(private readonly laboratory: Laboratory) {}

  /** The flawless program of this seed, a broken twin, and so many mutants of the two. */
  tryFamily(family: Family, seed: number, mutants: number): void {
    const dice = new Dice(-seed - 1);
    const { text, offered } = this.laboratory.generate(family, seed);
    const flaws = dice.shuffled(offered).slice(0, dice.chance(80) ? 1 : 2);
    const twin = this.laboratory.generate(family, seed, flaws).text;
    const origin = `${family.name}, seed ${seed}`;
    this.try(text, origin, family);
    this.try(twin, `${origin}, where ${flaws.join(" and ")}`, family);
    this.wander(text, origin, dice, mutants);
    this.wander(twin, origin, dice, Math.floor(mutants / 4));
  }

  /** Mutates again each mutant that verifies, and so reaches proofs that no generator would write. */
  wander(start: string, origin: string, dice: Dice, mutants: number): void {
    let text = start;
    for (let i = 0; i < mutants; i++) {
      const mutant = mutate(dice, text);
      if (mutant !== text && this.try(mutant, `a mutant of ${origin}`) === "verified") text = mutant;
    }
  }

  /** `family` is given if the text is as its generator wrote it. */
  private try(text: string, origin: string, family?: Family): Outcome | Problem {
    const found = this.judge(text, family);
    if (isOutcome(found)) this.counts[found]++;
    else {
      const persists = (other: string): boolean => this.judge(other, family) === found;
      this.findings.push({
        problem: found,
        origin,
        text: found === "ill-formed" ? text : shrink(text, persists, SHRINKS),
      });
    }
    return found;
  }

  private judge(text: string, family?: Family): Outcome | Problem {
    try {
      const { program } = this.laboratory.load(text);
      if (!program) return family ? "ill-formed" : "invalid";
      const proof = this.laboratory.verify(program, program.table).status;
      const run = this.laboratory.run(program).status;
      if (proof === "verified" && run === "unsafe") return "unsound";
      if (proof === "unknown" || run === "unknown") return "undecided";
      if (proof === "verified") return "verified";
      return run === "unsafe" ? "refused" : family?.exact ? "inexact" : "unproved";
    } catch (error) {
      return `fault: ${String(error).split("\n")[0]}`;
    }
  }
}

function isOutcome(found: Outcome | Problem): found is Outcome {
  return ["verified", "refused", "unproved", "undecided", "invalid"].includes(found);
}
