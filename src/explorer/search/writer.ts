import type { Code } from "../machine/code.js";
import { type Control, type Frame, liveIn } from "../machine/run.js";
import type { Value } from "../values/value.js";

/** Writes a state as a string of bytes. Keys are compared whole, so no two states collide. */
export class Writer {
  private bytes = Buffer.allocUnsafe(1 << 12);
  private length = 0;
  /** A value that has been written, and for which one byte now stands. */
  private familiar: Value | undefined;
  private readonly pending: Value[] = [];

  constructor(
    private readonly cellNumber: (slot: number) => number,
    private readonly codeNumber = (code: Code): number => code.id,
  ) {}

  /** A whole number below 2^31. */
  number(whole: number): void {
    if (whole < 128 && this.length < this.bytes.length) this.bytes[this.length++] = whole;
    else this.longNumber(whole);
  }

  private longNumber(whole: number): void {
    if (this.length + 5 > this.bytes.length) this.bytes = Buffer.concat([this.bytes], this.length * 2);
    let rest = whole;
    for (; rest > 127; rest >>>= 7) this.bytes[this.length++] = (rest & 127) | 128;
    this.bytes[this.length++] = rest;
  }

  flag(value: boolean): void {
    this.number(value ? 1 : 0);
  }

  text(text: string): void {
    this.number(text.length);
    for (let i = 0; i < text.length; i++) this.number(text.charCodeAt(i));
  }

  value(first: Value): void {
    const { pending } = this;
    for (let value = first; ; value = pending.pop() as Value) {
      if (typeof value === "boolean") {
        this.flag(value);
      } else if (typeof value === "number" && value > -(2 ** 20) && value < 2 ** 20) {
        this.number(7 + (value < 0 ? -2 * value - 1 : 2 * value));
      } else if (typeof value !== "object") {
        this.number(2);
        this.text(value.toString(16));
      } else if (value.kind === "cell") {
        this.number(3);
        this.number(this.cellNumber(value.slot));
      } else if (value === this.familiar) {
        this.number(6);
      } else {
        const { items } = value;
        this.number(value.kind === "closure" ? 4 : 5);
        this.number(value.tag);
        this.number(items.length);
        for (let i = 0; i < items.length; i++) pending.push(items[i] as Value);
      }
      if (pending.length === 0) return;
    }
  }

  /** Writes a value that is likely to come up again in this key. */
  common(value: Value): void {
    this.value(value);
    if (typeof value === "object" && value.kind !== "cell" && value.size > 1) this.familiar = value;
  }

  control(control: Control): void {
    if (control.kind === "done") {
      this.number(0);
      this.value(control.value);
    } else if (control.kind === "fault") {
      this.number(1);
      this.text(`${control.span.file}:${control.span.start}:${control.span.end}:${control.fault.code}`);
    } else {
      this.number((control.kind === "pause" ? 2 : 3) + 2 * control.frame.depth);
      for (let frame: Frame | undefined = control.frame; frame; frame = frame.caller) {
        this.number(this.codeNumber(frame.code));
        this.number(frame.pc);
        for (const register of liveIn(frame, frame !== control.frame))
          this.value(frame.registers[register] as Value);
      }
    }
  }

  /** Gives what was written, and starts afresh. */
  take(): string {
    const key = this.bytes.toString("latin1", 0, this.length);
    this.length = 0;
    this.familiar = undefined;
    return key;
  }
}
