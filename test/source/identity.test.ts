import { copyFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { memoryStore } from "../../src/cache/store.js";
import { expandPaths } from "../../src/driver/paths.js";
import { identityOf } from "../../src/source/identity.js";
import { scratch } from "../support/cli.js";
import { verifyPath } from "../support/verify.js";

function folderWith(files, links) {
  const folder = scratch(files);
  for (const [name, target] of Object.entries<string>(links)) symlinkSync(target, join(folder, name));
  return (name) => `${folder}/${name}`;
}

test("every path to a file gives one identity, even before the file exists", () => {
  const at = folderWith(
    { "real/a.spr": "" },
    { linked: "real", "b.spr": "linked/a.spr", "c.spr": "linked/new/c.spr" },
  );
  for (const name of ["/real//a.spr", "linked/./a.spr", "b.spr"])
    expect(identityOf(at(name))).toBe(at("real/a.spr"));
  for (const name of ["linked/new/c.spr", "c.spr"]) expect(identityOf(at(name))).toBe(at("real/new/c.spr"));
});

test("a link to itself is a file that cannot be read", async () => {
  const at = folderWith({}, { "loop.spr": "loop.spr" });
  expect((await verifyPath(at("loop.spr"))).diagnostics).toMatchObject([{ code: "file.unreadable" }]);
});

test("`link/..` on the command line is what the shell takes it for", () => {
  const at = folderWith({ "a.spr": "", "deep/a.spr": "", "deep/er/b.spr": "" }, { link: "deep/er" });
  expect(expandPaths([at("link/../a.spr"), at("deep/../a.spr")])).toEqual([
    { path: at("deep/a.spr") },
    { path: at("deep/../a.spr") },
  ]);
});

test("the cache tells a link from a copy, in which one global becomes two", async () => {
  const at = folderWith(
    {
      "g.spr": "global x: ref<int> = 0;",
      "a.spr": 'import "g.spr"; fn set() { x := 1; }',
      "b.spr": 'import "h.spr"; fn get() -> int { !x }',
      "main.spr": 'import "a.spr"; import "b.spr"; main { set(); assert get() == 1; }',
    },
    { "h.spr": "g.spr" },
  );
  const stores = { fileStore: memoryStore(), unitStore: memoryStore() };
  const verdict = async () => (await verifyPath(at("main.spr"), stores)).status;
  expect(await verdict()).toBe("verified");
  rmSync(at("h.spr"));
  copyFileSync(at("g.spr"), at("h.spr"));
  expect(await verdict()).toBe("failed");
});
