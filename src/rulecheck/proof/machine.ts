// One step of the memory model, in SMT. A history is indexed by position, and `written` is all of it,
// future writes included; `top` says how far it has got.
import type { Operation } from "../../typed/expr.js";
import {
  ABSENT,
  EMPTY,
  Untranslatable,
  all,
  atMost,
  choose,
  equal,
  implies,
  join,
  larger,
  put,
} from "./script.js";
import type { Script, View } from "./script.js";

export interface Memory {
  /** The timestamp of each cell's last write; absent if it is not allocated, or lost. */
  top: View;
  /** The cut that the next crash will pick. */
  cut: View;
  written(cell: string, time: string): string;
  persist: View;
  /** For the atomic cells of OCaml's model, the one view that each holds. */
  stored(cell: string): View;
  /** On x86 only. */
  lines?: Lines;
}

export interface Lines {
  /** The number of a cell's cache line; 0 if it has the line to itself. */
  line(cell: string): string;
  /** The last write to each cell that is no stream. */
  ordered: View;
}

export interface Machine extends Memory {
  store: View;
  flush: View;
  buffer: View;
  /** On x86, the thread's non-temporal stores. */
  streams: View;
}

export interface Access {
  operation: Operation;
  /** The cell, or for an allocation the new one. */
  cell: string;
  atomic: boolean;
  /** The arguments after the cell. */
  values: string[];
}

export interface Transition {
  after: Machine;
  result?: string;
  /** When the step adds a write to an existing cell. */
  writes: string;
  /** That such a write lands after all others. Only then does `after` describe it. */
  isLast: string;
}

/** A thread has seen the first write of every cell. */
export const seen = (view: View, cell: string): string => larger("0", view(cell));

function anyLines(script: Script, top: View): Lines {
  const [line, ordered] = [script.declare("Int", "Cell"), script.view()];
  script.assume(script.included(ordered, top));
  return { line: (cell) => `(${line} ${cell})`, ordered };
}

export function anyMemory(script: Script, content: string, hasLines = false): Memory {
  const written = script.declare(content, "Cell", "Int");
  const stored = script.declare("Int", "Cell", "Cell");
  const [top, cut, persist] = [script.view(), script.view(), script.view()];
  script.assume(script.everywhere((x) => all(atMost(persist(x), top(x)), atMost(persist(x), cut(x)))));
  return {
    top,
    cut,
    persist,
    ...(hasLines && { lines: anyLines(script, top) }),
    written: (cell, time) => `(${written} ${cell} ${time})`,
    stored: (cell) => (x) => larger(ABSENT, `(${stored} ${cell} ${x})`),
  };
}

/** What holds of every thread: its views name writes that exist, and it has buffered all that it has flushed. */
export function anyMachine(script: Script, memory: Memory): Machine {
  const [store, flush, buffer] = [script.view(), script.view(), script.view()];
  const machine = { ...memory, store, flush, buffer, streams: memory.lines ? script.view() : EMPTY };
  script.assume(wellFormed(script, machine));
  return machine;
}

export function wellFormed(script: Script, machine: Machine): string {
  const { top, store, flush, buffer, streams, persist, lines } = machine;
  // On x86 what is flushed is durable, and a stream enters the store view only once it is.
  const onX86 = (x: string): string[] =>
    lines
      ? [
          atMost(flush(x), persist(x)),
          atMost(streams(x), buffer(x)),
          atMost(store(x), larger(lines.ordered(x), persist(x))),
        ]
      : [];
  return script.everywhere((x) =>
    all(atMost(store(x), top(x)), atMost(flush(x), buffer(x)), atMost(buffer(x), top(x)), ...onX86(x)),
  );
}

/** The memory after a crash at `before.cut`: each cell in the cut has one write, which is persisted. */
export function crashed(script: Script, before: Memory, content: string): Memory {
  const after = anyMemory(script, content);
  script.assume(
    script.everywhere((x) => equal(after.top(x), choose(atMost("0", before.cut(x)), "0", ABSENT))),
  );
  script.assume(script.everywhere((x) => equal(after.persist(x), after.top(x))));
  script.assume(
    script.everywhere((x) =>
      implies(atMost("0", before.cut(x)), equal(after.written(x, "0"), before.written(x, before.cut(x)))),
    ),
  );
  return before.lines ? { ...after, lines: { ...before.lines, ordered: after.top } } : after;
}

/** Assumes that the step happens, and that the crash to come picks a cut which is consistent with it. */
export function step(script: Script, before: Machine, access: Access, model: string): Transition {
  const { operation, cell, values } = access;
  const quiet = { writes: "false", isLast: "true" };
  switch (operation) {
    case "alloc": {
      script.assume(all(equal(before.top(cell), ABSENT), equal(before.written(cell, "0"), values[0] ?? "")));
      script.assume(implies(atMost("0", before.cut(cell)), script.included(before.flush, before.cut)));
      const stored = storing(before, cell, "true", before.store);
      return { ...quiet, after: { ...before, top: put(before.top, cell, "0"), stored }, result: cell };
    }
    case "flush":
      if (model === "sequential") {
        const persist = put(before.persist, cell, before.top(cell));
        script.assume(script.included(persist, before.cut));
        return { ...quiet, after: { ...before, persist } };
      }
      return {
        ...quiet,
        after: {
          ...before,
          buffer: join(
            before.buffer,
            put(() => ABSENT, cell, seen(before.store, cell)),
          ),
        },
      };
    case "fence":
    case "fence_sync": {
      if (model === "sequential") return { ...quiet, after: before };
      const persist = operation === "fence" ? before.persist : join(before.persist, before.buffer);
      script.assume(script.included(persist, before.cut));
      return { ...quiet, after: { ...before, flush: join(before.flush, before.buffer), persist } };
    }
    case "clflush":
    case "mfence":
    case "stream":
      throw new Untranslatable(`\`${operation}\` in this model`);
    case "free":
      throw new Untranslatable("freed cells");
    case "read":
    case "write":
    case "cas":
    case "faa":
      return readOrWrite(script, before, access, model);
  }
}

const storing =
  ({ stored }: Memory, cell: string, when: string, view: View): Memory["stored"] =>
  (other) =>
  (x) =>
    choose(all(when, equal(other, cell)), view(x), stored(other)(x));

function readOrWrite(script: Script, before: Machine, access: Access, model: string): Transition {
  const { operation, cell, atomic, values } = access;
  // A strong cell has one value and one view, which every access meets and acquires.
  const isStrong = model === "ocaml" && atomic;
  const { top, cut, written } = before;
  const [first = "", second = ""] = values;
  // The write that is read, or that a plain write lands right after.
  const met = script.declare("Int");
  const earliest = isStrong || model === "sequential" ? top(cell) : seen(before.store, cell);
  script.assume(implies(atMost("0", top(cell)), all(atMost(earliest, met), atMost(met, top(cell)))));
  const message = { store: isStrong ? before.stored(cell) : script.view(), flush: script.view() };
  script.assume(all(script.included(message.store, top), script.included(message.flush, top)));
  const acquires = isStrong || (atomic && operation !== "write");
  const store = acquires ? join(before.store, message.store) : before.store;
  const buffer = acquires ? join(before.buffer, message.flush) : before.buffer;
  const found = written(cell, met);
  if (operation === "read")
    return { after: { ...before, store, buffer }, result: found, writes: "false", isLast: "true" };

  const writes = operation === "cas" ? equal(found, first) : "true";
  const value = operation === "write" ? first : operation === "cas" ? second : `(+ ${found} ${first})`;
  const time = `(+ ${top(cell)} 1)`;
  const order = acquires ? join(before.flush, message.flush) : before.flush;
  script.assume(implies(writes, equal(written(cell, time), value)));
  script.assume(implies(all(writes, atMost(time, cut(cell))), script.included(order, cut)));
  const raised = (view: View): View => put(view, cell, choose(writes, time, view(cell)));
  const stored = storing(before, cell, writes, raised(store));
  return {
    after: { ...before, top: raised(top), store: raised(store), buffer, stored },
    ...(operation !== "write" && { result: operation === "cas" ? writes : found }),
    writes,
    isLast: implies(writes, equal(met, top(cell))),
  };
}
