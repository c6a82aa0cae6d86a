import { GIGABYTE, addressLimit } from "../source/address-space.js";
import type { Program } from "../typed/program.js";
import type { ThreadOptions } from "./channel.js";
import type { Executor, Limits, Outcome } from "./executor.js";
import type { TaskInput, TaskName, TaskOutput } from "./tasks.js";
import type { Thread } from "./thread.js";

/** Under `ulimit -v`, more threads would starve each other. */
const ADDRESSES_A_THREAD = 4 * GIGABYTE;

/** Up to `jobs` worker threads, started as they are needed. Tasks start in the order given. */
export class Pool implements Executor {
  private readonly threads = new Set<Thread>();
  private readonly idle: Thread[] = [];
  private waiting: { signal?: AbortSignal; resolve: () => void; reject: (reason: unknown) => void }[] = [];
  private stopping = Promise.resolve();
  private running = 0;
  private closed = false;
  private readonly jobs: number;

  constructor(
    jobs: number,
    private readonly options: ThreadOptions = {},
  ) {
    this.jobs = jobs === 1 ? 1 : Math.max(1, Math.min(jobs, Math.floor(addressLimit() / ADDRESSES_A_THREAD)));
  }

  async warmUp(): Promise<void> {
    if (this.threads.size > 0) return;
    const thread = await this.start();
    thread.warmUp();
    this.idle.push(thread);
  }

  async run<N extends TaskName>(
    name: N,
    program: Program,
    input: TaskInput<N>,
    limits: Limits,
  ): Promise<Outcome<TaskOutput<N>>> {
    limits.signal?.throwIfAborted();
    if (this.running < this.jobs) this.running++;
    else await this.turn(limits.signal);
    try {
      limits.signal?.throwIfAborted();
      const thread = this.reuse() ?? (await this.start());
      const reply = await thread.run(name, program, input, limits);
      this.idle.push(thread);
      limits.signal?.throwIfAborted();
      return reply as Outcome<TaskOutput<N>>;
    } finally {
      const next = this.waiting.shift();
      if (next) next.resolve();
      else this.running--;
    }
  }

  close(): void {
    this.closed = true;
    for (const thread of this.threads) thread.close();
  }

  /** A task that is cancelled leaves the queue at once. */
  private turn(signal?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ signal, resolve, reject });
      // One listener serves all the tasks of a signal.
      signal?.addEventListener("abort", this.dropCancelled, { once: true });
    });
  }

  private readonly dropCancelled = (): void => {
    for (const { signal, reject } of this.waiting) if (signal?.aborted) reject(signal.reason);
    this.waiting = this.waiting.filter(({ signal }) => !signal?.aborted);
  };

  private reuse(): Thread | undefined {
    for (let thread = this.idle.pop(); thread; thread = this.idle.pop()) {
      if (thread.alive) return thread;
      this.threads.delete(thread);
      this.stopping = Promise.all([this.stopping, thread.stopped]).then(() => {});
    }
    return undefined;
  }

  private async start(): Promise<Thread> {
    // A run that the cache answers does without the modules for threads and processes.
    const { Thread } = await import("./thread.js");
    // A thread that was stopped must give its memory back before the next can have it.
    if (addressLimit() < Infinity) await this.stopping;
    const thread = new Thread(this.options);
    this.threads.add(thread);
    if (this.closed) thread.close();
    return thread;
  }
}
