// Grows claims by rewriting, and has the judge say of each whether its heap refutes it.
import { Dice } from "../../../src/rulecheck/generators/dice.js";
import { judge, type Specimen } from "./judge.js";
import { programOf } from "./print.js";
import { rewritten, type RewriteName } from "./rewrites.js";
import { firstSpecimen } from "./start.js";
import {
  ENSURES,
  TRUE,
  alike,
  arg,
  contains,
  fitsScope,
  isWellFormed,
  replaceAt,
  sizeOf,
  type Node,
} from "./tree.js";
import { valueOf } from "./values.js";

const LARGEST = 160;
const TRIES = 16;

type Weights = Partial<Record<RewriteName, number>>;

const pool = (weights: Weights): RewriteName[] =>
  Object.entries(weights).flatMap(([name, weight]) => Array<RewriteName>(weight).fill(name as RewriteName));

/** An entailment says a resource in other words. A contract carries one, wrapped in layers, through some steps. */
const STYLES = {
  entailment: {
    layers: { modality: 10, fold: 10 },
    rewrites: pool({
      witness: 8,
      range: 8,
      branch: 2,
      fold: 2,
      modality: 2,
      share: 2,
      opaque: 2,
      alias: 1,
      split: 1,
    }),
  },
  contract: {
    layers: { witness: 10, opaque: 10, branch: 10, modality: 65, fold: 60 },
    rewrites: pool({ loop: 8, step: 6, crash: 2, modality: 2, share: 1, witness: 1, reorder: 1 }),
  },
} satisfies Record<string, { layers: Weights; rewrites: RewriteName[] }>;

function withoutFacts(part: Node): Node {
  return part.op === "fact" ? TRUE : { ...part, args: part.args.map(withoutFacts) };
}

/** Ways for a false claim to be nearly true, each with the plainest rewrite that may make one. */
const MISSES: { spoiler: RewriteName; fits: (specimen: Specimen) => boolean }[] = [
  // It would hold if a resource could be used twice.
  { spoiler: "copy", fits: (specimen) => judge(specimen, { reuses: true }) === "unrefuted" },
  // The resources are there, and only what it says of a witness or an index is wrong.
  {
    spoiler: "fact",
    fits: ({ claim, ...heap }) => {
      const ensures = arg(claim, ENSURES);
      const isPlainlyFalse = (part: Node): boolean =>
        part.op === "fact" &&
        fitsScope(part, claim.binds) &&
        valueOf(arg(part, 0), heap.environment) === false;
      const resources = replaceAt(claim, [ENSURES], withoutFacts(ensures));
      return !contains(ensures, isPlainlyFalse) && judge({ ...heap, claim: resources }) === "unrefuted";
    },
  },
  { spoiler: "term", fits: () => true },
];

/** A claim and its descendants. */
export class Lineage {
  specimen: Specimen;
  private readonly dice: Dice;
  /** Only a few, so that they meet each other far more often than they would among all. */
  private readonly rewrites: RewriteName[];
  private readonly spoils: number;

  constructor(readonly seed: number) {
    const dice = (this.dice = new Dice(seed));
    const style = dice.chance(60) ? STYLES.entailment : STYLES.contract;
    this.specimen = firstSpecimen(dice);
    this.rewrites = dice.several(2, 3, () => dice.pick(style.rewrites));
    this.spoils = style === STYLES.contract ? 80 : 15;
    for (const [name, percent] of Object.entries(style.layers)) {
      const wrapped = dice.chance(percent)
        ? dice.several(2, 2, () => this.after([name as RewriteName], true))
        : [];
      this.specimen = wrapped.find((specimen) => judge(specimen) === "unrefuted") ?? this.specimen;
    }
  }

  /** A claim a few rewrites away that still holds of the heap. */
  successor(): Specimen | undefined {
    return this.variant(
      () => [],
      (specimen) => judge(specimen) === "unrefuted",
    );
  }

  /** A claim a few rewrites away that the heap refutes. */
  nearMiss(): Specimen | undefined {
    const { spoiler, fits } = this.dice.pick(MISSES);
    return this.variant(
      () => (this.dice.chance(this.spoils) ? [spoiler] : []),
      (specimen) => judge(specimen) === "refuted" && fits(specimen),
    );
  }

  private variant(
    lastly: () => RewriteName[],
    isWanted: (specimen: Specimen) => boolean,
  ): Specimen | undefined {
    const { dice } = this;
    for (let tries = 0; tries < TRIES; tries++) {
      const names = dice.several(1, dice.chance(60) ? 1 : 2, () => dice.pick(this.rewrites));
      const variant = this.after([...names, ...lastly()]);
      if (!alike(variant.claim, this.specimen.claim) && isWanted(variant)) return variant;
    }
    return undefined;
  }

  private after(names: readonly RewriteName[], inStep = false): Specimen {
    let { claim } = this.specimen;
    for (const name of names) {
      const next = rewritten(claim, name, this.dice, inStep);
      if (next && sizeOf(next) <= LARGEST && isWellFormed(next)) claim = next;
    }
    return { ...this.specimen, claim };
  }
}

/** Programs that are false on a concrete heap, so that no verifier may accept them. No verifier is run to make them. */
export function falsePrograms(firstSeed: number, count: number): { seed: number; text: string }[] {
  const found: { seed: number; text: string }[] = [];
  for (let seed = firstSeed; found.length < count; seed++) {
    const lineage = new Lineage(seed);
    for (let left = seed % 3; left > 0; left--) lineage.specimen = lineage.successor() ?? lineage.specimen;
    const refuted = lineage.nearMiss();
    if (refuted) found.push({ seed, text: programOf(refuted.claim) });
  }
  return found;
}
