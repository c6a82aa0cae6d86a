import fc from "fast-check";
import { compound, equal, itemsOf } from "../../src/explorer/values/value.js";
import { Automaton, type HistoryEvent, type SequentialObject } from "../../src/linearizability/automaton.js";
import { Monitor } from "../../src/linearizability/monitor.js";

// Calls 1 and 2 enqueue that value and give 0. A dequeue gives 0 if the queue is empty.
const [DEQUEUE, SYNC] = [0, 3];
const queue: SequentialObject = {
  initial: compound("seq", 0, []),
  isSync: (call) => call === SYNC,
  apply(state, call) {
    const items = itemsOf(state);
    if (call === SYNC) return { state, result: 0 };
    if (call === DEQUEUE) return { state: compound("seq", 0, items.slice(1)), result: items[0] ?? 0 };
    return { state: compound("seq", 0, [...items, call]), result: 0 };
  },
};

function accepts(history: HistoryEvent[], buffered = false) {
  const monitor = new Monitor(new Automaton(queue, buffered));
  return (
    monitor.summary(history.reduce((at, event) => monitor.next(at, event), monitor.start)).explanations
      .length > 0
  );
}

function* arrangements<T>(items: T[]): Generator<T[]> {
  yield [];
  for (const [i, item] of items.entries())
    for (const rest of arrangements(items.toSpliced(i, 1))) yield [item, ...rest];
}

/** Definitions 3.2 and 3.3: drop the crashes, complete or drop each pending call, and try every order. */
function isDurablyLinearizable(history: HistoryEvent[]) {
  const events = history.filter((event) => event.kind !== "crash");
  const operations = events.flatMap((event, invoked) => {
    if (event.kind !== "invoke") return [];
    const returned = events.findIndex((other, i) => i > invoked && other.thread === event.thread);
    const response = events[returned];
    const result = response?.kind === "respond" ? response.result : undefined;
    return [{ call: event.call, invoked, returned: response ? returned : Infinity, result }];
  });
  return [...arrangements(operations)].some((order) => {
    let state = queue.initial;
    const legal = order.every(({ call, result }) => {
      const step = queue.apply(state, call)!;
      state = step.state;
      return result === undefined || equal(result, step.result);
    });
    const complete = operations.every(
      (operation) => operation.result === undefined || order.includes(operation),
    );
    return legal && complete && order.every((a, i) => order.slice(i).every((b) => !(b.returned < a.invoked)));
  });
}

/** Well formed: a thread alternates calls and results, and lives between two crashes. */
const histories = fc
  .array(fc.tuple(fc.integer({ min: 0, max: 6 }), fc.integer({ min: 0, max: 5 })), {
    minLength: 6,
    maxLength: 16,
  })
  .map((moves) => {
    const history: HistoryEvent[] = [];
    const open = new Map<number, number>();
    let [era, calls] = [0, 0];
    for (const [who, what] of moves) {
      const thread = 3 * era + (who % 3);
      const call = open.get(thread);
      if (who === 6) {
        history.push({ kind: "crash" });
        era++;
      } else if (call !== undefined) {
        history.push({ kind: "respond", thread, result: call === DEQUEUE ? what % 3 : 0 });
        open.delete(thread);
      } else if (calls++ < 5) {
        open.set(thread, what < 3 ? DEQUEUE : 1 + (what % 2));
        history.push({ kind: "invoke", thread, call: open.get(thread)! });
      }
    }
    return history;
  });

test("the automaton accepts exactly the durably linearizable histories", () => {
  const counts = { accepted: 0, rejected: 0, onlyBuffered: 0 };
  const property = fc.property(histories, (history) => {
    const [durable, buffered] = [accepts(history), accepts(history, true)];
    expect(durable).toBe(isDurablyLinearizable(history));
    if (durable || history.every(({ kind }) => kind !== "crash")) expect(buffered).toBe(durable);
    counts[durable ? "accepted" : buffered ? "onlyBuffered" : "rejected"]++;
  });
  fc.assert(property, { seed: 33, numRuns: 1500 });
  expect(Math.min(counts.accepted, counts.rejected)).toBeGreaterThan(300);
  expect(counts.onlyBuffered).toBeGreaterThan(0);
});

const CRASH: HistoryEvent = { kind: "crash" };
const whole = (thread: number, call: number, result = 0): HistoryEvent[] => [
  { kind: "invoke", thread, call },
  { kind: "respond", thread, result },
];

test("an operation that a crash cut off may take effect later, but only once", () => {
  const late: HistoryEvent[] = [
    { kind: "invoke", thread: 0, call: 1 },
    CRASH,
    ...whole(1, DEQUEUE),
    ...whole(1, DEQUEUE, 1),
  ];
  expect([accepts(late), isDurablyLinearizable(late)]).toEqual([true, true]);
  expect(accepts([...late, ...whole(1, DEQUEUE, 1)])).toBe(false);
});

test("a buffered crash drops a suffix, and nothing before a sync", () => {
  const after = (before: HistoryEvent[], ...results: number[]) =>
    accepts([...before, CRASH, ...results.flatMap((result) => whole(9, DEQUEUE, result))], true);
  const both = [...whole(0, 1), ...whole(0, 2)];
  expect([after(both, 0), after(both, 1, 0), after(both, 1, 2), after(both, 2)]).toEqual([
    true,
    true,
    true,
    false,
  ]);
  const synced = [...whole(0, 1), ...whole(1, SYNC), ...whole(0, 2)];
  expect([after(synced, 0), after(synced, 1, 0)]).toEqual([false, true]);
  expect(after([...whole(0, 1), { kind: "invoke", thread: 1, call: SYNC }], 0)).toBe(true);
  expect(
    after([...both, CRASH, ...whole(1, DEQUEUE, 1), ...whole(1, DEQUEUE, 0), ...whole(1, SYNC)], 2),
  ).toBe(false);
});
