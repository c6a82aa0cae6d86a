import { loadZ3Sessions } from "../../src/solver/z3.js";
import { judgeMutant, objectMutants } from "./generators/object-mutants.js";

// `npm run fuzz -- --family object-mutants` judges them all, with larger clients.
const sample = objectMutants().filter((_, i) => i % 5 === 0);

test.each(sample)("$name: the proof fails, or the bounded check passes", async (mutant) => {
  expect(["refused", "safe"]).toContain(judgeMutant(mutant, await loadZ3Sessions(), 3));
});

test("the judge notices a wrong mutant that is not refused", async () => {
  const mutant = objectMutants().find(({ name }) => /^treiber_stack.*a write for a cas/.test(name))!;
  expect(judgeMutant({ ...mutant, changed: "none" }, await loadZ3Sessions(), 4)).toBe("unsafe");
});
