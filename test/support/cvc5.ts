import { spawnSync } from "node:child_process";
import type { Obligation } from "../../src/verifier/results.js";

const STEPS = 50_000;

/** By script, since a library's obligations recur. */
const answers = new Map<string, string>();

/** What cvc5 answers to each obligation's script: `unsat`, `sat` or `unknown`. Anything else is thrown. */
export function secondOpinions(obligations: Obligation[]): string[] {
  const fresh = [...new Set(obligations.map(({ smt }) => smt))].filter((script) => !answers.has(script));
  const { stdout, stderr, error } = spawnSync("cvc5", ["--lang=smt2", "--quiet", `--rlimit-per=${STEPS}`], {
    input: fresh.join("(reset)\n"),
    encoding: "utf8",
  });
  if (error) throw error;
  const lines = stdout.split("\n").filter(Boolean);
  if (lines.length !== fresh.length || lines.some((line) => !/^(unsat|sat|unknown)$/.test(line))) {
    throw new Error(`cvc5 did not answer each script: ${stdout}${stderr}`);
  }
  fresh.forEach((script, i) => answers.set(script, lines[i]));
  return obligations.map(({ smt }) => answers.get(smt));
}
