import type { Outcome } from "../explorer/outcomes.js";
import { harmless, type Paint } from "./paint.js";

export interface Outcomes {
  status: string;
  finalStates?: Outcome[];
  crashStates?: Outcome[];
}

export interface OutcomeTable {
  title: string;
  names: string[];
  rows: string[][];
  omitted: number;
}

/** The tables that have something in them, each of at most `most` rows. */
export function outcomeTables(
  { status, finalStates = [], crashStates = [] }: Outcomes,
  most: number,
): OutcomeTable[] {
  const table = (name: string, states: Outcome[]): OutcomeTable => ({
    title: `${name} (${states.length}${status === "safe" ? "" : " found so far"})`,
    names: Object.keys(states[0] ?? {}),
    rows: states.slice(0, most).map((state) => Object.values(state).map(String)),
    omitted: Math.max(0, states.length - most),
  });
  return [table("final states", finalStates), table("crash states", crashStates)].filter(
    ({ names }) => names.length > 0,
  );
}

const MOST_ROWS = 32;

export function renderOutcomes(outcomes: Outcomes, paint: Paint): string {
  const render = ({ title, names, rows, omitted }: OutcomeTable): string => {
    const widths = names.map((name, i) => Math.max(name.length, ...rows.map((row) => row[i]?.length ?? 0)));
    const line = (cells: string[]): string =>
      `  ${cells.map((cell, i) => cell.padStart(widths[i] ?? 0)).join("  ")}`;
    const rest = omitted > 0 ? [paint("faint", `  and ${omitted} more; --json lists them all`)] : [];
    return [title, paint("strong", harmless(line(names))), ...rows.map(line), ...rest].join("\n");
  };
  return outcomeTables(outcomes, MOST_ROWS).map(render).join("\n\n");
}
