import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch, startSpirea } from "../support/cli.js";
import { BAD, CLIENT, EADR, GOOD, LIBRARY, SLOW } from "../support/programs.js";
import { Rounds } from "../support/watch.js";

// One process serves all the tests, in order. The library and the table lie outside the watched folder.
const cwd = scratch({
  "src/a.spr": GOOD,
  "src/client.spr": CLIENT.replace("lib.spr", "../common/lib.spr"),
  "common/lib.spr": LIBRARY,
  "common/my.rules": EADR,
  "single.spr": `logic "common/my.rules";\n${BAD}`,
});
const at = (name: string) => join(cwd, name);
const write = (name: string, text: string) => writeFileSync(at(name), text);
let rounds: Rounds;

beforeAll(() => {
  rounds = new Rounds(
    startSpirea(["watch", "--no-cache", "--format", "short", "--stats", "src", "single.spr"], { cwd }),
  );
});
afterAll(() => void rounds.watcher.kill());

test("checks everything at the start", async () => {
  expect(await rounds.next()).toMatch(/^checking\.\.\.\n[^]*\nwatching 3 files: 3 verified\n$/);
});

test("a save checks only its own file, and gives a line for a problem matcher", async () => {
  write("src/a.spr", BAD);
  const output = await rounds.next(/a\.spr: failed/);
  expect(output).toMatch(/^src\/a\.spr:13:\d+: error\[\S+\]: /m);
  expect(output).not.toContain("client.spr");
});

test("a change to an import checks only the declarations affected, and repeats what is still wrong", async () => {
  write("common/lib.spr", LIBRARY.replace("x := new;", "x := 0; x := new;"));
  const output = await rounds.next(/2 declarations \(1 cached\)/);
  expect(output).toMatch(/^src\/a\.spr:13:.*\nsrc\/a\.spr: failed \(as before\)$/m);
});

test("a change to a rule table is noticed", async () => {
  write("common/my.rules", 'extends "base";');
  expect(await rounds.next(/single\.spr: failed/)).toContain("watching 3 files: 1 verified, 2 failed");
});

test("saves by rename are noticed, each time", async () => {
  for (const [text, status] of [
    [GOOD, "verified"],
    [BAD, "failed"],
    [GOOD, "verified"],
  ]) {
    write(".single.tmp", text);
    renameSync(at(".single.tmp"), at("single.spr"));
    expect(await rounds.next(/single\.spr: /)).toContain(`single.spr: ${status}`);
  }
});

test("new and deleted files are noticed", async () => {
  mkdirSync(at("src/new"));
  write("src/new/b.spr", GOOD);
  expect(await rounds.next(/new\/b\.spr: verified/)).toContain("watching 4 files");
  rmSync(at("src/new"), { recursive: true });
  expect(await rounds.next(/new\/b\.spr: removed/)).toContain("watching 3 files");
  rmSync(at("common/lib.spr"));
  expect(await rounds.next(/file\.missing/)).toContain("src/client.spr: invalid");
  write("common/lib.spr", LIBRARY);
  expect(await rounds.next(/client\.spr: verified/)).toContain("2 verified, 1 failed");
});

test("a burst of saves ends on the last", async () => {
  for (let i = 1; i <= 30; i++) {
    write("src/a.spr", "\n".repeat(i) + BAD);
    await new Promise((resolve) => setTimeout(resolve, i % 10));
  }
  expect(await rounds.next(/a\.spr:43:/)).toContain("2 verified, 1 failed");
});

test("a save in mid-check cancels the check", async () => {
  write("src/a.spr", SLOW);
  await new Promise((resolve) => setTimeout(resolve, 400));
  write("src/a.spr", GOOD);
  const output = await rounds.next(/3 verified/);
  expect(output.match(/^src\/a\.spr: .*/gm)).toEqual(["src/a.spr: verified (1 declaration)"]);
});
