import type { Span } from "../diagnostics/diagnostic.js";
import type { SolverLine } from "../solver/bridge.js";
import type { NativeSolver } from "../solver/native.js";
import type { Program } from "../typed/program.js";
import type { Outcome } from "./executor.js";
import type { TaskName } from "./tasks.js";

export interface ThreadOptions {
  /** Absent for the built-in solver. */
  solver?: NativeSolver;
  /** False within another program, whose V8 flags are not ours to set. */
  ownsProcess?: boolean;
}

export interface WorkerSetup {
  board: Int32Array;
  solver?: SolverLine;
  ownsProcess: boolean;
}

export type Z3Files = Partial<Record<"binary" | "code", ArrayBuffer>>;

/** `program` is left out while it is the same as before. */
export type Request =
  { kind: "warm"; z3: Z3Files } | { kind: "task"; name: TaskName; program?: Program; input: unknown };

export type Reply = Outcome<unknown> | { kind: "cancelled" };

const SPAN_FIELDS = ["start", "end", "line", "column", "endLine", "endColumn"] as const;
const CANCELLED = 0;
const WORKING = 1;
const FILE = 2;
const SPAN = 3;

/** Shared memory, by which the main thread and a blocked worker still reach each other. */
export class Board {
  constructor(
    readonly cells: Int32Array = new Int32Array(new SharedArrayBuffer(4 * (SPAN + SPAN_FIELDS.length))),
  ) {}

  clear(): void {
    this.cells.fill(0);
  }

  get cancelled(): boolean {
    return Atomics.load(this.cells, CANCELLED) === 1;
  }

  cancel(): void {
    Atomics.store(this.cells, CANCELLED, 1);
  }

  /** False once the task has ended, though its reply may not have been read yet. */
  get working(): boolean {
    return Atomics.load(this.cells, WORKING) === 1;
  }

  set working(value: boolean) {
    Atomics.store(this.cells, WORKING, Number(value));
  }

  mark(program: Program, span: Span): void {
    this.cells[FILE] = program.files.findIndex((file) => file.path === span.file) + 1;
    SPAN_FIELDS.forEach((field, i) => (this.cells[SPAN + i] = span[field]));
  }

  place(program: Program): Span | undefined {
    const file = program.files[(this.cells[FILE] ?? 0) - 1]?.path;
    const fields = Object.fromEntries(SPAN_FIELDS.map((field, i) => [field, this.cells[SPAN + i]]));
    return file === undefined ? undefined : ({ file, ...fields } as Span);
  }
}
