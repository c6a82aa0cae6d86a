import type { FunctionDecl, GlobalDecl, Program } from "../../typed/program.js";
import type { Origin } from "../machine/code.js";
import { arrayEffect, initialValue, Library } from "../machine/compile.js";
import { start } from "../machine/run.js";
import { buildArray, type Cell, MAX_ARRAY, newCell } from "../memory/memory.js";
import { BOTTOM } from "../memory/view.js";
import { attempt, Evaluator, NoValue } from "../values/evaluate.js";
import { cellValue, fault, LIMIT, UNIT_VALUE, type Value } from "../values/value.js";
import { type Driver, type Failure, newThread, type State, type Thread } from "./state.js";

/** The time of what every cell holds when a run starts. */
export const START = 1;

/** A program with its globals allocated, and no thread yet. */
export interface Booted {
  library: Library;
  evaluator: Evaluator;
  state: State;
}

export function initialCell(origin: Origin, value: Value): Cell {
  return newCell(origin, {
    time: START,
    value,
    store: BOTTOM,
    order: BOTTOM,
    attached: false,
    span: undefined,
  });
}

export function boot(program: Program, announcesCalls = false): Booted | Failure {
  const globals = new Map<string, Value>();
  const evaluator = new Evaluator(program, globals);
  const cells: Cell[] = [];
  const add = (origin: Origin, value: Value): number => cells.push(initialCell(origin, value)) - 1;
  const allocate = ({ init, name }: GlobalDecl): Value => {
    if (init.kind !== "newArray") {
      const atomic = init.kind === "operation" && init.mode === "atomic";
      return cellValue(add({ label: name, atomic }, evaluator.value(initialValue(init), new Map())));
    }
    const length = Number(evaluator.value(init.length, new Map()));
    if (length < 0) throw new NoValue(fault("run.length", "the length of this array is negative"), init.span);
    if (length > MAX_ARRAY)
      throw new NoValue(fault(LIMIT, `an array is longer than ${MAX_ARRAY}`), init.span);
    const values = init.cells.map((cell) => evaluator.value(initialValue(cell), new Map()));
    return buildArray(arrayEffect(program, init, name), length, values, add);
  };
  for (const decl of program.decls) {
    if (decl.kind !== "global" || decl.ghost) continue;
    const value = attempt(() => allocate(decl));
    if (value instanceof NoValue)
      return { code: value.fault.code, message: value.fault.message, span: value.span };
    globals.set(decl.id, value);
  }
  const memory = { cells, persisted: cells.map(() => START) };
  const state = { memory, threads: [], clock: START, crashes: 0, observer: 0, root: UNIT_VALUE };
  return { library: new Library(program, globals, announcesCalls), evaluator, state };
}

export function entryPoint(program: Program, kind: "main" | "recover"): FunctionDecl | undefined {
  return program.decls.find((decl): decl is FunctionDecl => decl.kind === kind);
}

/** Runs `main`, and `recover` after every crash. With no `recover`, a crash matters only if it is `watched`. */
export function closedDriver({ library, state }: Booted, watched: boolean): Driver {
  const threadsOf = (kind: "main" | "recover"): Thread[] => {
    const decl = entryPoint(library.program, kind);
    return decl ? [newThread(kind, start(library, library.function(decl.id), []))] : [];
  };
  const recovery = threadsOf("recover");
  return {
    initial: { ...state, threads: threadsOf("main") },
    finish: () => [],
    mayCrash: () => true,
    crashesAhead: () => watched || recovery.length > 0,
    restart: (after) => ({ ...after, threads: recovery }),
  };
}
