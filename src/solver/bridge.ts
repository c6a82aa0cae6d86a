import { MessageChannel, receiveMessageOnPort, type MessagePort } from "node:worker_threads";
import type { SolverBackend } from "./backend.js";
import { RESTART, SolverProcess, type NativeSolver } from "./native.js";
import type { SolverSession } from "./z3.js";

/**
 * A worker's line to a native solver. The main thread owns the process, so that it can kill it
 * while the worker is blocked.
 */
export interface SolverLine {
  dialect: SolverBackend["dialect"];
  port: MessagePort;
  answered: Int32Array;
}

export function serveSolver(solver: NativeSolver): { line: SolverLine; stop: () => void } {
  const { port1, port2 } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(4));
  const child = new SolverProcess(solver);
  port1.on("message", (commands: string) => {
    void child.run(commands).then((output) => {
      port1.postMessage(output);
      Atomics.store(answered, 0, 1);
      Atomics.notify(answered, 0);
    });
  });
  const stop = (): void => {
    child.kill();
    port1.close();
  };
  return { line: { dialect: solver.dialect, port: port2, answered }, stop };
}

/** Blocks the calling thread during each query. A new session ends the one before it. */
export function openRemoteSession({ dialect, port, answered }: SolverLine): SolverSession {
  const run = (commands: string): string => {
    Atomics.store(answered, 0, 0);
    port.postMessage(commands);
    while (Atomics.load(answered, 0) === 0) Atomics.wait(answered, 0, 0);
    return receiveMessageOnPort(port)?.message as string;
  };
  const complaint = run(RESTART[dialect]).trim();
  if (complaint !== "") throw new Error(`the solver did not start: ${complaint}`);
  return { dialect, run, close: () => {} };
}
