import { parentPort, workerData } from "node:worker_threads";
import type { LoadOptions, SolverSession } from "../solver/z3.js";
import type { Program } from "../typed/program.js";
import { Board, type Reply, type Request, type WorkerSetup } from "./channel.js";
import { interruptionBy } from "./executor.js";
import { runTask, type TaskContext, type TaskInput, type TaskName } from "./tasks.js";

/** The main function of a worker thread. */
export function serveTasks(): void {
  const setup = workerData as WorkerSetup;
  const board = new Board(setup.board);
  let program: Program;

  async function loadSolver(z3?: LoadOptions): Promise<() => SolverSession> {
    const { solver: line, ownsProcess: tuneV8 } = setup;
    if (line === undefined) return (await import("../solver/z3.js")).loadZ3Sessions({ tuneV8, ...z3 });
    const { openRemoteSession } = await import("../solver/bridge.js");
    return () => openRemoteSession(line);
  }

  const context: TaskContext = {
    solver: loadSolver,
    onQuery(span): void {
      if (board.cancelled) throw new Error("cancelled");
      if (span) board.mark(program, span);
    },
  };

  async function answer(request: Request): Promise<Reply> {
    try {
      if (request.kind === "warm") {
        await loadSolver(request.z3);
        return { kind: "done", value: undefined };
      }
      program = request.program ?? program;
      const value = await runTask(context, request.name, program, request.input as TaskInput<TaskName>);
      return { kind: "done", value };
    } catch (error) {
      return board.cancelled ? { kind: "cancelled" } : interruptionBy(error);
    }
  }

  parentPort?.on("message", (request: Request) => {
    void answer(request).then((reply) => {
      board.working = false;
      parentPort?.postMessage(reply);
    });
  });
}
