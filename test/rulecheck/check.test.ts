import { loadTable } from "../../src/loader/load.js";
import { PLAIN } from "../../src/traces/paint.js";
import { checkRules } from "../../src/rulecheck/check.js";
import { renderCheck } from "../../src/rulecheck/render.js";
import { loadZ3Sessions } from "../../src/solver/z3.js";
import { verifySource } from "../support/verify.js";
import { edited, extending, tableOf } from "./tables.js";

const check = async (table, options) =>
  checkRules(typeof table === "string" ? tableOf(table) : table, await loadZ3Sessions(), options);

const verdictOf = ({ rules }, name: string) =>
  rules.filter((rule) => rule.name === name).map(({ verdict }) => verdict);

test("a rule is tested only if a program that verified used it", async () => {
  const result = await check(loadTable("igps").program, { families: ["contest"], programs: 6 });
  expect(result).toMatchObject({
    status: "passed",
    counterexamples: [],
    bounds: { programs: 6, families: ["contest"] },
  });
  expect(result.bounds.verified).toBeGreaterThan(1);
  expect(result.bounds.refused).toBeGreaterThan(1);
  expect(verdictOf(result, "iGPS-ALLOC")).toEqual(["tested"]);
  expect(verdictOf(result, "iGPS-SW-WRITE")).toEqual(["unchecked"]);
  expect(JSON.parse(JSON.stringify(result))).toEqual(result);
  const text = renderCheck(result, PLAIN);
  expect(text).toMatch(/^not checked +iGPS-SW-WRITE +no verified program used it/m);
  expect(text).toMatch(/^igps, against the model `release_acquire`: nothing refuted \(\d+ proved, /m);
});

test("a case that no program reaches is not tested by its namesakes", async () => {
  const unused =
    "resource never(l: ref<int>);\nextend rule HT-READ on read(l: ref<int>) -> int { holds never(l); returns 0; }";
  const result = await check(extending("base", unused), {
    families: ["sharing"],
    programs: 2,
    rules: ["HT-READ"],
  });
  expect(verdictOf(result, "HT-READ")).toEqual(["proved", "proved", "unchecked"]);
});

test("a counterexample is shrunk, still verifies, and is laid on the one change that it needs", async () => {
  const text = extending(
    "igps",
    edited("igps", "iGPS-READ", ["fresh s: State;", "fresh s: State; advance S;"]),
    edited("igps", "PROTOCOL-READ-KNOWLEDGE", [/\{\n[^]*/, "{ }"]),
  );
  const whole = await check(text, { families: ["contest"], programs: 4, shrinks: 0 });
  const result = await check(text, { families: ["contest"], programs: 4 });
  const [found] = result.counterexamples;
  if (found?.kind !== "program") throw new Error("no program refutes it");
  expect(found.rules).toEqual(["PROTOCOL-READ-KNOWLEDGE"]);
  expect(verdictOf(result, "iGPS-READ")).not.toEqual(["refuted"]);
  expect(found.text.length).toBeLessThan(whole.counterexamples[0]!["text"].length);
  expect((await verifySource(found.text, { files: { "mine.rules": text } })).status).toBe("verified");
  expect(found.failure.execution?.steps.at(-1)).toMatchObject({ kind: "failure" });
  expect(renderCheck(result, PLAIN)).toMatch(
    /counterexample to PROTOCOL-READ-KNOWLEDGE\n {2}This program verifies:/,
  );
});

test("a wrong rule gets both a state and a program", async () => {
  const text = extending("base", edited("base", "PC-POINTS-TO", ["old(written(l, cut(l)))", "v"]));
  const result = await check(text, {
    rules: ["PC-POINTS-TO"],
    families: ["sharing"],
    programs: 30,
    shrinks: 0,
  });
  expect(result.counterexamples.map(({ kind, rules }) => [kind, ...rules])).toEqual([
    ["step", "PC-POINTS-TO"],
    ["program", "PC-POINTS-TO"],
  ]);
  expect(renderCheck(result, PLAIN)).toMatch(/It does not hold here:\n[^]*the crash keeps: /);
});

test("running out of time is not passing", async () => {
  const result = await check(loadTable("core").program, { maxSeconds: -1 });
  expect(result.status).toBe("unknown");
  expect(renderCheck(result, PLAIN)).toContain("the time ran out");
});

test("a table with none of the usual words has nothing checked", async () => {
  const result = await check("model persistent;\nbuiltin rule HT-BIND;\nrule MINE on fence() { }", {});
  expect(result).toMatchObject({ status: "passed", bounds: { programs: 0, families: [] } });
  expect(verdictOf(result, "HT-BIND")).toEqual(["unchecked"]);
});
