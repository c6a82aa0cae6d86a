// A history of an object as a drawing: time runs to the right, and each operation is an interval.
import type { Execution } from "../diagnostics/execution.js";
import { clipped, type Markup, markup } from "./markup.js";

const [LEFT, TICK, LANE, HEIGHT] = [90, 92, 40, 28];

interface Interval {
  thread: string;
  text: string;
  from: number;
  to?: number;
  returned?: boolean;
}

/** Nothing if the execution has no operations. */
export function intervals({ steps, threads, explanation }: Execution): Markup | undefined {
  const all: Interval[] = [];
  const crashes: number[] = [];
  let [now, lastReturned]: [number, Interval | undefined] = [0, undefined];
  for (const step of steps) {
    if (step.kind === "crash") {
      for (const interval of all) interval.to ??= now;
      crashes.push(now++);
    } else if (step.kind === "invoke") {
      all.push({ thread: threads[step.thread] ?? "", text: step.action, from: now });
      now += 1.5;
    } else if (step.kind === "respond") {
      lastReturned = all.findLast(({ thread }) => thread === threads[step.thread]) as Interval;
      const text = step.action === "()" ? lastReturned.text : `${lastReturned.text} → ${step.action}`;
      now = Math.max(now, lastReturned.from + (text.length * 7.3 + 16) / TICK);
      Object.assign(lastReturned, { to: now, returned: true, text });
      now += 0.3;
    }
  }
  if (all.length === 0) return undefined;

  const lanes = [...new Set(all.map(({ thread }) => thread))];
  const x = (time: number): number => LEFT + time * TICK;
  const top = (thread: string): number => 24 + lanes.indexOf(thread) * LANE;
  const height = 24 + lanes.length * LANE;
  const bars = all.map((interval) => {
    const { thread, text, from, to = now, returned } = interval;
    const kind = !returned
      ? "pending"
      : interval === lastReturned && explanation.length > 0
        ? "failure"
        : "returned";
    const width = (to - from) * TICK;
    return markup`<g class="operation ${kind}"><title>${text}${!returned && " (never returns)"}</title>
<rect x="${x(from)}" y="${top(thread)}" width="${width}" height="${HEIGHT}" rx="5"/>
<text x="${x(from) + 8}" y="${top(thread) + 18}">${clipped(text, Math.ceil((width - 16) / 7.3) + 1)}</text></g>`;
  });
  const names = lanes.map(
    (thread) => markup`<text class="label" x="4" y="${top(thread) + 18}">${thread}</text>`,
  );
  const lines = crashes.map(
    (time) => markup`<g class="crash"><line x1="${x(time) + 2}" x2="${x(time) + 2}" y1="18" y2="${height}"/>
<text class="label" x="${x(time) - 16}" y="12">CRASH</text></g>`,
  );
  return markup`<div class="scroll"><svg class="history" width="${x(now) + 20}" height="${height}" role="img"
 aria-label="The operations of the history">${names}${bars}${lines}</svg></div>`;
}
