import type { Diagnostic, Span } from "../diagnostics/diagnostic.js";
import { addressLimit, describeLimit, limitRemedy } from "../source/address-space.js";
import type { Program } from "../typed/program.js";
import type { TaskInput, TaskName, TaskOutput } from "./tasks.js";

export interface Limits {
  /** In seconds. */
  timeout?: number;
  /** On an abort, the task's promise rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** Why a task gave no result. `place` is that of its last query. */
export type Interruption = { place?: Span } & (
  | { kind: "timeout"; seconds: number }
  | { kind: "exhausted"; resource: "memory" | "stack" }
  | { kind: "fault"; message: string }
);

export type Outcome<T> = { kind: "done"; value: T } | Interruption;

/** Runs the work that may take long: in worker threads, or in this thread for tests. */
export interface Executor {
  run<N extends TaskName>(
    name: N,
    program: Program,
    input: TaskInput<N>,
    limits: Limits,
  ): Promise<Outcome<TaskOutput<N>>>;
  /** Starts to load the solver, so that it is ready by the time that it is needed. */
  warmUp(): Promise<void>;
  close(): void;
}

const OUT_OF_MEMORY = /out of memory|\(OOM\)|could not allocate memory|allocation failed/i;

export function interruptionBy(error: unknown): Interruption {
  const { message = String(error), code } = (error ?? {}) as { message?: string; code?: string };
  if (
    code === "ERR_WORKER_OUT_OF_MEMORY" ||
    OUT_OF_MEMORY.test(message) ||
    (code === "ERR_WORKER_INIT_FAILED" && addressLimit() < Infinity)
  ) {
    return { kind: "exhausted", resource: "memory" };
  }
  if (message.includes("Maximum call stack size exceeded")) return { kind: "exhausted", resource: "stack" };
  const stack = process.env.SPIREA_DEBUG ? (error as Partial<Error> | undefined)?.stack : undefined;
  return { kind: "fault", message: stack ?? message };
}

/** `work` completes "while ...", as in "checking `push`". */
export function explainInterruption(
  why: Interruption,
  work: string,
  fallback: Span,
): { status: "unknown" | "fault"; diagnostics: Diagnostic[] } {
  const error = (code: string, message: string, help: string): Diagnostic[] => [
    { severity: "error", code, message, span: why.place ?? fallback, help: [help] },
  ];
  switch (why.kind) {
    case "timeout": {
      const message = `no answer after ${why.seconds} s, while ${work}`;
      const help = "this is neither a proof nor a refutation; `--timeout` allows more time";
      return { status: "unknown", diagnostics: error("limit.time", message, help) };
    }
    case "exhausted": {
      const confined = why.resource === "memory" && addressLimit() < Infinity;
      const message = `ran out of ${why.resource} while ${work}${confined ? `, under ${describeLimit()}` : ""}`;
      const help = `this is neither a proof nor a refutation; ${confined ? limitRemedy() : "try it in smaller parts"}`;
      return { status: "unknown", diagnostics: error(`limit.${why.resource}`, message, help) };
    }
    case "fault": {
      const help = "this is a fault of spirea or its solver, and says nothing about the program";
      return {
        status: "fault",
        diagnostics: error("tool.fault", `failed while ${work}: ${why.message}`, help),
      };
    }
  }
}
