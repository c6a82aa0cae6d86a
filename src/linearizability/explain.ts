// A rejected history in words: its events, and what each order that fits would have returned instead.
import type { Replayed } from "../explorer/story/replay.js";
import { at, equal, type Value } from "../explorer/values/value.js";
import type { Applied, Automaton, HistoryEvent } from "./automaton.js";
import type { Clients } from "./clients.js";
import type { Call } from "./specification.js";

/** An event, with the name of its thread. */
export type Named = HistoryEvent & { name: string };

export function historyOf(run: readonly Replayed[], clients: Clients): Named[] {
  return run.flatMap((each): Named[] => {
    if (each.kind === "crash") return [{ kind: "crash", name: "" }];
    const { thread: name, before, step } = each;
    const { kind, value } = step.event;
    if (kind !== "invoke" && kind !== "respond") return [];
    const thread = clients.clientOf(
      at(
        before.threads,
        before.threads.findIndex((other) => other.name === name),
      ),
    );
    return [
      kind === "invoke"
        ? { kind, name, thread, call: step.choice }
        : { kind, name, thread, result: value as Value },
    ];
  });
}

/** The last event of the history is the response that no order explains. */
export function explain(
  history: Named[],
  automaton: Automaton,
  calls: Call[],
  show: (value: Value) => string,
): string[] {
  const callOf = (index: number): string => {
    const invocation = history
      .slice(0, index + 1)
      .findLast(({ kind, name }) => kind === "invoke" && name === at(history, index).name);
    return invocation?.kind === "invoke" ? at(calls, invocation.call).text : "";
  };
  const shown = (result: Value): string => (show(result) === "()" ? "" : ` ${show(result)}`);
  const events = history.map((event, i) => {
    if (event.kind === "crash") return "  crash";
    if (event.kind === "invoke") return `  ${event.name} calls ${callOf(i)}`;
    return `  ${event.name} returns${shown(event.result)} from ${callOf(i)}`;
  });

  const last = at(history, history.length - 1) as Named & { kind: "respond" };
  const before = history.slice(0, -1).reduce((all, event) => automaton.next(all, event), automaton.start());
  const applied = ({ call, result }: Applied): string =>
    at(calls, call).text + (shown(result) && ` =${shown(result)}`);
  const options: { result: Value; order: readonly Applied[] }[] = [];
  for (const { open, order } of before.toSorted((a, b) => a.order.length - b.order.length)) {
    const result = open.find(({ thread }) => thread === last.thread)?.result;
    if (result !== undefined && !options.some((option) => equal(option.result, result)))
      options.push({ result, order });
  }
  const call = callOf(history.length - 1);
  const reason =
    options.length === 0
      ? `in no order that fits the earlier events can the last ${call} take effect`
      : `in every order that fits the earlier events, the last ${call} gives not ${show(last.result)} but:`;
  const alternatives = options.map(
    ({ result, order }) => `  ${show(result)}, as in ${order.map(applied).join("; ")}`,
  );
  return ["the history:", ...events, reason, ...alternatives];
}
