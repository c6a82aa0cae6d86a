import { symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import { expandPaths, inOrder, takeShard } from "../../src/driver/paths.js";
import { exitCode } from "../../src/driver/results.js";
import { scratch } from "../support/cli.js";

test("a folder gives its programs in order, once each, without hidden ones", () => {
  const names = [
    "b.spr",
    "a/z.spr",
    "a/notes.txt",
    ".#b.spr",
    ".git/x.spr",
    "node_modules/p/x.spr",
    "c.spr/d.SPR",
  ];
  const folder = scratch(Object.fromEntries(names.map((name) => [name, ""])));
  symlinkSync(folder, join(folder, "a", "loop"));
  expect(expandPaths([folder]).map(({ path }) => relative(folder, path))).toEqual([
    "a/z.spr",
    "b.spr",
    "c.spr/d.SPR",
  ]);
});

test("shards share out every file once", () => {
  const targets = [..."abcdefg"].map((path) => ({ path }));
  const shards = [1, 2, 3].map((index) =>
    takeShard(targets, { index, count: 3 })
      .map(({ path }) => path)
      .join(""),
  );
  expect(shards).toEqual(["adg", "be", "cf"]);
});

test("results come in the order of the items, with no more than the width at work", async () => {
  let [running, most] = [0, 0];
  const results = [];
  const work = async (delay: number) => {
    most = Math.max(most, ++running);
    await new Promise((resolve) => setTimeout(resolve, delay));
    running--;
    return delay;
  };
  for await (const result of inOrder([30, 1, 2, 20, 3], 2, work)) results.push(result);
  expect([results, most]).toEqual([[30, 1, 2, 20, 3], 2]);
});

test("the exit code is the first of 70, 2, 1, 3 and 0 that occurs", () => {
  const statuses = ["fault", "invalid", "failed", "unknown", "verified"] as const;
  expect(statuses.map((_, i) => exitCode(statuses.slice(i).toReversed()))).toEqual([70, 2, 1, 3, 0]);
});
