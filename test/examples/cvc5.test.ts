import { corpus } from "../support/corpus.js";
import { secondOpinions } from "../support/cvc5.js";
import { verifyPath } from "../support/verify.js";

test("cvc5 does refute an obligation that fails", async () => {
  const { units } = await verifyPath(corpus("examples/sequential/no_fence.spr")[0].path, { emitSmt: true });
  expect(secondOpinions(units[0].obligations.filter(({ outcome }) => outcome === "failed"))).toContain("sat");
});
