import { exploreTarget } from "../../src/driver/explore-file.js";
import { IN_PROCESS } from "../../src/driver/in-process.js";
import { PLAIN } from "../../src/output/colours.js";
import { renderExploration } from "../../src/output/exploration.js";
import { corpus } from "../support/corpus.js";
import { markMismatches, statedStatuses } from "../support/expectations.js";

for (const { name, path, text } of corpus("examples", "proofs")) {
  const allowed = statedStatuses(text, "explore");
  if (!allowed) continue;
  test(`explore ${name}`, async () => {
    const result = await exploreTarget({ path }, { maxSeconds: 100, outcomes: false }, IN_PROCESS);
    const problems = [
      ...(allowed.includes(result.status)
        ? []
        : [`the status is ${result.status}, not ${allowed.join(" or ")}`]),
      // Where a file states both verdicts, its marks are the verifier's: a run may fail far from where a proof does.
      ...(statedStatuses(text, "verify") ? [] : markMismatches(text, path, result.diagnostics, false)),
    ];
    if (problems.length > 0)
      throw new Error(`${problems.join("\n")}\n\n${renderExploration(result, { colours: PLAIN })}`);
  });
}
