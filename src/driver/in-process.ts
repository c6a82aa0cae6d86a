import { loadZ3Sessions } from "../solver/z3.js";
import type { Executor } from "./executor.js";
import { runTask } from "./tasks.js";

/** Runs tasks in the calling thread: there is no time-out, and a fault is thrown with its stack. */
export const IN_PROCESS: Executor = {
  async run(name, program, input) {
    const value = await runTask({ solver: loadZ3Sessions, onQuery: () => {} }, name, program, input);
    return { kind: "done", value };
  },
  warmUp: () => Promise.resolve(),
  close: () => {},
};
