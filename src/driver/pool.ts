import type { Program } from "../typed/program.js";
import type { ThreadOptions } from "./channel.js";
import type { Executor, Limits, Outcome } from "./executor.js";
import type { TaskInput, TaskName, TaskOutput } from "./tasks.js";
import type { Thread } from "./thread.js";

/** Up to `jobs` worker threads, started as they are needed. Tasks start in the order given. */
export class Pool implements Executor {
  private readonly threads = new Set<Thread>();
  private readonly idle: Thread[] = [];
  private readonly waiting: (() => void)[] = [];
  private running = 0;
  private closed = false;

  constructor(
    private readonly jobs: number,
    private readonly options: ThreadOptions = {},
  ) {}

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
    if (this.running < this.jobs) this.running++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      limits.signal?.throwIfAborted();
      const thread = this.reuse() ?? (await this.start());
      const reply = await thread.run(name, program, input, limits);
      this.idle.push(thread);
      limits.signal?.throwIfAborted();
      return reply as Outcome<TaskOutput<N>>;
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.running--;
    }
  }

  close(): void {
    this.closed = true;
    for (const thread of this.threads) thread.close();
  }

  private reuse(): Thread | undefined {
    for (let thread = this.idle.pop(); thread; thread = this.idle.pop()) {
      if (thread.alive) return thread;
      this.threads.delete(thread);
    }
    return undefined;
  }

  private async start(): Promise<Thread> {
    // A run that the cache answers does without the modules for threads and processes.
    const { Thread } = await import("./thread.js");
    const thread = new Thread(this.options);
    this.threads.add(thread);
    if (this.closed) thread.close();
    return thread;
  }
}
