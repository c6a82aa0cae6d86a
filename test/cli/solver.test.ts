import { spawnSync } from "node:child_process";
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { scratch, spirea } from "../support/cli.js";
import { BAD, GOOD } from "../support/programs.js";

const cwd = scratch({ "good.spr": GOOD, "bad.spr": BAD });

test.each(["z3", "cvc5"])("a native %s gives the same verdicts", (solver) => {
  const { stdout } = spirea(["verify", "--json", "--no-explore", "--solver", solver, "bad.spr", "good.spr"], {
    cwd,
  });
  expect(JSON.parse(stdout).files).toMatchObject([
    { status: "failed", diagnostics: [{ line: 13 }] },
    { status: "verified" },
  ]);
});

/** Runs a stand-in for z3 that does `action` in place of each `(check-sat)`. */
function withSolverThat(action: string) {
  const script = `#!/bin/sh
[ "$1" = --version ] && { echo "Z3 version 0"; exit; }
echo $$ > "$0.pid"
while read -r line; do
  case "$line" in
    *"(check-sat)"*) ${action} ;;
    "(echo "*) echo "spirea: end of answer" ;;
  esac
done
`;
  const solver = join(scratch({ solver: script }), "solver");
  chmodSync(solver, 0o755);
  const { status, stdout } = spirea(["verify", "--timeout", "1", "--solver", solver, "good.spr"], { cwd });
  return { status, stdout, pid: Number(readFileSync(`${solver}.pid`, "utf8")) };
}

test.each([
  ["dies after its answer", "echo unsat; exit", 70],
  ["prints an error before its answer", "echo '(error \"no\")'; echo unsat", 70],
  ["says nothing", ":", 70],
  ["gives up", "echo unknown", 3],
])("a solver that %s proves nothing", (_, action, status) => {
  expect(withSolverThat(action).status).toBe(status);
});

test("a solver that hangs is timed out and killed", () => {
  const { status, pid } = withSolverThat("exec sleep 100");
  expect(status).toBe(3);
  // It is gone, or dead and waiting to be reaped.
  expect(spawnSync("ps", ["-o", "stat=", "-p", String(pid)], { encoding: "utf8" }).stdout).toMatch(
    /^\s*($|Z)/,
  );
});
