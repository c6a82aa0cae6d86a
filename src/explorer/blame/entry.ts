// The start of one function, from the solver's model.
import type { Datum, Entry } from "../../diagnostics/entry.js";
import type { FunctionDecl, Program } from "../../typed/program.js";
import { bindTypes, substituteType, type Type } from "../../typed/types.js";
import { type Cell, lastOf, withHistory } from "../memory/memory.js";
import { NO_VIEWS, type View } from "../memory/view.js";
import { type Booted, initialCell, START } from "../semantics/boot.js";
import { newThread } from "../semantics/state.js";
import { shapeOf } from "../values/show.js";
import { at, cellValue, compound, integer, slotOf, UNIT_VALUE, type Value } from "../values/value.js";
import type { Subject } from "./contracts.js";
import { judge } from "./judge.js";

function fieldTypes(program: Program, type: Type | undefined, variant: number): Type[] {
  if (type?.kind === "tuple") return type.items;
  if (type?.kind !== "data") return [];
  const decl = program.decls.find(({ id }) => id === type.id);
  if (decl?.kind !== "struct" && decl?.kind !== "enum") return [];
  const bindings = bindTypes(decl.typeParams, type.args);
  return at(decl.variants, variant).fields.map((field) => substituteType(field.type, bindings));
}

/** Puts an entry's cells beside, or in place of, the globals. */
class Heap {
  readonly cells: Cell[];
  /** The slots whose last write is not known to be persisted. */
  readonly volatile = new Set<number>();
  private readonly slots = new Map<number, number>();

  constructor(
    private readonly booted: Booted,
    private readonly entry: Entry,
  ) {
    this.cells = booted.state.memory.cells.slice();
  }

  value(datum: Datum, type: Type | undefined): Value {
    const { program } = this.booted.library;
    switch (datum.kind) {
      case "int":
        return integer(BigInt(datum.value));
      case "bool":
        return datum.value;
      case "cell":
        return cellValue(this.cell(datum.cell, type));
      case "record": {
        const types = fieldTypes(program, type, datum.variant);
        const items = datum.fields.map((field, i) => this.value(field, types[i]));
        return compound("record", datum.variant, items, type && shapeOf(program, type, datum.variant));
      }
    }
  }

  cell(index: number, pointer: Type | undefined): number {
    const known = this.slots.get(index);
    if (known !== undefined) return known;
    const { name, global, mode, value, durable } = at(this.entry.cells, index);
    const decl = global === undefined ? undefined : this.booted.evaluator.decls.get(global);
    const type = decl?.kind === "global" ? decl.type : pointer;
    const atomic = (type?.kind === "cell" && type.mode !== "any" ? type.mode : mode) === "atomic";
    const slot = decl
      ? slotOf(this.booted.library.globals.get(decl.id) as Value)
      : this.cells.push(initialCell({ label: name, atomic }, UNIT_VALUE)) - 1;
    this.slots.set(index, slot);
    // A global with a protocol cannot hold just anything, so it keeps its initial value.
    if (decl?.kind === "global" && decl.init.kind === "operation" && decl.init.hints.values.length > 0)
      return slot;
    const before = at(this.cells, slot);
    const content = this.value(value, type?.kind === "cell" ? type.content : undefined);
    // A crash may lose any other cell, but takes a global back to an earlier value.
    const later = { ...lastOf(before), time: START + 1, value: content };
    this.cells[slot] =
      decl && !durable ? withHistory(before, [lastOf(before), later]) : initialCell(before.origin, content);
    if (!durable) this.volatile.add(slot);
    return slot;
  }
}

/** A state with the entry's values of which the function's precondition surely holds, if one is found. */
export function subjectOf(booted: Booted, decl: FunctionDecl, entry: Entry): Subject | undefined {
  // What an atomic function finds in memory is up to its caller.
  if (decl.contract.atomic) return undefined;
  const heap = new Heap(booted, entry);
  const scope = new Map<string, Value>();
  for (const { id, type } of [...decl.params, ...decl.contract.given]) {
    if (Object.hasOwn(entry.locals, id)) scope.set(id, heap.value(entry.locals[id] as Datum, type));
  }
  if (decl.params.some(({ id }) => !scope.has(id))) return undefined;
  entry.cells.forEach((_, index) => heap.cell(index, undefined));

  const { cells } = heap;
  const newest: View = cells.map((cell) => lastOf(cell).time);
  const oldest = (slot: number): number => (slot < booted.state.memory.cells.length ? START : 0);
  const least: View = newest.map((time, slot) => (heap.volatile.has(slot) ? oldest(slot) : time));
  const seen = { ...NO_VIEWS, store: newest };
  // From the state that a crash can harm most to that which it can harm least.
  const starts = [
    { persisted: least, views: seen },
    { persisted: least, views: { ...seen, buffer: newest } },
    { persisted: least, views: { ...seen, buffer: newest, flush: newest } },
    { persisted: newest, views: seen },
  ];
  const unknowns = decl.contract.given.filter(({ id }) => !scope.has(id));
  // On x86 what is flushed and fenced is durable too.
  const isX86 = booted.library.program.table.model === "x86";
  for (const { persisted, views } of starts) {
    if (isX86 && views.flush.length > 0) continue;
    const memory = { cells, persisted };
    const judgement = judge(booted.evaluator, decl.contract.requires, scope, { memory, views }, unknowns);
    if (judgement.kind !== "true") continue;
    const threads = [newThread(decl.name, { kind: "done", value: UNIT_VALUE }, 0, views)];
    const state = { ...booted.state, memory, threads, clock: START + 1 };
    return { decl, recover: undefined, scope: judgement.scope, state };
  }
  return undefined;
}

/** The call and the cells, as the first lines of a story. */
export function describeStart({ decl, scope, state }: Subject, show: (value: Value) => string): string[] {
  const bound = ({ id, name }: { id: string; name: string }): string[] => {
    const value = scope.get(id) as Value | undefined;
    if (value === undefined) return [];
    return [show(value) === name ? name : `${name} = ${show(value)}`];
  };
  const given = decl?.contract.given.flatMap(bound) ?? [];
  const call = `${decl?.name}(${decl?.params.flatMap(bound).join(", ")})`;
  const { cells, persisted } = state.memory;
  const contents = cells.map((cell, slot) => {
    const { value, time } = lastOf(cell);
    return `${show(cellValue(slot))} holds ${show(value)}, ${at(persisted, slot) < time ? "not " : ""}persisted`;
  });
  // The function's own cells come after the globals, and matter more.
  return [given.length > 0 ? `${call}, given ${given.join(", ")}` : call, ...contents.slice(-MOST_CELLS)];
}

const MOST_CELLS = 12;
