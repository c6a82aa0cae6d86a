import { readFileSync } from "node:fs";
import { join } from "node:path";
import { loadTable } from "../../src/loader/load.js";
import { packageRoot } from "../../src/source/package-root.js";
import { Dice } from "../../src/rulecheck/generators/dice.js";
import { familiesFor } from "../../src/rulecheck/generators/families.js";
import { STRAIGHT } from "../../src/rulecheck/generators/straight.js";
import { Laboratory } from "../../src/rulecheck/testing/laboratory.js";
import { loadZ3Sessions } from "../../src/solver/z3.js";
import { edited, extending, tableOf } from "../rulecheck/tables.js";
import { Fuzzer } from "./generators/programs.js";
import { damaged, loadingProblem } from "./generators/sources.js";

const fuzzerFor = async (table) => new Fuzzer(new Laboratory(table, await loadZ3Sessions()));

function expectAgreement({ findings, counts }: Fuzzer) {
  expect(findings).toEqual([]);
  const total = counts.verified + counts.refused + counts.unproved + counts.undecided;
  expect(counts.verified / total).toBeGreaterThan(0.3);
  expect(counts.refused / total).toBeGreaterThan(0.25);
}

test.each(["spirea", "igps", "cosmo"])(
  "whatever verifies under %s is safe and free of races",
  async (logic) => {
    const table = loadTable(logic).program!;
    const fuzzer = await fuzzerFor(table);
    for (const family of familiesFor(table)) for (const seed of [1, 2]) fuzzer.tryFamily(family, seed, 1);
    expectAgreement(fuzzer);
  },
);

test("a closed, loop-free program of one thread verifies if and only if it is safe", async () => {
  const fuzzer = await fuzzerFor(loadTable("spirea").program!);
  for (let seed = 100; seed < 115; seed++) fuzzer.tryFamily(STRAIGHT, seed, 0);
  expectAgreement(fuzzer);
  expect(fuzzer.counts).toMatchObject({ unproved: 0, undecided: 0 });
});

test.each([
  ["unsound", edited("base", "HT-FLUSH", ["B ==>", "F ==>"])],
  ["inexact", edited("base", "HT-FENCE", ["enter PF;", ""])],
])("the test notices a verifier that is %s", async (problem, rule) => {
  const fuzzer = await fuzzerFor(tableOf(extending("base", rule)));
  for (let seed = 0; seed < 50 && fuzzer.findings.length === 0; seed++) fuzzer.tryFamily(STRAIGHT, seed, 0);
  expect(fuzzer.findings[0]).toMatchObject({ problem, text: expect.stringContaining("flush ") });
});

test.each(["examples/sequential/undo_log.spr", "logic/core.rules"])(
  "a damaged %s gets located errors",
  (name) => {
    const path = join(packageRoot(), name);
    const dice = new Dice(1);
    const problems = dice.several(40, 40, () => loadingProblem(path, damaged(dice, readFileSync(path))));
    expect(problems.filter(Boolean)).toEqual([]);
  },
);
