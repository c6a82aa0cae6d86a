// Px86-view read as plainly as can be: one list of stores, numbers for timestamps, and no reduction.
// It shares no code with the explorer.

export type Instruction =
  | { op: "store" | "stream"; cell: string; value: number }
  | { op: "flush" | "clflush" | "faa"; cell: string }
  | { op: "sfence" | "mfence" }
  /** Runs `then` if it reads `value`. A `cas` then writes `value + 1`. */
  | { op: "load" | "cas"; cell: string; value: number; then: Instruction[] };

type Times = Record<string, number>;
type Queued = { op: "store" | "stream" | "flush"; cell: string; value?: number };

interface Thread {
  code: Instruction[];
  seen: Times;
  readFloor: number;
  flushFloor: number;
  asked: Times;
  done: Times;
  queue: Queued[];
}

interface Machine {
  /** The store at timestamp `t` is `stores[t - 1]`. At 0, every cell holds 0. */
  stores: { cell: string; value: number; streamed: boolean }[];
  threads: Thread[];
}

export class Px86 {
  readonly finalStates = new Set<string>();
  readonly crashStates = new Set<string>();
  private readonly cells: string[];
  private readonly visited = new Set<string>();

  /** With `queues`, stores and flushes wait in a queue first, which is what lets streams be reordered. */
  constructor(
    private readonly lines: string[][],
    threads: Instruction[][],
    private readonly queues: boolean,
  ) {
    this.cells = lines.flat();
    const zero = () => Object.fromEntries(this.cells.map((cell) => [cell, 0]));
    const start = (code) => ({
      code,
      seen: zero(),
      readFloor: 0,
      flushFloor: 0,
      asked: zero(),
      done: zero(),
      queue: [],
    });
    this.visit({ stores: [], threads: threads.map(start) });
  }

  private lineOf(cell: string) {
    return this.lines.find((line) => line.includes(cell))!;
  }

  /** The timestamps of the stores to `cell` that were not overwritten by the time `floor`. */
  private standing({ stores }: Machine, cell: string, floor: number) {
    const times = [0, ...stores.flatMap((store, i) => (store.cell === cell ? [i + 1] : []))];
    return times.filter((time) => !times.some((other) => time < other && other <= floor));
  }

  private valueAt({ stores }: Machine, time: number) {
    return time === 0 ? 0 : stores[time - 1]!.value;
  }

  private visit(machine: Machine) {
    const key = JSON.stringify(machine);
    if (this.visited.size === this.visited.add(key).size) return;
    this.crash(machine);
    if (machine.threads.every(({ code, queue }) => code.length + queue.length === 0)) {
      const last = (cell) => this.valueAt(machine, this.standing(machine, cell, Infinity)[0]!);
      this.finalStates.add(this.cells.map(last).join());
    }
    machine.threads.forEach((_, id) => {
      const go = (effect: (next: Machine, thread: Thread) => void) => {
        const next: Machine = JSON.parse(key);
        effect(next, next.threads[id]!);
        this.visit(next);
      };
      this.drain(machine.threads[id]!, go);
      this.step(machine, machine.threads[id]!, go);
    });
  }

  private crash(machine: Machine) {
    const { stores, threads } = machine;
    let cuts: Times[] = [{}];
    for (const cell of this.cells) {
      const times = this.standing(machine, cell, Math.max(...threads.map(({ done }) => done[cell]!)));
      cuts = cuts.flatMap((cut) => times.map((time) => ({ ...cut, [cell]: time })));
    }
    const ordinary = stores.flatMap(({ cell, streamed }, i) => (streamed ? [] : [{ cell, time: i + 1 }]));
    for (const cut of cuts) {
      const isKept = ({ cell, time }) => time <= cut[cell]!;
      const skips = (late) =>
        ordinary.some(
          (early) => early.time < late.time && this.lineOf(late.cell).includes(early.cell) && !isKept(early),
        );
      if (ordinary.filter(isKept).some(skips)) continue;
      this.crashStates.add(this.cells.map((cell) => this.valueAt(machine, cut[cell]!)).join());
    }
  }

  private perform(machine: Machine, thread: Thread, { op, cell, value }: Queued) {
    if (op === "flush") {
      const line = this.lineOf(cell);
      const time = Math.max(thread.flushFloor, ...line.map((mate) => thread.seen[mate]!));
      for (const mate of line) thread.asked[mate] = Math.max(thread.asked[mate]!, time);
      return;
    }
    thread.seen[cell] = machine.stores.push({ cell, value: value!, streamed: op === "stream" });
    if (op === "stream") thread.asked[cell] = thread.seen[cell];
  }

  private mustWait(op: string, cell: string, earlier: Queued[]) {
    const stores = earlier.filter((other) => other.op !== "flush");
    const sharesLine = stores.some((other) => this.lineOf(cell).includes(other.cell));
    const sharesCell = stores.some((other) => other.cell === cell);
    const followsStore = stores.some((other) => other.op === "store");
    return {
      store: sharesCell || followsStore,
      stream: sharesCell,
      flush: sharesLine,
      clflush: sharesLine || followsStore,
    }[op];
  }

  private drain({ queue }: Thread, go) {
    queue.forEach((queued, i) => {
      if (this.mustWait(queued.op, queued.cell, queue.slice(0, i))) return;
      go((next, thread) => this.perform(next, thread, thread.queue.splice(i, 1)[0]));
    });
  }

  private step(machine: Machine, { code, seen, readFloor, queue }: Thread, goOn) {
    const [instruction] = code;
    if (!instruction) return;
    const go = (effect: (next: Machine, thread: Thread) => void, then: Instruction[] = []) =>
      goOn((next, thread) => {
        thread.code = [...then, ...code.slice(1)];
        effect(next, thread);
      });
    const top = Math.max(...Object.values(seen));
    const complete = (thread: Thread) => {
      for (const cell of this.cells) thread.done[cell] = Math.max(thread.done[cell]!, thread.asked[cell]!);
    };
    const locked = (cell: string, value: number) => (next: Machine, thread: Thread) => {
      this.perform(next, thread, { op: "store", cell, value });
      thread.readFloor = thread.flushFloor = next.stores.length;
      complete(thread);
    };
    const last = (cell: string) => this.valueAt(machine, this.standing(machine, cell, Infinity)[0]!);
    switch (instruction.op) {
      case "store":
      case "stream":
      case "flush": {
        const queued = instruction as Queued;
        return go((next, thread) =>
          this.queues ? thread.queue.push(queued) : this.perform(next, thread, queued),
        );
      }
      case "clflush":
        if (this.mustWait("clflush", instruction.cell, queue)) return;
        return go((_, thread) => {
          for (const mate of this.lineOf(instruction.cell)) {
            thread.asked[mate] = Math.max(thread.asked[mate]!, top);
            thread.done[mate] = Math.max(thread.done[mate]!, top);
          }
        });
      case "sfence":
      case "mfence":
        if (queue.length > 0) return;
        return go((_, thread) => {
          thread.flushFloor = Math.max(thread.flushFloor, top);
          if (instruction.op === "mfence") thread.readFloor = Math.max(thread.readFloor, top);
          complete(thread);
        });
      case "faa":
        if (queue.length === 0) go(locked(instruction.cell, last(instruction.cell) + 1));
        return;
      case "load":
      case "cas": {
        const { op, cell, value, then } = instruction;
        if (op === "cas" && queue.length === 0 && last(cell) === value) go(locked(cell, value + 1), then);
        const load = (found: number, effect) => {
          if (op === "load" || found !== value) go(effect, found === value ? then : []);
        };
        const own = queue.findLast((queued) => queued.op !== "flush" && queued.cell === cell);
        if (own) return load(own.value!, () => undefined);
        for (const time of this.standing(machine, cell, readFloor).filter((time) => time >= seen[cell]!)) {
          load(this.valueAt(machine, time), (_, thread) => {
            if (time === seen[cell]) return;
            thread.readFloor = Math.max(thread.readFloor, time);
            thread.flushFloor = Math.max(thread.flushFloor, time);
            thread.seen[cell] = time;
          });
        }
      }
    }
  }
}
