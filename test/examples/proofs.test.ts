import { memoryStore } from "../../src/cache/store.js";
import { corpus } from "../support/corpus.js";
import { secondOpinions } from "../support/cvc5.js";
import { twinProblems, verifyTwin } from "../support/twin-check.js";
import { twinsOf } from "../support/twins.js";
import { checkVerdict, verifyPath } from "../support/verify.js";

/** cvc5 may give up on a few quantified obligations, but must confirm this share of those that needed a solver. */
const CONFIRMED_SHARE = 0.9;

const opinions: string[] = [];

for (const { name, path, text } of corpus("proofs")) {
  const settings = { emitSmt: true, unitStore: memoryStore() };

  test(`verify ${name}, and cvc5 refutes none of its obligations`, async () => {
    const result = await verifyPath(path, settings);
    checkVerdict(text, result);
    const obligations = result.units
      .flatMap((unit) => unit.obligations)
      .filter(({ smt }) => !smt.includes("\n(assert false)\n"));
    const answers = secondOpinions(obligations);
    opinions.push(...answers);
    const disputed = obligations.filter((_, i) => answers[i] === "sat");
    expect(disputed.map(({ span, description }) => `line ${span.line}: ${description}`)).toEqual([]);
  });

  test(`${name} has a twin, if it proves anything`, async () => {
    if (twinsOf(path).length > 0) return;
    const { units } = await verifyPath(path, settings);
    expect(units.filter(({ span }) => span.file === path).flatMap((unit) => unit.obligations)).toEqual([]);
  });

  for (const twin of twinsOf(path)) {
    test(`refuse ${twin.name}`, async () => {
      expect(await twinProblems(twin, await verifyTwin(twin, settings))).toEqual([]);
    });
  }
}

test("cvc5 confirms nearly all of them", () => {
  expect(opinions.filter((answer) => answer === "unsat").length / opinions.length).toBeGreaterThan(
    CONFIRMED_SHARE,
  );
});

test("cvc5 does refute an obligation that fails", async () => {
  const { units } = await verifyPath(corpus("examples/sequential/no_fence.spr")[0].path, { emitSmt: true });
  expect(secondOpinions(units[0].obligations.filter(({ outcome }) => outcome === "failed"))).toContain("sat");
});
