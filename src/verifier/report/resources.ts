import { TRUE } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import { argumentsWithShare } from "../assertions/laws.js";
import { whole, type Chunk } from "../heap/chunk.js";
import type { State } from "../heap/state.js";
import { oraclesIn } from "../values/oracles.js";

/** A resource of the table that is about one cell. By convention `v` is its value, and `s` its state. */
export interface CellResource {
  cell: Term;
  value: Term | undefined;
  state: Term | undefined;
  protocol: Term | undefined;
  mode: "ref" | "atomic" | "any";
}

export function cellResource(chunk: Chunk): CellResource | undefined {
  const params = chunk.kind.resource?.params ?? [];
  const [first] = params;
  const args = argumentsWithShare(chunk);
  const [cell] = args;
  if (first?.type.kind !== "cell" || !cell) return undefined;
  const named = (name: string): Term | undefined => args[params.findIndex((param) => param.name === name)];
  const protocol = args[params.findIndex((param) => param.type.kind === "protocol")];
  return { cell, value: named("v"), state: named("s"), protocol, mode: first.type.mode };
}

export function describeMissing(state: State, wanted: Chunk): string {
  const show = (term: Term): string => (term.hasHoles ? "_" : state.session.names.show(term));
  const { resource, name } = wanted.kind;
  const args = argumentsWithShare(wanted);
  const fill = (_: string, param: string): string => {
    const term = args[resource?.params.findIndex((candidate) => candidate.name === param) ?? -1];
    return !term || term.hasHoles ? "such a cell" : `\`${show(term)}\``;
  };
  const text =
    resource?.missing?.replace(/\{(\w+)\}/g, fill) ??
    `\`${name}(${args.map(show).join(", ")})\` is not held here`;
  const cell = cellResource(wanted)?.cell;
  const mayBeLost = (held: Chunk): boolean => held.guard !== TRUE && !held.index && held.args[0] === cell;
  const hasAny = state.heap.some((held) => held.guard === TRUE && held.args[0] === cell);
  if (state.epoch > 0 && cell && !cell.hasHoles && !hasAny && state.heap.some(mayBeLost)) {
    return `\`${show(cell)}\` may be lost in the crash`;
  }
  if (state.epoch > 0 && cell && !cell.hasHoles && !hasAny) return `${text}, or may be lost in the crash`;
  const isUnseen = (held: Chunk): boolean =>
    !wanted.index &&
    held.kind === wanted.kind &&
    !held.kind.knowledge &&
    held.guard === TRUE &&
    !held.index &&
    held.args.every((arg, i) => arg === wanted.args[i] || wanted.args[i]?.hasHoles) &&
    held.views.size > 0;
  return wanted.args.length > 0 && !wanted.args[0]?.hasHoles && state.heap.some(isUnseen)
    ? `${text}: it holds only at other views`
    : text;
}

export function describeChunk(state: State, chunk: Chunk): string {
  const show = (term: Term): string => state.session.names.show(term);
  const cell = cellResource(chunk);
  const share = chunk.share === whole() ? "" : `[${show(chunk.share)}]`;
  let text = `${chunk.kind.name}(${chunk.args.map(show).join(", ")})`;
  if (chunk.payload?.kind === "afterCrash")
    text = `<PC> ${state.session.catalog.text(chunk.payload.body.span)}`;
  else if (chunk.payload?.kind === "spec") text = state.session.catalog.text(chunk.payload.spec.span);
  else if (cell?.value)
    text = `${chunk.kind.knowledge ? "readonly " : ""}${show(cell.cell)} |->${share} ${show(cell.value)}`;
  else if (cell?.state) text = `${show(cell.cell)}${share} in state ${show(cell.state)}`;
  const mayBeLost = state.epoch > 0 && oraclesIn(chunk.guard, state.epoch - 1).length > 0;
  const condition = chunk.guard === TRUE ? "" : mayBeLost ? "if it survived: " : `${show(chunk.guard)} ==> `;
  return `${chunk.index ? `forall ${show(chunk.index)} :: ` : ""}${condition}${text}`;
}
