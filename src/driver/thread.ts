import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { addressLimit } from "../source/address-space.js";
import { packageRoot } from "../source/package-root.js";
import { serveSolver } from "../solver/bridge.js";
import { readZ3Binary } from "../solver/z3-binary.js";
import { readMachineCode } from "../solver/z3-code.js";
import type { Program } from "../typed/program.js";
import {
  Board,
  type Reply,
  type Request,
  type ThreadOptions,
  type WorkerSetup,
  type Z3Files,
} from "./channel.js";
import { interruptionBy, type Limits } from "./executor.js";
import type { TaskName } from "./tasks.js";

/** A cancelled task gets this long to reach its next query, since a new thread must load Z3 again. */
const GRACE_MILLISECONDS = 300;
const LONGEST_TIMER = 2 ** 31 - 1;
const RESOURCE_LIMITS = { stackSizeMb: 64, maxOldGenerationSizeMb: 4096 };
/** V8 reserves far more for compiled JavaScript than we have. */
const CONFINED = { codeRangeSizeMb: 32 };
const NEEDS_SOLVER: readonly TaskName[] = ["unit", "advise", "checkRules"];

/** One worker thread with its solver. It takes one task at a time, and no more after an interruption. */
export class Thread {
  /** Once it is not `alive`: settles when its memory is free. */
  stopped?: Promise<unknown>;
  private readonly board = new Board();
  private readonly worker: Worker;
  private readonly stopSolver?: () => void;
  private readonly ownsProcess: boolean;
  private warming?: Promise<Reply>;
  private program?: Program;
  private settle?: (reply: Reply) => void;
  private ending?: Reply;

  constructor({ solver, ownsProcess = false }: ThreadOptions) {
    this.ownsProcess = ownsProcess;
    const served = solver && serveSolver(solver);
    this.stopSolver = served?.stop;
    this.worker = new Worker(join(packageRoot(), "dist", "worker.cjs"), {
      workerData: { board: this.board.cells, solver: served?.line, ownsProcess } satisfies WorkerSetup,
      transferList: served ? [served.line.port] : [],
      resourceLimits: { ...RESOURCE_LIMITS, ...(addressLimit() < Infinity && CONFINED) },
      // The host's flags, such as a test runner's loaders, are not meant for the bundle.
      execArgv: [],
    });
    this.worker.on("message", (reply: Reply) => {
      if (reply.kind === "done" || reply.kind === "cancelled") this.settle?.(reply);
      else this.end(reply);
    });
    this.worker.on("error", (error) => this.end(interruptionBy(error)));
    this.worker.on("messageerror", (error) => this.end(interruptionBy(error)));
    this.worker.on("exit", () => this.end({ kind: "fault", message: "the worker thread stopped" }));
  }

  get alive(): boolean {
    return this.ending === undefined;
  }

  warmUp(): void {
    // This thread reads Z3 while the worker is still starting.
    this.warming ??= this.send(() => ({
      kind: "warm",
      z3: this.stopSolver ? {} : this.readZ3(),
    }));
  }

  async run(name: TaskName, program: Program, input: unknown, { timeout, signal }: Limits): Promise<Reply> {
    // The time that the solver takes to load does not count against the task.
    if (NEEDS_SOLVER.includes(name)) this.warmUp();
    await this.warming;
    if (signal?.aborted) return { kind: "cancelled" };

    this.board.clear();
    this.board.working = true;
    const timers: NodeJS.Timeout[] = [];
    const endAfter = (milliseconds: number, reply: Reply): void => {
      const end = (): unknown => this.board.working && this.end(reply);
      timers.push(setTimeout(end, Math.min(milliseconds, LONGEST_TIMER)));
    };
    const cancel = (): void => {
      this.board.cancel();
      endAfter(GRACE_MILLISECONDS, { kind: "cancelled" });
    };
    signal?.addEventListener("abort", cancel);
    const pending = this.send(() => ({
      kind: "task",
      name,
      input,
      ...(program === this.program ? {} : { program }),
    }));
    this.program = program;
    if (timeout !== undefined) endAfter(timeout * 1000, { kind: "timeout", seconds: timeout });

    const reply = await pending;
    timers.forEach(clearTimeout);
    signal?.removeEventListener("abort", cancel);
    if (reply.kind === "done" || reply.kind === "cancelled") return reply;
    return { ...reply, place: this.board.place(program) };
  }

  close(): void {
    this.end({ kind: "fault", message: "the worker thread was closed" });
  }

  private readZ3(): Z3Files {
    const binary = readZ3Binary();
    const code = this.ownsProcess ? readMachineCode(binary) : undefined;
    return code ? { binary, code } : { binary };
  }

  private send(make: () => Request): Promise<Reply> {
    return new Promise((resolve) => {
      if (this.ending) return resolve(this.ending);
      this.settle = resolve;
      try {
        const request = make();
        this.worker.postMessage(request, request.kind === "warm" ? Object.values(request.z3) : []);
      } catch (error) {
        this.end(interruptionBy(error));
      }
    });
  }

  private end(reply: Reply): void {
    if (this.ending) return;
    this.ending = reply;
    this.stopSolver?.();
    this.stopped = this.worker.terminate();
    this.settle?.(reply);
  }
}
