import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { scratch, spirea } from "../support/cli.js";
import { BAD, BROKEN, CLIENT, EADR, GOOD, LIBRARY, SLOW } from "../support/programs.js";

const cwd = scratch({
  "good.spr": GOOD,
  "bad.spr": BAD,
  "broken.spr": BROKEN,
  "slow.spr": SLOW,
  "blank.spr": "// nothing yet\n",
  "eadr.spr": `logic "eadr.rules";\n${BAD}`,
  "eadr.rules": EADR,
  "suite/lib.spr": LIBRARY,
  "suite/sub/client.spr": CLIENT.replace("lib.spr", "../lib.spr"),
  "empty/notes.txt": "",
  "-1": GOOD,
});

const verify = (...args: string[]) => spirea(["verify", ...args], { cwd });

function json(...args: string[]) {
  const { status, stdout, stderr } = verify("--json", ...args);
  expect(stderr).toBe("");
  return { status, ...JSON.parse(stdout) };
}

test("says what verified, and what a verdict rests on", () => {
  expect(verify("good.spr", "blank.spr", "eadr.spr", "--", "-1")).toEqual({
    status: 0,
    stderr: "",
    stdout: `good.spr: verified (1 declaration)
blank.spr: verified
  note: there is nothing to prove in this file
eadr.spr: verified (1 declaration)
  note: this verdict rests on the rule table "eadr.rules", which is trusted and not part of spirea
-1: verified (1 declaration)
4 files: 4 verified
`,
  });
});

test("shows a failure with its source line and a failing run, and writes the report", () => {
  const { status, stdout } = verify("bad.spr", "--report", "out/page.html");
  expect(status).toBe(1);
  expect(stdout).toMatch(/^error\[\S+\]: .*\n {2}--> bad\.spr:13:\d+\n/);
  expect(stdout).toContain("13 |     assert !data == 37;");
  expect(stdout).toContain("the program is wrong");
  expect(stdout).not.toContain("\x1b");
  expect(readFileSync(join(cwd, "out/page.html"), "utf8")).toMatch(/^<!doctype html>[^]*bad\.spr/i);
});

test("JSON has the files in the order given, with the same content under --jobs", () => {
  const paths = ["suite", "bad.spr", "missing.spr", "empty", "broken.spr", "eadr.spr"];
  const document = json(...paths);
  expect(document).toMatchObject({
    status: 2,
    version: 1,
    files: [
      { path: "suite/lib.spr", status: "verified", diagnostics: [] },
      {
        path: "suite/sub/client.spr",
        status: "verified",
        declarations: [{ name: "set" }, { name: "twice" }],
      },
      { status: "failed", diagnostics: [{ severity: "error", line: 13, endLine: 13, execution: {} }] },
      { status: "invalid", diagnostics: [{ code: "file.missing" }] },
      { status: "invalid", diagnostics: [{ code: "file.none" }] },
      { status: "invalid", diagnostics: [{ line: 2 }] },
      { status: "verified", logic: { name: "eadr.rules", custom: true } },
    ],
  });
  expect(json("--jobs", "2", ...paths)).toEqual(document);
});

test("--no-explore leaves out the run, and --shard the other files", () => {
  const { status, files } = json("--no-explore", "--shard", "2/2", "broken.spr", "bad.spr", "slow.spr");
  expect([status, files.length]).toEqual([1, 1]);
  expect(files[0].diagnostics[0]).not.toHaveProperty("execution");
});

test("a time-out exits with 3", () => {
  const { status, stdout } = verify("--timeout", "0.5", "--format", "short", "slow.spr");
  expect(stdout).toMatch(/^slow\.spr:4:\d+: error\[limit\.time\]: .*`pigeons`\nslow\.spr: unknown/);
  expect(status).toBe(3);
});

test("--disable-rule makes a proof fail and name the rule", () => {
  const { status, files } = json("--no-explore", "--disable-rule", "HT-FLUSH", "good.spr");
  expect(status).toBe(1);
  expect(files[0].diagnostics[0]).toMatchObject({ line: 6, rule: "HT-FLUSH" });
});

test("--disable-rule refuses a name that is unknown or derived", () => {
  const folder = scratch({
    "a.spr": 'logic "my.rules";\nmain {}',
    "my.rules": 'extends "base";\nderived rule MINE(n: int): n > 1 |- n > 0;',
  });
  const { status, stdout } = spirea(
    ["verify", "--disable-rule", "flush", "--disable-rule", "MINE", "a.spr"],
    { cwd: folder },
  );
  expect(status).toBe(2);
  expect(stdout).toMatch(
    /no rule `flush`[^]*HT-FLUSH[^]*`MINE` cannot be disabled: it follows from the definitions/,
  );
});

test("--emit-smt writes scripts that stand alone, and --stats counts them", () => {
  const { files } = json("--stats", "--no-explore", "--emit-smt", "smt", "bad.spr", "good.spr");
  const names = readdirSync(join(cwd, "smt"));
  expect(names).toHaveLength(files[0].stats.obligations + files[1].stats.obligations);
  const answers = names.map((name) => spawnSync("z3", [join(cwd, "smt", name)], { encoding: "utf8" }).stdout);
  const outcomes = names.map(
    (name) => /outcome: (\w+)/.exec(readFileSync(join(cwd, "smt", name), "utf8"))[1],
  );
  expect(outcomes).toContain("failed");
  expect(answers).toEqual(outcomes.map((outcome) => (outcome === "proved" ? "unsat\n" : "sat\n")));
});

test("SARIF places each result", () => {
  const { status, stdout } = verify("--format", "sarif", "--no-explore", "bad.spr", "good.spr");
  const { version, runs } = JSON.parse(stdout);
  expect([status, version]).toEqual([1, "2.1.0"]);
  const location = { physicalLocation: { artifactLocation: { uri: "bad.spr" }, region: { startLine: 13 } } };
  expect(runs[0].results).toMatchObject([
    { level: "error", ruleId: runs[0].tool.driver.rules[0].id, locations: [location] },
  ]);
});

test("colour can be forced, and NO_COLOR wins", () => {
  const run = (env) => spirea(["verify", "broken.spr"], { cwd, env }).stdout;
  expect(run({ FORCE_COLOR: "1", NO_COLOR: undefined })).toContain("\x1b[31m");
  expect(run({ FORCE_COLOR: "1", NO_COLOR: "1" })).not.toContain("\x1b");
});
