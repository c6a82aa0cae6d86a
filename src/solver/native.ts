import { spawn, spawnSync, type ChildProcessByStdio } from "node:child_process";
import type { Readable, Writable } from "node:stream";
import type { SolverBackend } from "./backend.js";

export interface NativeSolver {
  command: string;
  dialect: SolverBackend["dialect"];
  /** The first line of what `--version` prints. */
  version: string;
}

/** cvc5 takes its budget for a query at start-up, in steps of its own. */
const CVC5_STEPS = 2_000_000;

const ARGUMENTS = {
  z3: ["-in", "-smt2"],
  cvc5: ["--lang=smt2", "--incremental", "--produce-models", `--rlimit-per=${CVC5_STEPS}`],
};

/** The commands that make a running solver as good as new. */
export const RESTART = { z3: "(reset)", cvc5: "(reset)\n(set-logic ALL)" };

const END = "spirea: end of answer";
const END_LINE = new RegExp(`^"?${END}"?\\r?\\n`, "m");

/** Finds out which solver `command` is, or says why it is none. */
export function identifySolver(command: string): NativeSolver | { problem: string } {
  const { error, stdout } = spawnSync(command, ["--version"], { encoding: "utf8", timeout: 10_000 });
  if (error) {
    const { code } = error as NodeJS.ErrnoException;
    return { problem: code === "ENOENT" ? "there is no such program" : `it cannot be run (${code})` };
  }
  const version = stdout.split("\n")[0]?.trim() ?? "";
  if (/^Z3 version/.test(version)) return { command, dialect: "z3", version };
  if (/\bcvc5\b/.test(version)) return { command, dialect: "cvc5", version };
  return { problem: "it is neither z3 nor cvc5" };
}

const running = new Set<SolverProcess>();

/** A solver that is deep in a query would not notice that its input has closed. */
function killAll(): void {
  for (const solver of running) solver.kill();
}

/** A solver in a process of its own. Once it has died, every answer is an error line. */
export class SolverProcess {
  private readonly child: ChildProcessByStdio<Writable, Readable, null>;
  private output = "";
  private dead = false;
  private answer?: (output: string) => void;

  constructor(solver: NativeSolver) {
    this.child = spawn(solver.command, ARGUMENTS[solver.dialect], { stdio: ["pipe", "pipe", "ignore"] });
    this.child.stdout.setEncoding("utf8").on("data", (text: string) => {
      this.output += text;
      this.settle();
    });
    const die = (): void => {
      this.dead = true;
      this.settle();
    };
    this.child.on("error", die).on("close", die);
    // A broken pipe is followed by `close`.
    this.child.stdin.on("error", () => {});
    if (running.size === 0) process.on("exit", killAll);
    running.add(this);
  }

  run(commands: string): Promise<string> {
    return new Promise((resolve) => {
      this.answer = resolve;
      if (this.dead) this.settle();
      else this.child.stdin.write(`${commands}\n(echo "${END}")\n`);
    });
  }

  kill(): void {
    running.delete(this);
    if (running.size === 0) process.off("exit", killAll);
    this.child.kill("SIGKILL");
  }

  private settle(): void {
    const end = END_LINE.exec(this.output);
    if (!this.answer || (!end && !this.dead)) return;
    this.answer(end ? this.output.slice(0, end.index) : `${this.output}(error "the solver has stopped")\n`);
    this.output = "";
    this.answer = undefined;
  }
}
