// What a search has to say, as diagnostics.
import type { Diagnostic, Span } from "../diagnostics/diagnostic.js";
import type { Program } from "../typed/program.js";
import { type Bound, MODEL_NAMES } from "./options.js";
import type { Budget } from "./search/budget.js";
import type { RaceFound } from "./search/search.js";
import type { Failure } from "./semantics/state.js";

export function startOf({ root }: Program): Span {
  return { file: root, start: 0, end: 0, line: 1, column: 1, endLine: 1, endColumn: 1 };
}

export function unknownModel(name: string, span: Span): Diagnostic {
  const help = [`the models are ${MODEL_NAMES.join(", ")}`];
  return {
    severity: "error",
    code: "explore.model",
    message: `there is no memory model \`${name}\``,
    span,
    help,
  };
}

export function raceWarning({ cell, span, write }: RaceFound): Diagnostic {
  return {
    severity: "warning",
    code: "run.race",
    message: `this access to the non-atomic cell \`${cell}\` races with a write of another thread`,
    span,
    related: write ? [{ span: write, message: "the other write" }] : [],
    help: ["no proof admits a race: make the cell atomic, or order the two with a release and an acquire"],
  };
}

export interface Reach {
  bound: Bound;
  budget: Budget;
  maxCrashes: number;
  limit: Failure | undefined;
}

function describe({ bound, budget, maxCrashes, limit }: Reach): [what: string, flag?: string] {
  switch (bound) {
    case "states":
      return [`the bound on states (${budget.maxStates}) was hit`, "--max-states"];
    case "time":
      return [`the bound on time (${budget.maxSeconds} s) was hit`, "--timeout"];
    case "crashes":
      return [`the bound on crashes (${maxCrashes}) was hit`, "--max-crashes"];
    case "memory":
      return ["the memory ran out", "NODE_OPTIONS=--max-old-space-size"];
    case "size":
      return [limit?.message ?? "a value grew too large"];
  }
}

export function boundWarning(reach: Reach, span: Span): Diagnostic {
  const [what, flag] = describe(reach);
  return {
    severity: "warning",
    code: `bound.${reach.bound}`,
    message: `not every execution was covered: ${what}`,
    span: (reach.bound === "size" && reach.limit?.span) || span,
    help: flag ? [`raise it with ${flag}, or make the program smaller`] : [],
  };
}
