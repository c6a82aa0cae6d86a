// Threads differ only in what they hold, not in their names. So a key may list them in any order,
// and if it lists them by what they hold, states that only swap threads get one key.
import type { Code } from "../machine/code.js";
import type { Library } from "../machine/compile.js";
import { type Cell, indexAt, lastOf } from "../memory/memory.js";
import { allViews, timeIn } from "../memory/view.js";
import { evolved, type State, type System, type Thread } from "../semantics/state.js";
import { at } from "../values/value.js";
import { Writer } from "./writer.js";

function branchesOf({ instructions }: Code): Code[][] {
  return instructions.flatMap((each) =>
    each.op === "effect" && each.effect.kind === "spawn" ? [each.effect.threads] : [],
  );
}

/** The branches of one `par` share a scope, so those with the same text are the same code. */
class Twins {
  private readonly numbers: number[] = [];

  constructor(private readonly library: Library) {}

  numberOf({ id }: Code): number {
    if (id >= this.numbers.length) this.catchUp();
    return this.numbers[id] as number;
  }

  /** A function is compiled whole, and the code within it comes first. */
  private catchUp(): void {
    const fresh = this.library.codes.slice(this.numbers.length);
    for (const { id } of fresh) this.numbers.push(id);
    for (const branches of fresh.flatMap(branchesOf)) {
      const texts = branches.map((code) => this.textOf(code));
      branches.forEach((code, i) => this.equate(code, at(branches, texts.indexOf(at(texts, i)))));
    }
  }

  /** The last instruction spans the whole body. */
  private textOf({ instructions, id }: Code): string {
    const { file, start, end } = at(instructions, instructions.length - 1).span;
    const text = this.library.program.files.find(({ path }) => path === file)?.text.slice(start, end);
    const shape = instructions.map(({ op, args, to }) => `${op} ${args.join()} ${to}`);
    return `${text || id} ${shape.join()}`;
  }

  private equate(code: Code, twin: Code): void {
    if (code === twin) return;
    this.numbers[code.id] = at(this.numbers, twin.id);
    const inner = branchesOf(twin).flat();
    branchesOf(code)
      .flat()
      .forEach((branch, i) => this.equate(branch, at(inner, i)));
  }
}

export class Symmetry {
  readonly codeNumber: (code: Code) => number;
  private readonly writer: Writer;
  private held: number[] = [];

  constructor(private readonly system: System) {
    const twins = new Twins(system.library);
    this.codeNumber = (code) => twins.numberOf(code);
    // Where a cell lies on the heap depends on which thread came first.
    this.writer = new Writer((slot) => {
      if (slot < system.globalCells) return slot + 1;
      this.held.push(slot);
      return 0;
    }, this.codeNumber);
  }

  /** Threads that it cannot tell apart keep their order, which may miss a symmetry but is sound. */
  sorted(state: State): State {
    const { threads } = state;
    // A driver's threads have their own roles.
    if (threads.length < 2 || threads.some(({ phase }) => phase !== 0)) return state;
    const portraits = new Map<Thread, string>();
    const portrait = (thread: Thread): string => {
      let known = portraits.get(thread);
      if (known === undefined) portraits.set(thread, (known = this.portrait(state, thread)));
      return known;
    };
    const sorted = threads.toSorted((a, b) => {
      const difference = this.place(a) - this.place(b);
      if (difference !== 0) return difference;
      return portrait(a) < portrait(b) ? -1 : portrait(a) > portrait(b) ? 1 : 0;
    });
    return evolved(state, sorted);
  }

  private place({ control }: Thread): number {
    if (control.kind === "done" || control.kind === "fault") return -1;
    return this.codeNumber(control.frame.code) * 2 ** 24 + control.frame.pc;
  }

  /** Its registers, what its heap cells hold, and what it has seen of the globals. */
  private portrait({ memory: { cells } }: State, { control, views }: Thread): string {
    const { writer } = this;
    this.held = [];
    writer.control(control);
    for (const slot of this.held.slice()) {
      const cell = cells[slot] as Cell;
      if (cell.status === "live") writer.value(lastOf(cell).value);
    }
    for (let slot = 0; slot < this.system.globalCells; slot++) {
      const { history } = cells[slot] as Cell;
      if (history.length < 2) continue;
      for (const view of allViews(views)) {
        writer.number(Math.max(0, indexAt(history, timeIn(view, slot))));
      }
    }
    return writer.take();
  }
}
