// Reads a resource of a table as one that is about a cell.
import type { Term } from "../../smt/term.js";
import { argumentsWithShare, type Chunk } from "./chunk.js";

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
