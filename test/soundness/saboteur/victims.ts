// The wrong programs that the saboteur works on.
import { join } from "node:path";
import { loadProgram } from "../../../src/loader/load.js";
import type { Dice } from "../../../src/rulecheck/generators/dice.js";
import { familiesFor } from "../../../src/rulecheck/generators/families.js";
import type { Laboratory } from "../../../src/rulecheck/testing/laboratory.js";
import { packageRoot } from "../../../src/source/package-root.js";
import type { Program } from "../../../src/typed/program.js";
import { falsePrograms } from "../claims/generate.js";
import { casesIn } from "../../support/cases.js";
import { statedErrors, statedStatuses } from "../../support/expectations.js";
import { allTwins } from "../../support/twins.js";
import { loadSource } from "../../support/verify.js";

export interface Victim {
  name: string;
  /** Nothing if the checker refuses it, or if it turns out not to be wrong. */
  load(): Program | undefined;
}

export function soundnessCases(): Victim[] {
  const isWrong = (text: string): boolean =>
    !(statedStatuses(text, "verify") ?? (statedErrors(text).length > 0 ? [] : ["verified"])).includes(
      "verified",
    );
  return casesIn(join(packageRoot(), "test/soundness/cases"))
    .filter(({ text }) => isWrong(text))
    .map(({ file, name, text }) => ({ name: `${file}: ${name}`, load: () => loadSource(text).program }));
}

export function twins(): Victim[] {
  return allTwins().map(({ name, path, text }) => ({
    name,
    load: () => loadProgram(path, { overlay: new Map([[path, text]]) }).program,
  }));
}

export function falseClaims(seed: number, count: number): Victim[] {
  return falsePrograms(seed, count).map(({ seed: own, text }) => ({
    name: `the claim of seed ${own}`,
    load: () => loadSource(text).program,
  }));
}

/** A generated program with a flaw, if the explorer finds a failing run of it. */
export function unsafeGenerated(laboratory: Laboratory, dice: Dice): Victim {
  const [family, seed] = [dice.pick(familiesFor(laboratory.logic)), dice.below(1_000_000)];
  const load = (): Program | undefined => {
    const flaws = dice.shuffled(laboratory.generate(family, seed).offered).slice(0, 1);
    const { program } = laboratory.load(laboratory.generate(family, seed, flaws).text);
    return program && laboratory.run(program).status === "unsafe" ? program : undefined;
  };
  return { name: `${laboratory.logic.table.name}, ${family.name}, seed ${seed}`, load };
}
