import { decide } from "./memory/lazy.js";
import { isFreed, lastOf, type Memory } from "./memory/memory.js";
import type { Budget } from "./search/budget.js";
import type { Booted } from "./semantics/boot.js";
import { at, compare, slotOf, type Value } from "./values/value.js";

type Scalar = number | bigint | boolean | "freed";

/** The value of each `int` and `bool` global. An integer is a `bigint` only beyond 2^53. */
export type Outcome = Record<string, Scalar>;

/** The distinct outcomes of the memories that it is given. */
export class Outcomes {
  private readonly globals: { name: string; slot: number }[];
  private readonly rows = new Map<string, Scalar[]>();

  constructor({ library: { program, globals }, state }: Booted, elements = false) {
    const scalars = program.decls.filter(
      (decl) =>
        decl.kind === "global" &&
        decl.type.kind === "cell" &&
        globals.has(decl.id) &&
        ["int", "bool"].includes(decl.type.content.kind),
    );
    // Of two globals with one name, that of the importing file comes last and keeps it.
    this.globals = scalars.map(({ id, name, span }, i) => ({
      name: scalars.slice(i + 1).some((other) => other.name === name) ? `${span.file}:${name}` : name,
      slot: slotOf(globals.get(id) as Value),
    }));
    state.memory.cells.forEach((cell, slot) => {
      const { label } = cell.origin;
      if (elements && label.includes("[") && typeof lastOf(cell).value !== "object")
        this.globals.push({ name: label, slot });
    });
  }

  /** Adds each way to decide the globals of a memory, while the budget lasts. Says whether it did. */
  add(first: Memory, budget?: Budget): boolean {
    const pending = [first];
    for (let memory = pending.pop(); memory; memory = pending.pop()) {
      if (budget && !budget.tick()) return false;
      const { cells } = memory;
      const open = this.globals.find(({ slot }) => at(cells, slot).status === "undecided");
      if (open) {
        for (const option of at(cells, open.slot).history) pending.push(decide(memory, open.slot, option));
        continue;
      }
      const row = this.globals.map(({ slot }) =>
        isFreed(at(cells, slot)) ? "freed" : (lastOf(at(cells, slot)).value as Scalar),
      );
      this.rows.set(row.join(), row);
      if (budget && this.rows.size > budget.maxStates) budget.spent ??= "states";
    }
    return true;
  }

  list(): Outcome[] {
    const order = (a: Scalar[], b: Scalar[]): number => {
      const differs = a.findIndex((value, i) => value !== b[i]);
      if (differs < 0) return 0;
      const [left, right] = [at(a, differs), at(b, differs)];
      return left === "freed" ? 1 : right === "freed" ? -1 : compare(left, right);
    };
    const outcome = (row: Scalar[]): Outcome =>
      Object.fromEntries(this.globals.map(({ name }, i) => [name, at(row, i)]));
    return [...this.rows.values()].sort(order).map(outcome);
  }
}
