import { once } from "node:events";
import { existsSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch, spirea, startSpirea } from "../support/cli.js";
import { CLIENT, LIBRARY } from "../support/programs.js";

/** Leaves the file `threaded` behind if the command starts a thread, which is where Z3 is loaded. */
const SPY = `process.on("worker", () => require("node:fs").writeFileSync("threaded", ""));`;

function project() {
  const cwd = scratch({ "lib.spr": LIBRARY, "client.spr": CLIENT, "spy.cjs": SPY });
  const options = { cwd, env: { SPIREA_CACHE_DIR: join(cwd, "cache"), NODE_OPTIONS: "--require ./spy.cjs" } };
  const verify = (...flags: string[]) => {
    rmSync(join(cwd, "threaded"), { force: true });
    const { stdout } = spirea(
      ["verify", "--json", "--stats", "--no-explore", ...flags, "client.spr"],
      options,
    );
    const [{ status, stats }] = JSON.parse(stdout).files;
    return { status, cached: stats.cached, solver: existsSync(join(cwd, "threaded")) };
  };
  return { cwd, options, verify, write: (name, text) => writeFileSync(join(cwd, name), text) };
}

test("a hit needs no solver, and a change to an import is noticed", () => {
  const { verify, write } = project();
  expect(verify()).toEqual({ status: "verified", cached: 0, solver: true });
  expect(verify()).toEqual({ status: "verified", cached: 2, solver: false });
  write("lib.spr", `// moved\n${LIBRARY}`);
  expect(verify()).toEqual({ status: "verified", cached: 2, solver: false });
  write("lib.spr", LIBRARY.replace("x := new", "x := 0"));
  expect(verify()).toEqual({ status: "failed", cached: 1, solver: true });
  expect(verify("--no-cache")).toEqual({ status: "failed", cached: 0, solver: true });
});

test("runs can share a cache at once, and a damaged one is ignored", async () => {
  const { cwd, options, verify, write } = project();
  const runs = [1, 2, 3].map(() =>
    once(startSpirea(["verify", "--no-explore", "client.spr"], options), "exit"),
  );
  expect((await Promise.all(runs)).map(([code]) => code)).toEqual([0, 0, 0]);
  expect(verify().cached).toBe(2);
  for (const name of readdirSync(join(cwd, "cache"))) write(`cache/${name}`, "{\0");
  expect(verify()).toMatchObject({ status: "verified", cached: 0 });
});
