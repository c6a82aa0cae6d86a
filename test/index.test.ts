import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { ROOT, builtCli, scratch, spawnOptions } from "./support/cli.js";
import { BAD, CLIENT, GOOD, LIBRARY } from "./support/programs.js";

const folder = scratch({ "good.spr": GOOD, "lib.spr": LIBRARY });

beforeAll(() => void builtCli());

test("verify() works inside jest, on a file or a text", async () => {
  const { verify } = await import("../dist/index.cjs");
  const cache = scratch();
  const failed = await verify(join(folder, "good.spr"), { source: BAD, cache });
  expect(failed).toMatchObject({ status: "failed", diagnostics: [{ line: 13, blame: "program" }] });
  expect(failed.text).toContain("13 |     assert !data == 37;");
  expect((await verify(join(folder, "unsaved.spr"), { source: CLIENT, cache })).status).toBe("verified");
  expect((await verify(join(folder, "missing.spr"), { cache })).status).toBe("invalid");
  await expect(verify("a.spr", { timeout: -1 })).rejects.toThrow("above 0");
});

test("verify() can be imported by an ES module, and lets the process end", () => {
  const script = 'import { verify } from "spirea"; console.log((await verify(process.argv[1])).status);';
  const args = ["--input-type=module", "-e", script, join(folder, "good.spr")];
  const run = spawnSync(process.execPath, args, {
    ...spawnOptions({ cwd: ROOT }),
    encoding: "utf8",
    timeout: 100_000,
  });
  expect([run.status, run.stdout, run.stderr]).toEqual([0, "verified\n", ""]);
});
