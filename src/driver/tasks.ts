import type { Advice } from "../advise/advice.js";
import type { AdviseOptions } from "../advise/advise.js";
import type { Diagnostic, Span } from "../diagnostics/diagnostic.js";
import type { Entry } from "../diagnostics/entry.js";
import type { FileExploration, FileOptions } from "../linearizability/explore-file.js";
import type { CheckOptions, TableCheck } from "../rulecheck/results.js";
import type { SolverBackend } from "../solver/backend.js";
import type { SolverSession } from "../solver/z3.js";
import type { Program } from "../typed/program.js";
import type { UnitOptions, UnitResult } from "../verifier/results.js";
import { proposePrecondition, type Proposal } from "./proposal.js";

export interface TaskContext {
  /** Loads the solver. The result opens a fresh session. */
  solver(): Promise<() => SolverSession>;
  /** Records the place of a query, and throws if the task has been cancelled. */
  onQuery: (span?: Span) => void;
}

/** A diagnostic, with the start of a function from which a run may be sought that shows it. */
export interface Finding {
  diagnostic: Diagnostic;
  entry?: Entry;
}

type AdviceInput = Pick<AdviseOptions, "overlay" | "maxSeconds" | "only">;
type UnitInput = { unitId: string } & Omit<UnitOptions, "solver" | "onQuery">;

/** A session serves one piece of work, so that no answer depends on what the thread did before. */
function inSession<T>(open: () => SolverSession, work: (solver: SolverBackend) => T): T {
  const session = open();
  try {
    return work(session);
  } finally {
    session.close();
  }
}

/** Inputs and outputs cross threads, so they are plain data. Each task loads only the stage that it needs. */
const TASKS = {
  async unit(context: TaskContext, program: Program, { unitId, ...options }: UnitInput): Promise<UnitResult> {
    const { verifyUnit } = await import("../verifier/verify.js");
    return inSession(await context.solver(), (solver) =>
      verifyUnit(program, unitId, { ...options, solver, onQuery: context.onQuery }),
    );
  },

  async blame(_: TaskContext, program: Program, findings: Finding[]): Promise<Diagnostic[]> {
    return (await import("../explorer/blame/blame.js")).blame(program, findings);
  },

  async explore(_: TaskContext, program: Program, options: FileOptions): Promise<FileExploration> {
    return (await import("../linearizability/explore-file.js")).exploreFile(program, options);
  },

  propose(_: TaskContext, program: Program, __: undefined): Promise<Proposal> {
    return proposePrecondition(program);
  },

  async advise(context: TaskContext, { root }: Program, options: AdviceInput): Promise<Advice> {
    const { advise } = await import("./tools.js");
    return advise(root, { ...options, openSolver: await context.solver(), onCheck: context.onQuery });
  },

  async checkRules(context: TaskContext, table: Program, options: CheckOptions): Promise<TableCheck> {
    return (await import("./tools.js")).checkRules(table, await context.solver(), options);
  },
};

export type TaskName = keyof typeof TASKS;
export type TaskInput<N extends TaskName> = Parameters<(typeof TASKS)[N]>[2];
export type TaskOutput<N extends TaskName> = Awaited<ReturnType<(typeof TASKS)[N]>>;

export function runTask<N extends TaskName>(
  context: TaskContext,
  name: N,
  program: Program,
  input: TaskInput<N>,
): Promise<TaskOutput<N>> {
  const task = TASKS[name] as (...args: [TaskContext, Program, unknown]) => Promise<unknown>;
  return task(context, program, input) as Promise<TaskOutput<N>>;
}
