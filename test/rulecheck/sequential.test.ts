import { loadTable } from "../../src/loader/load.js";
import { checkRules } from "../../src/rulecheck/check.js";
import { loadZ3Sessions } from "../../src/solver/z3.js";
import { edited, extending, tableOf, type Edit } from "./tables.js";

test("every rule of the sequential table about a cell is proved, but that for `free`", async () => {
  const { rules } = checkRules(loadTable("sequential").program!, await loadZ3Sessions(), { programs: 0 });
  const aboutCells = rules.filter(({ name }) => /^(SC-|PC-POINTS-TO)/.test(name));
  expect(aboutCells.length).toBeGreaterThan(15);
  expect(aboutCells.filter(({ verdict }) => verdict !== "proved").map(({ name }) => name)).toEqual([
    "SC-FREE",
  ]);
});

// prettier-ignore
const WRONG: [title: string, rule: string, edit: Edit][] = [
  ["a write persists at once", "SC-WRITE", ["union(may, set(v))", "set(v)"]],
  ["a write never persists by itself", "SC-WRITE", ["union(may, set(v))", "may"]],
  ["a new cell is durable", "SC-ALLOC", ["false", "true"]],
  ["half of a cell may change what its owners agree on", "SC-FLUSH", [/l, 1,/g, "l, 1/2,"]],
  ["a crash loses no cell", "PC-POINTS-TO", ["safe ==> ", ""]],
];

test.each(WRONG)("a state refutes that %s", async (_, rule, edit) => {
  const table = tableOf(extending("sequential", edited("sequential", rule, edit)));
  const check = checkRules(table, await loadZ3Sessions(), { programs: 0, rules: [rule] });
  expect(check.counterexamples).toMatchObject([{ kind: "step", rules: [rule] }]);
});

test("a program refutes the table in which an invariant may promise anything", async () => {
  const rule = edited("sequential", "INV-DURABLE", [/ *isolated \{[^}]*\}\n/, ""]);
  const options = { rules: ["INV-DURABLE"], families: ["promises"], programs: 20, shrinks: 0 };
  const check = checkRules(tableOf(extending("sequential", rule)), await loadZ3Sessions(), options);
  expect(check.counterexamples).toMatchObject([{ kind: "program", rules: ["INV-DURABLE"] }]);
});

test("a history refutes the table in which a call may answer anything", async () => {
  const rule = edited("sequential", "TICKET-ANSWER", [" ** could_be(t, r)", ""]);
  const options = { rules: ["TICKET-ANSWER"], families: ["objects"], programs: 20, shrinks: 0 };
  const check = checkRules(tableOf(extending("sequential", rule)), await loadZ3Sessions(), options);
  expect(check.counterexamples).toMatchObject([
    { kind: "program", failure: { code: "history.unexplained" } },
  ]);
});

test.each([
  [
    "sequential",
    ["promises", "promise-handover", "constants", "objects", "durable-objects"],
    /^(INV|CRASH|TICKET|THREAD|PC)-(?!POINTS|FOLLOWS|PICKED)/,
  ],
  ["buffered", ["roots"], /^(ROOT|TICKET|THREAD)-|^PC-(ROOT|OBJECT)/],
])("the generators for %s use its rules about invariants and tickets", async (logic, families, names) => {
  const options = { families, programs: 2 * families.length };
  const { status, rules } = checkRules(loadTable(logic).program!, await loadZ3Sessions(), options);
  expect(status).toBe("passed");
  expect(rules.filter(({ name, verdict }) => names.test(name) && verdict !== "tested")).toEqual([]);
});
