// The tests of the packaged proofs, in parts that can run side by side.
import { memoryStore } from "../../src/cache/store.js";
import { corpus } from "./corpus.js";
import { secondOpinions } from "./cvc5.js";
import { twinProblems, verifyTwin } from "./twin-check.js";
import { twinsOf } from "./twins.js";
import { checkVerdict, verifyPath } from "./verify.js";

/** cvc5 may give up on a few quantified obligations, but must confirm this share of those that needed a solver. */
const CONFIRMED_SHARE = 0.9;

/** Of a long proof's obligations it gets an even sample. */
const MOST_OPINIONS = 40;

const PARTS = 4;

/** Dealt out in turn, so that each part has some of every folder. */
export function testProofs(part) {
  const proofs = corpus("proofs").filter((_, i) => i % PARTS === part);
  const opinions: string[] = [];

  for (const { name, path, text } of proofs) {
    const settings = { emitSmt: true, unitStore: memoryStore() };

    test(`verify ${name}, and cvc5 refutes no obligation that it is given`, async () => {
      const result = await verifyPath(path, settings);
      checkVerdict(text, result);
      const all = result.units
        .flatMap((unit) => unit.obligations)
        .filter(({ smt }) => !smt.includes("\n(assert false)\n"));
      const obligations = all.filter((_, i) => i % Math.ceil(all.length / MOST_OPINIONS) === 0);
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
}
