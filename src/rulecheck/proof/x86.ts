// One step of x86, in SMT, as far as a rule about owned cells can tell it. A stream joins its cell's history at
// once, but not its thread's store view: it waits in the view `streams`.
import { type Access, type Lines, type Machine, seen, type Transition } from "./machine.js";
import { ABSENT, Untranslatable, all, atMost, choose, equal, implies, join, put, some } from "./script.js";
import type { Script, View } from "./script.js";

/** The part of a view that lies in the line of this number. */
export const inLine =
  ({ line }: Lines, number: string, view: View): View =>
  (x) =>
    choose(equal(line(x), number), view(x), ABSENT);

/** The part of a view that lies in the line of `cell`. The number 0 is no line. */
const aroundCell =
  ({ line }: Lines, cell: string, view: View): View =>
  (x) =>
    choose(some(equal(x, cell), all(equal(line(x), line(cell)), `(distinct 0 ${line(x)})`)), view(x), ABSENT);

const only =
  (condition: string, view: View): View =>
  (x) =>
    choose(condition, view(x), ABSENT);

/** What a fence or a locked instruction does, if `condition` holds. */
function completed(script: Script, before: Machine, condition: string): Machine {
  const [asked, streams] = [only(condition, before.buffer), only(condition, before.streams)];
  const persist = join(before.persist, asked);
  script.assume(script.included(persist, before.cut));
  return { ...before, persist, flush: join(before.flush, asked), store: join(before.store, streams) };
}

export function x86Step(script: Script, before: Machine, lines: Lines, access: Access): Transition {
  const { operation, cell, values } = access;
  const quiet = { writes: "false", isLast: "true" };
  const own = join(before.store, before.streams);
  const covered = aroundCell(lines, cell, put(own, cell, seen(own, cell)));
  switch (operation) {
    case "alloc": {
      script.assume(all(equal(before.top(cell), ABSENT), equal(before.written(cell, "0"), values[0] ?? "")));
      const [top, store] = [put(before.top, cell, "0"), put(before.store, cell, "0")];
      const ordered = put(lines.ordered, cell, "0");
      return { ...quiet, after: { ...before, top, store, lines: { ...lines, ordered } }, result: cell };
    }
    case "flush":
      return { ...quiet, after: { ...before, buffer: join(before.buffer, covered) } };
    case "clflush": {
      const persist = join(before.persist, covered);
      script.assume(script.included(persist, before.cut));
      return { ...quiet, after: { ...before, persist } };
    }
    case "fence":
    case "fence_sync":
    case "mfence":
      return { ...quiet, after: completed(script, before, "true") };
    case "free":
      throw new Untranslatable("freed cells");
    case "stream": {
      const time = `(+ ${before.top(cell)} 1)`;
      script.assume(equal(before.written(cell, time), values[0] ?? ""));
      const raised = (view: View): View => put(view, cell, time);
      const { top, buffer, streams } = before;
      const after = { ...before, top: raised(top), buffer: raised(buffer), streams: raised(streams) };
      return { after, writes: "true", isLast: "true" };
    }
    case "read":
    case "write":
    case "cas":
    case "faa":
      return readOrWrite(script, before, lines, access);
  }
}

function readOrWrite(script: Script, before: Machine, lines: Lines, access: Access): Transition {
  const { operation, cell, values } = access;
  const { top, cut, written } = before;
  const [first = "", second = ""] = values;
  const met = script.declare("Int");
  const found = written(cell, met);
  const writes = operation === "cas" ? equal(found, first) : `${operation !== "read"}`;
  const earliest = choose(writes, top(cell), seen(join(before.store, before.streams), cell));
  script.assume(implies(atMost("0", top(cell)), all(atMost(earliest, met), atMost(met, top(cell)))));
  // What a load learns is left out, since no rule about owned cells can speak of it.
  if (operation === "read") return { after: before, result: found, writes, isLast: "true" };

  const value = operation === "write" ? first : operation === "cas" ? second : `(+ ${found} ${first})`;
  const time = `(+ ${top(cell)} 1)`;
  const fenced = operation === "write" ? before : completed(script, before, writes);
  script.assume(implies(writes, equal(written(cell, time), value)));
  const earlier = aroundCell(lines, cell, lines.ordered);
  script.assume(implies(all(writes, atMost(time, cut(cell))), script.included(earlier, cut)));
  const raised = (view: View): View => put(view, cell, choose(writes, time, view(cell)));
  return {
    after: {
      ...fenced,
      top: raised(top),
      store: raised(fenced.store),
      lines: { ...lines, ordered: raised(lines.ordered) },
    },
    ...(operation !== "write" && { result: operation === "cas" ? writes : found }),
    writes,
    isLast: "true",
  };
}
