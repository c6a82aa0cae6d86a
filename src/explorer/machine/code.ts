import type { Span } from "../../diagnostics/diagnostic.js";
import type { Operation } from "../../typed/expr.js";
import type { Layout } from "../../typed/layout.js";
import type { FunctionDecl } from "../../typed/program.js";
import type { Fault, Shape, Value } from "../values/value.js";

/** Where cells come from: a name to show, and their mode. */
export interface Origin {
  label: string;
  atomic: boolean;
  /** In a packed array: its place in its cache line, and how many cells that has. They have adjacent slots. */
  line?: { place: number; size: number };
}

/** The operands are the length, then a value for each cell of an element, or the operands of an inner array. */
export interface ArrayEffect {
  kind: "array";
  label: string;
  atomic: boolean[];
  shape: Shape | undefined;
  packed: boolean;
  /** For an element with a struct or an array in it: its layout, and what allocates each leaf that is an array. */
  nesting?: { layout: Layout; inner: (ArrayEffect | undefined)[] };
}

/** What a thread cannot do on its own. Its operands are the instruction's `args`. */
export type Effect =
  | { kind: Exclude<Operation, "alloc"> }
  | { kind: "alloc"; origin: Origin }
  | ArrayEffect
  /** `any_int`. The operands are the bounds. */
  | { kind: "input" }
  /** Comes before a call whose precondition a driver may want to see. The operands are the arguments. */
  | { kind: "call"; callee: FunctionDecl }
  /** Each thread takes its `captures` from the parent's registers. */
  | { kind: "spawn"; threads: Code[]; join: boolean };

export type Action =
  | { op: "compute"; compute: (registers: readonly Value[]) => Value | Fault }
  /** `unless` jumps if its operand is false. */
  | { op: "jump" | "unless"; label: Label }
  /** With no `callee`, the first operand is a closure. A `tail` call replaces its caller. */
  | { op: "call"; callee: (() => Code) | undefined; tail: boolean }
  | { op: "return" }
  | { op: "effect"; effect: Effect };

export interface Label {
  pc: number;
}

/** It reads the registers `args` and writes the register `to`, which is -1 if there is none. */
export type Instruction = Action & { args: number[]; to: number; span: Span };

/** A function, closure or thread body, for a register machine. */
export interface Code {
  id: number;
  instructions: Instruction[];
  registers: number;
  params: number[];
  /** The registers that it inherits from the code around it. */
  captures: number[];
  /** Before each instruction, the registers that may yet be read. The others are no part of a state. */
  live: number[][];
}

export function successors(instruction: Instruction, pc: number): number[] {
  switch (instruction.op) {
    case "jump":
      return [instruction.label.pc];
    case "unless":
      return [pc + 1, instruction.label.pc];
    case "return":
      return [];
    default:
      return [pc + 1];
  }
}

export function liveRegisters(instructions: readonly Instruction[]): number[][] {
  const live: number[][] = instructions.map(() => []);
  for (let changed = true; changed;) {
    changed = false;
    for (let pc = instructions.length - 1; pc >= 0; pc--) {
      const instruction = instructions[pc] as Instruction;
      const needed = new Set(successors(instruction, pc).flatMap((next) => live[next] ?? []));
      needed.delete(instruction.to);
      for (const register of instruction.args) needed.add(register);
      if (needed.size === live[pc]?.length) continue;
      live[pc] = [...needed];
      changed = true;
    }
  }
  return live;
}
