import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { preparedFile, preparedName, usePreparedFolder } from "../../src/loader/prepared-store.js";
import { packageRoot } from "../../src/source/package-root.js";
import { scratch } from "../support/cli.js";
import { errorsOf, verifyPath, verifySource } from "../support/verify.js";

afterEach(() => usePreparedFolder(undefined));

test("a packaged proof is trusted only as the build saw it", async () => {
  const name = "ghost/token.spr";
  const text = readFileSync(join(packageRoot(), "proofs", name), "utf8");
  const provedAfterBuilding = async (built: string) => {
    const folder = join(scratch({}), "prepared");
    mkdirSync(folder);
    writeFileSync(join(folder, preparedName(`std/${name}`)), preparedFile(built, "null"));
    usePreparedFolder(folder);
    return (await verifySource(`import "std/${name}";`)).units.map((unit) => unit.name);
  };
  expect(await provedAfterBuilding(text)).toEqual([]);
  expect(await provedAfterBuilding(`${text}// edited since`)).toContain("new_token");
});

test("a program does not escape its proof by the name of a rule table", async () => {
  const folder = scratch({ "a.rules": "main { assert false; }" });
  expect(errorsOf(await verifyPath(join(folder, "a.rules")))).toEqual(["1:import.table"]);
  const files = { "lib.rules": "lemma wrong() ensures false {}" };
  expect(errorsOf(await verifySource('import "lib.rules/.";', { files }))).toEqual(["1:import.table"]);
});
