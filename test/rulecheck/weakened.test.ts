import { checkRules } from "../../src/rulecheck/check.js";
import { loadZ3Sessions } from "../../src/solver/z3.js";
import { tableOf } from "./tables.js";
import { WEAKENED } from "./weakened.js";

test.each(WEAKENED)("a program refutes the table in which $title", async ({ text, rules, family }) => {
  const options = { rules, families: [family], programs: 40, shrinks: 0 };
  const check = checkRules(tableOf(text), await loadZ3Sessions(), options);
  expect(check.status).toBe("refuted");
  expect(check.counterexamples).toMatchObject([{ kind: "program", rules }]);
  expect(check.rules.map(({ verdict }) => verdict)).toEqual(rules.map(() => "refuted"));
});
