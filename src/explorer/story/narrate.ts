import type { Diagnostic, Span } from "../../diagnostics/diagnostic.js";
import type { CellAfterCrash, Execution, ExecutionStep, ThreadStep } from "../../diagnostics/execution.js";
import { type Cell, indexAt, lastOf, lineOf, type Message } from "../memory/memory.js";
import { timeIn, type View } from "../memory/view.js";
import type { Failure, State, Step, System } from "../semantics/state.js";
import { showValue } from "../values/show.js";
import { at, FREED, UNIT_VALUE, type Value } from "../values/value.js";
import type { Replayed } from "./replay.js";

/** Persist-order arrows are left out of runs with more writes than this. */
const MAX_ORDERED = 200;

/** Turns a replayed run into plain data, in the user's words. */
export class Narrator {
  private readonly steps: ExecutionStep[] = [];
  private readonly threads: string[] = [];
  private readonly columns = new Map<string, number>();
  private readonly names: string[] = [];
  private readonly labels = new Map<string, number>();
  /** By slot and time: the step that made a message. */
  private readonly writers = new Map<string, number>();
  /** The first slot of each shared cache line that a step has touched, and its cells. */
  private readonly cacheLines = new Map<number, string[]>();
  /** By thread and slot: the step that put the latest store in a queue. */
  private readonly queued = new Map<string, number>();
  private lastCrash: number | undefined;

  constructor(private readonly system: System) {
    this.name(system.driver.initial);
  }

  show(value: Value): string {
    return showValue(value, (slot) => this.names[slot] ?? "a cell");
  }

  tell(run: readonly Replayed[], start: string[] = []): Execution {
    for (const each of run) {
      if (each.kind === "crash") this.crash(each.before, each.cut);
      else this.step(each.thread, each.step);
    }
    return {
      model: this.system.model.name,
      start,
      threads: this.threads,
      ...(this.cacheLines.size > 0 && { cacheLines: [...this.cacheLines.values()] }),
      steps: this.steps,
      explanation: [],
    };
  }

  private name({ memory }: State): void {
    for (const { origin } of memory.cells.slice(this.names.length)) {
      const count = (this.labels.get(origin.label) ?? 0) + 1;
      this.labels.set(origin.label, count);
      this.names.push(count > 1 ? `${origin.label}#${count}` : origin.label);
    }
  }

  private column(thread: string): number {
    const column = this.columns.get(thread) ?? this.threads.push(thread) - 1;
    this.columns.set(thread, column);
    return column;
  }

  private source({ file, start }: Span): string {
    const text = this.system.library.program.files.find(({ path }) => path === file)?.text ?? "";
    const from = Math.max(text.lastIndexOf("\n", start), text.lastIndexOf("\r", start)) + 1;
    return (/^[^\r\n]*/.exec(text.slice(from, from + 400))?.[0] ?? "").replace(/\s*\/\/.*$/, "").trim();
  }

  private step(thread: string, step: Step): void {
    const { kind, span, slot, read, wrote, text, queue } = step.event;
    const { cells } = step.state.memory;
    this.name(step.state);
    if (kind === "silent" || !span) return;
    // A store that leaves its queue as soon as it has entered is told as one step.
    const place = `${thread} ${slot}`;
    const last = this.steps.at(-1) as ThreadStep | undefined;
    const isPrompt =
      queue === "leaves" && this.queued.get(place) === this.steps.length - 1 && last?.span === span;
    if (isPrompt) this.steps.pop();
    const index = this.steps.length;
    if (queue === "enters") this.queued.set(place, index);
    if (isPrompt) this.queued.delete(place);
    const column = this.column(kind === "end" ? (text as string) : thread);
    const told: ThreadStep = {
      kind,
      thread: column,
      span,
      source: this.source(span),
      action: this.action(isPrompt ? { ...step, event: { ...step.event, queue: undefined } } : step),
    };
    if (queue === "forwards") told.readsFrom = this.queued.get(place);
    if (["write", "update", "flush"].includes(kind)) this.noteCacheLine(told, cells, slot as number);
    if (read) {
      const original = read.time === at(cells, slot as number).born && this.lastCrash !== undefined;
      const writer = this.writers.get(`${slot}@${read.time}`);
      told.readsFrom = writer ?? (original ? this.lastCrash : "initial");
    }
    if (wrote) this.writers.set(`${slot}@${wrote.time}`, index);
    if (kind === "alloc") {
      for (let each = slot as number; each < cells.length; each++) {
        this.writers.set(`${each}@${at(cells, each).born}`, index);
      }
    }
    this.steps.push(told);
  }

  private noteCacheLine(told: ThreadStep, cells: readonly Cell[], slot: number): void {
    const line = lineOf(cells, slot);
    if (line.length === 1) return;
    this.cacheLines.set(
      at(line, 0),
      line.map((mate) => at(this.names, mate)),
    );
    told.cacheLine = [...this.cacheLines.keys()].indexOf(at(line, 0));
  }

  private action({ event, state, failure, narrows }: Step): string {
    const { kind, slot = -1, read, wrote, text = "", value, queue } = event;
    const cell = this.names[slot];
    const of = (message: Message | undefined): string => this.show(message?.value ?? value ?? UNIT_VALUE);
    const { totalOrder } = this.system.model;
    const early = narrows && !totalOrder ? ", ordered before a write that it has not seen" : "";
    switch (kind) {
      case "alloc":
        if (text) return `allocates the array ${text}`;
        return `allocates ${cell} = ${of(lastOf(at(state.memory.cells, slot)))}`;
      case "read":
        return `reads ${cell} = ${of(read)}${text === "cas" ? ", so the cas fails" : ""}`;
      case "write":
        if (wrote?.value === FREED) return `frees ${cell}`;
        if (queue === "leaves") return `only now can others see ${cell} = ${of(wrote)}`;
        if (queue === "enters") return `${text}s ${cell} = ${of(wrote)}, not yet visible`;
        return `${wrote?.streamed ? "streams" : "writes"} ${cell} = ${of(wrote)}${early}`;
      case "update":
        return `changes ${cell} from ${of(read)} to ${of(wrote)}${early}`;
      case "flush":
        return `flushes ${cell}${text === "clflush" ? ", and waits for that" : ""}`;
      case "fence":
        if (text === "mfence") return "fences, and waits for its stores and flushes";
        return text === "fence" && !totalOrder ? "fences" : "fences, and waits for its flushes";
      case "input":
        return `takes the input ${this.show(value as Value)}`;
      case "spawn":
        return `starts ${text}`;
      case "end":
        return "joins its threads";
      case "respond":
        return value === undefined ? text : this.show(value);
      case "failure":
        return `${failure?.message}${cell ? ` (${cell})` : ""}`;
      case "invoke":
      case "silent":
        return text;
    }
  }

  private crash(before: State, cut: View): void {
    this.order(before);
    const cells = before.memory.cells.flatMap((cell, slot) =>
      this.fate(cell, slot, timeIn(cut, slot), before),
    );
    this.lastCrash = this.steps.push({ kind: "crash", cells }) - 1;
    this.columns.clear();
  }

  /** The step that made a message, if it came after the last crash. */
  private recentWriter(slot: number, { time }: Message): number | undefined {
    const index = this.writers.get(`${slot}@${time}`);
    return index !== undefined && index > (this.lastCrash ?? -1) ? index : undefined;
  }

  private fate(cell: Cell, slot: number, kept: number, { memory }: State): CellAfterCrash[] {
    const untouched = cell.history.length === 1 && this.recentWriter(slot, lastOf(cell)) === undefined;
    if (cell.status !== "live" || (untouched && timeIn(memory.persisted, slot) > 0)) return [];
    const after: CellAfterCrash = { name: at(this.names, slot), lost: [] };
    for (const message of cell.history) {
      const index = this.recentWriter(slot, message);
      if (message.time === kept) after.value = this.show(message.value);
      if (index === undefined) continue;
      if (message.time === kept) after.write = index;
      if (message.time > kept) after.lost.push(index);
      // The cells of an array share one step, which counts as lost if any of them is.
      const step = at(this.steps, index) as ThreadStep;
      if (step.fate !== "lost")
        step.fate = message.time > kept ? "lost" : message.time < kept ? "overwritten" : "survived";
    }
    return [after];
  }

  /** Fills in `persistsAfter` for the writes since the last crash. */
  private order({ memory: { cells } }: State): void {
    if (this.steps.length > MAX_ORDERED) return;
    const before = new Map<number, number[]>();
    cells.forEach(({ history }, slot) => {
      for (const message of history) {
        const index = this.recentWriter(slot, message);
        if (index === undefined) continue;
        const earlier = message.order.flatMap((time, other) => {
          const { history: writes } = at(cells, other);
          const write = writes[indexAt(writes, time)];
          return (write && other !== slot ? this.recentWriter(other, write) : undefined) ?? [];
        });
        before.set(index, [...new Set(earlier)]);
      }
    });
    for (const [index, earlier] of before) {
      const direct = earlier.filter((a) => !earlier.some((b) => before.get(b)?.includes(a)));
      if (direct.length > 0) (at(this.steps, index) as ThreadStep).persistsAfter = direct;
    }
  }
}

export function failureDiagnostic(failure: Failure, execution?: Execution): Diagnostic {
  const { code, message, span, related } = failure;
  const diagnostic: Diagnostic = { severity: "error", code, message, span };
  const label = code === "run.freed" ? "it is freed here" : "the other write";
  if (related) diagnostic.related = [{ span: related, message: label }];
  if (execution) diagnostic.execution = execution;
  return diagnostic;
}
