import { resolve } from "node:path";
import { explore, type ExploreOptions } from "../../src/explorer/explore.js";
import { loadProgram } from "../../src/loader/load.js";

const MAIN = resolve("/virtual/main.spr");

/** With no text, the file at the path. */
export function load(text: string | undefined, path = MAIN) {
  const overlay = new Map(text === undefined ? [] : [[resolve(path), text]]);
  const { program, diagnostics } = loadProgram(path, { overlay });
  if (program) return program;
  throw new Error(
    diagnostics.map(({ span, message }) => `line ${span.line}: ${message}`).join("\n") + `\n${text}`,
  );
}

export function run(text: string, options?: ExploreOptions) {
  return explore(load(text), options);
}

/** Each outcome as the digits of the named globals, as in "01". */
export function digits(outcomes: Record<string, unknown>[], names: string) {
  const rows = outcomes.map((outcome) => [...names].map((name) => Number(outcome[name])).join(""));
  return [...new Set(rows)].sort();
}
