import type { Span } from "../../diagnostics/diagnostic.js";
import { at, type Compound, fault, type Fault, isFault, LIMIT, type Value } from "../values/value.js";
import type { Code, Effect, Instruction } from "./code.js";
import type { Library } from "./compile.js";

/** But for its cache, never changed once a `Control` holds it. A caller's `pc` is at its call. */
export interface Frame {
  code: Code;
  pc: number;
  registers: Value[];
  caller: Frame | undefined;
  depth: number;
  /** A cache: the result that it was last resumed with, and what came of that. */
  resumedWith: Value | undefined;
  resumed: Control | undefined;
}

/** Where a thread stands once it has computed all that it can on its own. */
export type Control =
  /** `looped`: on the way here it went round a loop or made a tail call. */
  | { kind: "effect"; frame: Frame; effect: Effect; args: Value[]; span: Span; looped: boolean }
  /** It has computed for long, and lets the search look at it. */
  | { kind: "pause"; frame: Frame }
  | { kind: "done"; value: Value }
  | { kind: "fault"; fault: Fault; span: Span };

const MAX_CALL_DEPTH = 20_000;
/** The loop turns and calls between two pauses. */
const FUEL = 2_000;
const CACHED_DEPTH = 6;

function frameOf(code: Code, args: readonly Value[], captured: readonly Value[], caller?: Frame): Frame {
  const registers = new Array<Value>(code.registers).fill(0);
  code.params.forEach((register, i) => (registers[register] = at(args, i)));
  code.captures.forEach((register, i) => (registers[register] = at(captured, i)));
  return newFrame(code, 0, registers, caller);
}

function newFrame(code: Code, pc: number, registers: Value[], caller: Frame | undefined): Frame {
  const depth = caller ? caller.depth + 1 : 0;
  return { code, pc, registers, caller, depth, resumedWith: undefined, resumed: undefined };
}

function after(frame: Frame, result: Value): Frame {
  const registers = frame.registers.slice();
  registers[at(frame.code.instructions, frame.pc).to] = result;
  return newFrame(frame.code, frame.pc + 1, registers, frame.caller);
}

export function start(library: Library, code: Code, args: readonly Value[], captured: Value[] = []): Control {
  return run(library, frameOf(code, args, captured));
}

/** Goes on from an effect that gave `result`. */
export function resume(library: Library, frame: Frame, result: Value): Control {
  // A thread takes the same step from many states, which differ only in the other threads.
  if (frame.resumed && frame.resumedWith === result) return frame.resumed;
  const control = run(library, after(frame, result));
  // Caches that followed a loop or a deep recursion would keep a whole run in memory.
  if (control.kind === "effect" && !control.looped && frame.depth < CACHED_DEPTH) {
    frame.resumedWith = result;
    frame.resumed = control;
  }
  return control;
}

export function unpause(library: Library, frame: Frame): Control {
  return run(library, newFrame(frame.code, frame.pc, frame.registers.slice(), frame.caller));
}

function run(library: Library, first: Frame): Control {
  let frame = first;
  let looped = false;
  for (let fuel = FUEL; fuel > 0;) {
    const { registers } = frame;
    const instruction = frame.code.instructions[frame.pc] as Instruction;
    switch (instruction.op) {
      case "compute": {
        const result = instruction.compute(registers);
        if (isFault(result)) return { kind: "fault", fault: result, span: instruction.span };
        registers[instruction.to] = result;
        frame.pc++;
        break;
      }
      case "jump":
        if (instruction.label.pc <= frame.pc) {
          looped = true;
          fuel--;
        }
        frame.pc = instruction.label.pc;
        break;
      case "unless":
        frame.pc = registers[instruction.args[0] as number] ? frame.pc + 1 : instruction.label.pc;
        break;
      case "call": {
        if (frame.depth >= MAX_CALL_DEPTH) {
          const deep = fault(LIMIT, `calls nest more than ${MAX_CALL_DEPTH} deep`);
          return { kind: "fault", fault: deep, span: instruction.span };
        }
        const args = instruction.args.map((register) => registers[register] as Value);
        const closure = instruction.callee ? undefined : (args.shift() as Compound);
        const code = instruction.callee?.() ?? at(library.codes, (closure as Compound).tag);
        looped ||= instruction.tail;
        fuel--;
        frame = frameOf(code, args, closure?.items ?? [], instruction.tail ? frame.caller : frame);
        break;
      }
      case "return": {
        const value = registers[instruction.args[0] as number] as Value;
        if (!frame.caller) return { kind: "done", value };
        frame = after(frame.caller, value);
        break;
      }
      case "effect": {
        const args = instruction.args.map((register) => registers[register] as Value);
        return { kind: "effect", frame, effect: instruction.effect, args, span: instruction.span, looped };
      }
    }
  }
  return { kind: "pause", frame };
}

/** The registers of a frame that may yet be read. A caller's arguments and result are not among them. */
export function liveIn(frame: Frame, calling: boolean): readonly number[] {
  const { live, instructions } = frame.code;
  if (!calling) return at(live, frame.pc);
  const { to } = at(instructions, frame.pc);
  return at(live, frame.pc + 1).filter((register) => register !== to);
}
