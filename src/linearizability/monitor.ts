import { Writer } from "../explorer/search/writer.js";
import { at } from "../explorer/values/value.js";
import { type Automaton, type Explanation, type HistoryEvent, keyOf } from "./automaton.js";

/** All that matters of a history. */
export interface Summary {
  explanations: readonly Explanation[];
  operations: number;
  crashes: number;
}

const writer = new Writer((slot) => slot);

function eventKey(event: HistoryEvent): string {
  if (event.kind === "crash") return "";
  if (event.kind === "invoke") return `i${event.thread} ${event.call}`;
  if (typeof event.result !== "object") return `r${event.thread}=${event.result}`;
  writer.value(event.result);
  return `r${event.thread} ${writer.take()}`;
}

/** The automaton made deterministic as the search goes. Histories with the same future share a number. */
export class Monitor {
  private readonly summaries: Summary[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly transitions: Map<string, number>[] = [];
  private readonly blocked: (boolean | undefined)[] = [];
  /** For each history, what tells its explanations apart. */
  private readonly keys: ReadonlySet<string>[] = [];
  readonly start: number;

  /** After this many `operations`, no call and no crash follows. */
  constructor(
    private readonly automaton: Automaton,
    private readonly operations = Infinity,
  ) {
    this.start = this.numberOf({ explanations: automaton.start(), operations: 0, crashes: 0 });
  }

  summary(history: number): Summary {
    return at(this.summaries, history);
  }

  /** Whether some explanation lets every running operation wait for ever. */
  blocksAll(history: number): boolean {
    return (this.blocked[history] ??= this.summary(history).explanations.some((each) =>
      this.automaton.blocksAll(each),
    ));
  }

  /** Whether every continuation that is rejected after the second history is rejected after the first too. */
  isStricter(first: number, second: number): boolean {
    const [one, other] = [this.summary(first), this.summary(second)];
    if (one.operations !== other.operations || one.crashes !== other.crashes) return false;
    const many = at(this.keys, second);
    for (const key of at(this.keys, first)) if (!many.has(key)) return false;
    return true;
  }

  next(history: number, event: HistoryEvent): number {
    const [known, key] = [at(this.transitions, history), eventKey(event)];
    let next = known.get(key);
    if (next === undefined) {
      const { explanations, operations, crashes } = this.summary(history);
      next = this.numberOf({
        explanations: this.automaton.next(explanations, event),
        operations: operations + (event.kind === "invoke" ? 1 : 0),
        crashes: crashes + (event.kind === "crash" ? 1 : 0),
      });
      known.set(key, next);
    }
    return next;
  }

  private numberOf(summary: Summary): number {
    const { explanations, operations, crashes } = summary;
    const keys =
      operations < this.operations
        ? explanations.map(keyOf)
        : [...new Set(explanations.flatMap((each) => this.automaton.prospect(each) ?? []))];
    const key = JSON.stringify([operations, crashes, keys.sort()]);
    let number = this.numbers.get(key);
    if (number === undefined) {
      number = this.summaries.push(summary) - 1;
      this.transitions.push(new Map());
      this.blocked.push(undefined);
      this.keys.push(new Set(keys));
      this.numbers.set(key, number);
    }
    return number;
  }
}
