import type { FunctionDecl, GlobalDecl, Program } from "../../typed/program.js";
import type { Origin } from "../machine/code.js";
import { arrayEffect, operandsOf } from "../machine/arrays.js";
import { Library } from "../machine/compile.js";
import { start } from "../machine/run.js";
import { allocateArray } from "../memory/arrays.js";
import { type Cell, newCell } from "../memory/memory.js";
import { BOTTOM } from "../memory/view.js";
import { attempt, Evaluator, NoValue } from "../values/evaluate.js";
import { at, cellValue, isFault, UNIT_VALUE, type Value } from "../values/value.js";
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
    const operands = operandsOf(init).map((operand) => evaluator.value(operand, new Map()));
    if (init.kind !== "newArray") {
      const atomic = init.kind === "operation" && init.mode === "atomic";
      return cellValue(add({ label: name, atomic }, at(operands, 0)));
    }
    const array = allocateArray(arrayEffect(program, init, name), operands, add);
    if (isFault(array)) throw new NoValue(array, init.span);
    return array;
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
