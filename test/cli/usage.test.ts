import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, scratch, spirea } from "../support/cli.js";
import { GOOD } from "../support/programs.js";

const cwd = scratch({ "a.spr": GOOD });

test.each([
  ["", "name a command"],
  ["verfy a.spr", "verify"],
  ["verify", "at least one file"],
  ["verify --fast a.spr", "fast"],
  ["verify --timeout soon a.spr", "--timeout must be a number of seconds"],
  ["verify --jobs 0 a.spr", "--jobs must be a whole number"],
  ["verify --shard 3/2 a.spr", "--shard must be i/n"],
  ["verify --format xml a.spr", "not `xml`"],
  ["verify --solver ./none a.spr", "there is no such program"],
  ["verify --emit-smt a.spr/smt a.spr", "cannot write to `a.spr/smt`"],
  ["verify --report a.spr a.spr", "--report needs the name"],
  ["explore --model tso a.spr", "--model must be one of persistent"],
  ["state a.spr", "FILE:LINE"],
  ["rules check --logic igps", "logic"],
  ["rules HT-NONE", "no rule `HT-NONE`"],
])("spirea %s", (args, message) => {
  const { status, stdout, stderr } = spirea(args.split(" ").filter(Boolean), { cwd });
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(/^error\[\w+\.\w+\]: .*\n {2}= help: .*\n$/);
  expect(stderr).toContain(message);
});

test("with --json, a usage error is a document too", () => {
  const { status, stdout } = spirea(["verify", "--json", "--jobs", "many", "a.spr"], { cwd });
  expect([status, JSON.parse(stdout)]).toMatchObject([
    2,
    { version: 1, files: [], error: { code: "usage.invalid" } },
  ]);
});

test("--help and --version succeed", () => {
  expect(spirea(["--help"])).toMatchObject({ status: 0, stdout: expect.stringContaining("spirea verify") });
  expect(spirea(["--version"])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^\d+\.\d+\.\d+\n$/),
  });
});

test.each([
  ["verify", "command-line.md"],
  ["explore", "command-line.md"],
  ["watch", "command-line.md"],
  ["rules check", "command-line.md"],
  ["advise", "advise.md"],
  ["lsp", "editors.md"],
])("the manual has every flag of %s", (command, page) => {
  const flags = spirea([...command.split(" "), "--help"]).stdout.match(/(?<=^ {6})--(?!version)[a-z-]+/gm);
  const manual = readFileSync(join(ROOT, "docs", page), "utf8");
  expect(flags.filter((flag) => !manual.includes(flag))).toEqual([]);
});
