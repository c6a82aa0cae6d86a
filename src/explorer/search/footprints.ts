// Which cells the other threads may yet use: those that their registers, and the globals in the rest
// of their code, lead to.
import { type Code, type Effect, type Instruction, successors } from "../machine/code.js";
import { type Frame, liveIn } from "../machine/run.js";
import type { State, System, Thread } from "../semantics/state.js";
import { at, isFault, slotOf, type Value } from "../values/value.js";

/** What the code from some instruction onwards names. */
interface Mentions {
  /** The slots of globals that it names only to read or flush them. */
  looksAt: Set<number>;
  /** The slots of globals that it may do anything to. */
  holds: Set<number>;
}

function onlyLooks({ kind }: Effect): boolean {
  return kind === "read" || kind === "flush";
}

/** Calls `visit` for each cell in the values. It may add more values. */
export function eachCell(pending: Value[], visit: (slot: number) => void): void {
  for (let value = pending.pop(); value !== undefined; value = pending.pop()) {
    if (typeof value !== "object") continue;
    if (value.kind === "cell") visit(value.slot);
    else for (const item of value.items) pending.push(item);
  }
}

/** Whether the constant that this instruction loads serves only the read or flush that follows it. */
function isOnlyLookedAt({ instructions, live }: Code, pc: number): boolean {
  const [{ to }, next] = [at(instructions, pc), at(instructions, pc + 1)];
  if (next.op !== "effect" || !onlyLooks(next.effect) || next.args[0] !== to) return false;
  return !at(live, pc + 2).includes(to);
}

export class Footprints {
  private readonly known = new Map<Instruction, Mentions>();

  constructor(private readonly system: System) {}

  /** The threads that can move before `thread` ends. Those whose `par` it is part of cannot. */
  rivalsOf(state: State, thread: Thread): Rivals | undefined {
    // A driver may give its threads any code.
    if (state.threads.some(({ phase }) => phase !== 0)) return undefined;
    const kin = new Set<Thread>();
    for (let each: Thread | undefined = thread; each;) {
      const { parent }: Thread = each;
      kin.add(each);
      each = state.threads.find(({ name }) => name === parent);
    }
    const [mentions, looksAt, values]: [Set<Mentions>, number[], Value[]] = [new Set(), [], []];
    for (const other of state.threads) {
      const { control, waiting } = other;
      if (kin.has(other) || control.kind === "done" || control.kind === "fault") continue;
      // The instruction at hand has been dealt with, unless it has yet to compute or to start threads.
      let past = control.kind === "effect" && (control.effect.kind !== "spawn" || waiting > 0);
      if (control.kind === "effect" && waiting === 0) {
        if (onlyLooks(control.effect)) looksAt.push(slotOf(at(control.args, 0)));
        else values.push(...control.args);
      }
      for (let frame: Frame | undefined = control.frame; frame; frame = frame.caller, past = true) {
        mentions.add(this.mentions(frame.code, past ? frame.pc + 1 : frame.pc));
        for (const register of liveIn(frame, past)) values.push(frame.registers[register] as Value);
      }
    }
    return new Rivals(state, [...mentions], looksAt, values);
  }

  private mentions(first: Code, from: number): Mentions {
    const start = at(first.instructions, from);
    let mentions = this.known.get(start);
    if (!mentions) this.known.set(start, (mentions = this.collect(first, from)));
    return mentions;
  }

  private collect(first: Code, from: number): Mentions {
    const mentions: Mentions = { looksAt: new Set(), holds: new Set() };
    const met = new Set<Instruction>();
    const pending: [Code, number][] = [[first, from]];
    for (const [code, pc] of pending) {
      const instruction = at(code.instructions, pc);
      if (met.size === met.add(instruction).size) continue;
      for (const next of successors(instruction, pc)) pending.push([code, next]);
      if (instruction.op === "compute" && instruction.args.length === 0) {
        const constant = instruction.compute([]);
        if (isFault(constant)) continue;
        const slots = isOnlyLookedAt(code, pc) ? mentions.looksAt : mentions.holds;
        eachCell([constant], (slot) => slots.add(slot));
      } else if (instruction.op === "effect" && instruction.effect.kind === "spawn") {
        for (const thread of instruction.effect.threads) pending.push([thread, 0]);
      } else if (instruction.op === "call" && instruction.callee) {
        pending.push([instruction.callee(), 0]);
      } else if (instruction.op === "call") {
        // A function value may be any code.
        for (let slot = 0; slot < this.system.globalCells; slot++) mentions.holds.add(slot);
      }
    }
    return mentions;
  }
}

const [UNUSED, LOOKED_AT, HELD] = [0, 1, 2];

/** What some threads can do from a state onwards, for as long as no other thread hands them a cell. */
export class Rivals {
  private uses: Uint8Array | undefined;

  constructor(
    private readonly state: State,
    private readonly mentions: readonly Mentions[],
    private readonly looksAt: readonly number[],
    private readonly values: Value[],
  ) {}

  mayChange(slot: number): boolean {
    return this.useOf(slot) === HELD;
  }

  mayUse(slot: number): boolean {
    return this.useOf(slot) !== UNUSED;
  }

  private useOf(slot: number): number {
    if (this.mentions.some(({ holds }) => holds.has(slot))) return HELD;
    return (this.uses ??= this.trace())[slot] ?? UNUSED;
  }

  private trace(): Uint8Array {
    const { cells } = this.state.memory;
    const uses = new Uint8Array(cells.length);
    const reach = (slot: number, use: number): void => {
      const before = uses[slot] as number;
      if (before === UNUSED) for (const { value } of at(cells, slot).history) this.values.push(value);
      uses[slot] = Math.max(before, use);
    };
    for (const slot of this.looksAt) reach(slot, LOOKED_AT);
    for (const { looksAt, holds } of this.mentions) {
      for (const slot of looksAt) reach(slot, LOOKED_AT);
      for (const slot of holds) reach(slot, HELD);
    }
    eachCell(this.values, (slot) => reach(slot, HELD));
    return uses;
  }
}
