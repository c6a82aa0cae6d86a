// The durable automaton of Derrick et al. (Fig. 2), run on every order at once.
//
// It departs from the figure in one way. There a crash stops a pending operation for good; by their
// Definition 3.3, which this follows, the operation may still take effect later.
import { Writer } from "../explorer/search/writer.js";
import { equal, type Value } from "../explorer/values/value.js";

export interface Transition {
  state: Value;
  result: Value;
}

/** Calls, which are operations with their arguments, are known by number. */
export interface SequentialObject {
  initial: Value;
  /** Undefined if the call cannot take effect in this state. */
  apply(state: Value, call: number): Transition | undefined;
  isSync(call: number): boolean;
}

export type HistoryEvent =
  | { kind: "invoke"; thread: number; call: number }
  | { kind: "respond"; thread: number; result: Value }
  | { kind: "crash" };

/** The thread of an operation that a crash cut off. */
const NOBODY = -1;

interface Open {
  thread: number;
  call: number;
  /** Present once it has taken effect. */
  result: Value | undefined;
}

export interface Applied {
  call: number;
  result: Value;
}

/** One way to explain a history. */
export interface Explanation {
  state: Value;
  /** The state that a crash goes back to. */
  saved: Value;
  open: readonly Open[];
  /** An order of operations that leads to `state`, and how many of them lead to `saved`. Only for show. */
  order: readonly Applied[];
  savedCount: number;
}

const writer = new Writer((slot) => slot);

export function keyOf({ state, saved, open }: Explanation): string {
  writer.value(state);
  writer.value(saved);
  for (const { thread, call, result } of open) {
    writer.number(thread - NOBODY);
    writer.number(call);
    writer.flag(result !== undefined);
    if (result !== undefined) writer.value(result);
  }
  return writer.take();
}

function sorted(open: readonly Open[]): Open[] {
  return open.toSorted((a, b) => a.thread - b.thread || a.call - b.call);
}

function save(explanation: Explanation): Explanation {
  return { ...explanation, saved: explanation.state, savedCount: explanation.order.length };
}

export class Automaton {
  /** If `buffered`, an operation is saved at some time after it takes effect, and at the latest by a sync. */
  constructor(
    private readonly object: SequentialObject,
    private readonly buffered: boolean,
  ) {}

  start(): Explanation[] {
    const { initial } = this.object;
    return [{ state: initial, saved: initial, open: [], order: [], savedCount: 0 }];
  }

  /** The explanations of a history with one more event. It is accepted as long as there is one. */
  next(explanations: readonly Explanation[], event: HistoryEvent): Explanation[] {
    switch (event.kind) {
      case "invoke": {
        const invoked = { thread: event.thread, call: event.call, result: undefined };
        return this.close(explanations.map((each) => ({ ...each, open: sorted([...each.open, invoked]) })));
      }
      case "respond": {
        const fits = ({ thread, result }: Open): boolean =>
          thread === event.thread && result !== undefined && equal(result, event.result);
        const fitting = explanations.filter(({ open }) => open.some(fits));
        return fitting.map((each) => ({ ...each, open: each.open.filter((operation) => !fits(operation)) }));
      }
      case "crash":
        return this.close(
          explanations.map(({ saved, open, order, savedCount }) => {
            const cutOff = open.filter(({ result }) => result === undefined);
            const orphans = sorted(cutOff.map((operation) => ({ ...operation, thread: NOBODY })));
            return { state: saved, saved, open: orphans, order: order.slice(0, savedCount), savedCount };
          }),
        );
    }
  }

  /** Whether the specification has every running operation wait, in this explanation. */
  blocksAll({ state, open }: Explanation): boolean {
    return open.every(
      ({ thread, call, result }) =>
        thread === NOBODY || (result === undefined && !this.object.apply(state, call)),
    );
  }

  /**
   * All that matters of an explanation once only responses can follow: what each running operation gives,
   * or that it waits. Nothing, if one can yet take effect, since the explanation in which it has says more.
   */
  prospect({ state, open }: Explanation): string | undefined {
    const running = open.filter(({ thread }) => thread !== NOBODY);
    if (running.some(({ call, result }) => result === undefined && this.object.apply(state, call)))
      return undefined;
    for (const { thread, result } of running) {
      writer.number(thread * 2 + (result === undefined ? 0 : 1));
      if (result !== undefined) writer.value(result);
    }
    return writer.take();
  }

  /** Adds all that the automaton's internal steps reach. */
  private close(first: readonly Explanation[]): Explanation[] {
    const reached = new Map<string, Explanation>();
    const add = (explanation: Explanation): void => {
      const key = keyOf(explanation);
      if (!reached.has(key)) reached.set(key, explanation);
    };
    first.forEach(add);
    for (const explanation of reached.values()) {
      add(save(explanation));
      explanation.open.forEach((operation, i) => {
        const { thread, call, result } = operation;
        const step = result === undefined ? this.object.apply(explanation.state, call) : undefined;
        if (!step) return;
        const done = thread === NOBODY ? [] : [{ thread, call, result: step.result }];
        const order = [...explanation.order, { call, result: step.result }];
        const next = {
          ...explanation,
          state: step.state,
          open: explanation.open.toSpliced(i, 1, ...done),
          order,
        };
        add(this.buffered && !this.object.isSync(call) ? next : save(next));
      });
    }
    return [...reached.values()];
  }
}
