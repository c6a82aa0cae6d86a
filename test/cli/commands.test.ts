import { readFileSync } from "node:fs";
import { join } from "node:path";
import { scratch, spirea } from "../support/cli.js";
import { BAD, EADR, GOOD } from "../support/programs.js";

const cwd = scratch({
  "good.spr": GOOD,
  "bad.spr": BAD,
  "large.spr": "global __proto__: ref<int> = 0;\nmain { __proto__ := 123456789012345678901234567890; }",
  "eadr.rules": EADR,
  "bad.rules": 'extends "base";\nrule X on write( {',
});

const run = (...args: string[]) => spirea(args, { cwd });

test("explore gives the states, or a failing run", () => {
  const { status, stdout } = run("explore", "--json", "good.spr", "bad.spr", "large.spr");
  const [good, bad] = JSON.parse(stdout).files;
  expect(status).toBe(1);
  expect(good).toMatchObject({ status: "safe", finalStates: [{ data: 37, flag: 1 }] });
  expect(good.crashStates).toHaveLength(3);
  expect(bad).toMatchObject({ status: "unsafe", diagnostics: [{ line: 13, execution: {} }] });
  expect(stdout).toContain('"__proto__": 123456789012345678901234567890\n');
});

test("explore says unknown at a bound", () => {
  expect(run("explore", "--max-states", "2", "--no-reduce", "good.spr")).toMatchObject({
    status: 3,
    stdout: expect.stringContaining("good.spr: unknown"),
  });
});

test("rules prints a rule with its comment, from any table", () => {
  const { status, stdout } = run("rules", "HT-STORE", "--logic", "eadr.rules");
  expect([status, stdout]).toEqual([0, `// eadr.rules:4:1\n${EADR.slice(EADR.indexOf("//"))}`]);
  const names = JSON.parse(run("rules", "--json").stdout).rules.map(({ name }) => name);
  expect(names).toEqual(expect.arrayContaining(["HT-FRAME", "HT-FLUSH", "PC-POINTS-TO"]));
  expect(run("rules", "--logic", "bad.rules")).toMatchObject({
    status: 2,
    stdout: expect.stringContaining("bad.rules:2:"),
  });
});

test("state shows a flush waiting for its fence", () => {
  const before = run("state", "good.spr:7");
  expect(before).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^before good\.spr:7:3, in `main`\n/),
  });
  expect(before.stdout).toMatch(/waiting for a fence:\n {2}.*data/);
  const { state } = JSON.parse(run("state", "--json", "good.spr:8").stdout);
  expect(state).toMatchObject({ line: 8, awaitingFence: [], flushed: [expect.stringContaining("data")] });
  expect(run("state", "good.spr:3")).toMatchObject({
    status: 2,
    stdout: expect.stringContaining("state.none"),
  });
});

test("advise shows a repair, and --write applies it", () => {
  const folder = scratch({ "a.spr": BAD });
  const shown = spirea(["advise", "a.spr"], { cwd: folder });
  expect(shown).toMatchObject({ status: 1, stdout: expect.stringContaining("\n+  fence;\n") });
  expect(readFileSync(join(folder, "a.spr"), "utf8")).toBe(BAD);
  const { status, stdout } = spirea(["advise", "--json", "--write", "a.spr", "a.spr"], { cwd: folder });
  expect([status, JSON.parse(stdout).files]).toMatchObject([
    0,
    [
      { status: "repairable", written: true, changes: [{ action: "insert", statement: "fence" }] },
      { status: "minimal", written: false },
    ],
  ]);
});

test("advise --only repairs writes no removal", () => {
  const spare = BAD.replace(/main\s*\{/, "$& fence;");
  const folder = scratch({ "a.spr": spare });
  const { status, stdout } = spirea(["advise", "--json", "--write", "--only", "repairs", "a.spr"], {
    cwd: folder,
  });
  const [file] = JSON.parse(stdout).files;
  expect([status, file.repairs.changes.length, file.removals.changes]).toEqual([0, 1, []]);
  expect(readFileSync(join(folder, "a.spr"), "utf8")).toMatch(/main\s*\{ fence;/);
});

test("rules check passes a packaged rule, and refutes a wrong one", () => {
  const check = (...args: string[]) =>
    run("rules", "check", ...args, "--rule", "HT-STORE", "--programs", "0");
  const { status, stdout } = check("base", "--json");
  expect([status, JSON.parse(stdout)]).toMatchObject([
    0,
    { status: "passed", rules: [{ name: "HT-STORE", verdict: "proved" }] },
  ]);
  expect(check("eadr.rules")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("refuted"),
  });
});
