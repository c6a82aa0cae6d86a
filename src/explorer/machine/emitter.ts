import type { Span } from "../../diagnostics/diagnostic.js";
import type { Fault, Value } from "../values/value.js";
import type { Action, Instruction, Label } from "./code.js";

/** Collects the instructions of one body, and hands out its registers like a stack. */
export class Emitter {
  readonly instructions: Instruction[] = [];
  /** The number of registers that were ever in use at once. */
  peak: number;

  constructor(public used: number) {
    this.peak = used;
  }

  fresh(): number {
    this.peak = Math.max(this.peak, this.used + 1);
    return this.used++;
  }

  emit(action: Action, args: number[], span: Span, to = -1): number {
    this.instructions.push({ args, to, span, ...action });
    return to;
  }

  /** Computes from up to three registers. */
  compute(
    args: number[],
    span: Span,
    operator: (a: Value, b: Value, c: Value) => Value | Fault,
    to = this.fresh(),
  ): number {
    const [a = 0, b = 0, c = 0] = args;
    const compute = (all: readonly Value[]): Value | Fault =>
      operator(all[a] as Value, all[b] as Value, all[c] as Value);
    return this.emit({ op: "compute", compute }, args, span, to);
  }

  /** Computes from any number of registers. */
  gather(args: number[], span: Span, operator: (values: Value[]) => Value | Fault): number {
    const compute = (all: readonly Value[]): Value | Fault => operator(args.map((i) => all[i] as Value));
    return this.emit({ op: "compute", compute }, args, span, this.fresh());
  }

  constant(value: Value, span: Span): number {
    return this.compute([], span, () => value);
  }

  copy(from: number, span: Span, to = this.fresh()): number {
    return this.compute([from], span, (value) => value, to);
  }

  label(): Label {
    return { pc: -1 };
  }

  place(label: Label): Label {
    label.pc = this.instructions.length;
    return label;
  }

  jump(label: Label, span: Span): void {
    this.emit({ op: "jump", label }, [], span);
  }

  unless(condition: number, label: Label, span: Span): void {
    this.emit({ op: "unless", label }, [condition], span);
  }
}
