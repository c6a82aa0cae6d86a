import { readFileSync, readdirSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cacheKey } from "../../src/cache/digest.js";
import { FileCache } from "../../src/cache/file-cache.js";
import { DiskStore } from "../../src/cache/store.js";
import { loadProgram } from "../../src/loader/load.js";
import { scratch } from "../support/cli.js";

const [KEY, OTHER] = [cacheKey("one"), cacheKey("other")];

test("an entry outlives its store", () => {
  const folder = join(scratch(), "not", "yet");
  new DiskStore(folder).set(KEY, "text");
  expect(new DiskStore(folder).get(KEY)).toBe("text");
  expect(new DiskStore(folder).get(OTHER)).toBeUndefined();
});

test("an entry that is cut short, altered or misplaced is a miss", () => {
  const folder = scratch();
  const store = new DiskStore(folder);
  store.set(KEY, '{"status":"failed"}');
  const whole = readFileSync(join(folder, KEY), "utf8");
  writeFileSync(join(folder, OTHER), whole);
  expect(store.get(OTHER)).toBeUndefined();
  for (const damaged of [
    whole.replace("failed", "verified"),
    ...[...whole].map((_, i) => whole.slice(0, i)),
  ]) {
    writeFileSync(join(folder, KEY), damaged);
    expect(store.get(KEY)).toBeUndefined();
  }
});

test("a folder that cannot be made is a cache that never hits", () => {
  const store = new DiskStore(join(scratch({ file: "" }), "file", "cache"));
  store.set(KEY, "text");
  expect(store.get(KEY)).toBeUndefined();
});

test("pruning drops old entries and the leavings of a killed run, and nothing else", () => {
  const old = [OTHER, `${OTHER}.0a1b.tmp`, "notes.txt"];
  const folder = scratch(Object.fromEntries(old.map((name) => [name, "x"])));
  for (const name of old) utimesSync(join(folder, name), 1, 1);
  new DiskStore(folder).set(KEY, "text");
  expect(readdirSync(folder).sort()).toEqual([KEY, "notes.txt", "spirea-last-pruned"].sort());
});

test("a text that is saved during a proof does not inherit its verdict", () => {
  const path = join(scratch({ "a.spr": "main {}" }), "a.spr");
  const cache = new FileCache(new DiskStore(scratch()), path, []);
  const { dependencies } = loadProgram(path);
  writeFileSync(path, "main { assert false; }");
  cache.set({ dependencies });
  expect(cache.get()).toBe("changed");
  writeFileSync(path, "main {}");
  expect(cache.get()).toEqual({ dependencies });
});
