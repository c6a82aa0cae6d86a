// Turns a model into a concrete start of a function, from which the explorer can look for a failing run.
import type { Datum, Entry, EntryCell } from "../../diagnostics/entry.js";
import { variantOf } from "../../smt/datatypes.js";
import { TRUE } from "../../smt/logic.js";
import { BOOL, INT, once, type Term } from "../../smt/term.js";
import type { FunctionDecl } from "../../typed/program.js";
import { cellResource } from "../assertions/cells.js";
import type { Chunk } from "../assertions/chunk.js";
import type { State } from "../kernel/state.js";
import { globalTerm } from "../values/globals.js";
import { arrayValueSort, locationSort } from "../values/locations.js";
import { isDurable } from "./probe.js";

/** The start of a function, kept so that a model can be turned into a concrete start. */
export interface EntrySource {
  decl: FunctionDecl;
  state: State;
  /** What the model must give values for. */
  terms: Term[];
}

function ownedCells(state: State): { chunk: Chunk; cell: Term; value: Term }[] {
  return state.store.heap.flatMap((chunk) => {
    const { cell, value } = cellResource(chunk) ?? {};
    return cell && value && !chunk.index ? [{ chunk, cell, value }] : [];
  });
}

const entry = (): { source?: EntrySource } => once("entry", () => ({}));
export const entrySource = (): EntrySource | undefined => entry().source;

export function noteEntry(decl: FunctionDecl, state: State): void {
  const cells = ownedCells(state).flatMap(({ chunk, cell, value }) => [cell, value, chunk.guard]);
  const locals = [...state.notes.locals.values()].map(({ term }) => term);
  const terms = [...cells, ...locals].filter(
    ({ sort }) => sort.kind === "builtin" || sort.kind === "datatype",
  );
  entry().source = { decl, state: state.copy(), terms };
}

export function readEntry({ decl, state }: EntrySource, model: ReadonlyMap<Term, Term>): Entry | undefined {
  const { session } = state;
  const owned = ownedCells(state).filter(({ chunk }) => model.get(chunk.guard) === TRUE);
  const places = [...new Set(owned.map(({ cell }) => model.get(cell)))];
  const datum = (value: Term | undefined): Datum | undefined => {
    if (!value || value.sort === arrayValueSort()) return undefined;
    if (value.sort === INT) return { kind: "int", value: value.fn.label };
    if (value.sort === BOOL) return { kind: "bool", value: value === TRUE };
    if (value.sort === locationSort())
      return places.includes(value) ? { kind: "cell", cell: places.indexOf(value) } : undefined;
    const fields = value.args.map(datum);
    const isWhole = value.fn.kind === "constructor" && fields.every((field) => field !== undefined);
    return isWhole ? { kind: "record", variant: variantOf(value), fields } : undefined;
  };
  const globals = session.catalog.globals.filter((global) => !global.ghost);
  const cells = places.map((place): EntryCell | undefined => {
    const first = owned.find(({ cell }) => model.get(cell) === place);
    const value = first && datum(model.get(first.value));
    if (!first || !value) return undefined;
    const global = globals.find(({ id }) => globalTerm(state.context(), id) === first.cell);
    const type =
      global?.type ?? [...state.notes.locals.values()].find(({ term }) => term === first.cell)?.type;
    const mode = type?.kind === "cell" && type.mode === "atomic" ? "atomic" : "ref";
    return {
      name: session.names.show(first.cell),
      ...(global && { global: global.id }),
      mode,
      value,
      durable: isDurable(state, first.chunk),
    };
  });
  const locals = [...state.notes.locals].flatMap(([id, { term }]) => {
    const value = datum(model.get(term));
    return value ? [[id, value] as const] : [];
  });
  const known = Object.fromEntries(locals);
  if (!cells.every((cell) => cell !== undefined) || decl.params.some(({ id }) => !Object.hasOwn(known, id)))
    return undefined;
  return { functionId: decl.id, span: decl.nameSpan, locals: known, cells };
}
