import type { Exploration } from "../../explorer/explore.js";
import type { Dice } from "./dice.js";

export type Observation = Pick<Exploration, "finalStates" | "crashStates">;

export interface Workshop {
  dice: Dice;
  /** Whether the table has a resource, predicate, modality or hint of this name, or a rule for this operation. */
  has(word: string): boolean;
  /** What a draft can do, so that a claim can be made just true or just false. */
  observe(draft: string): Observation;
}

/** A generator of closed programs, less their `logic` line. */
export interface Family {
  name: string;
  /** The words that a table must have. */
  needs: string[];
  /** Its programs verify if and only if they are safe. */
  exact?: boolean;
  generate(workshop: Workshop): string;
}

export const lines = (...parts: (string | false | undefined | string[])[]): string =>
  parts.flat().filter(Boolean).join("\n");

export const star = (...parts: (string | false | undefined | string[])[]): string =>
  parts.flat().filter(Boolean).join(" ** ") || "true";

export const block = (head: string, ...body: Parameters<typeof lines>): string =>
  lines(`${head} {`.trim(), ...body, "}");

export const TOKENS = 'import "std/ghost/token.spr";';

export const tokens = (...names: string[]): string[] =>
  names.map((name) => `ghost global ${name}: Name = new_token();`);

/** One branch for each pair of clauses and body. */
export function par(branches: readonly (readonly [clauses: string, body: string])[]): string {
  const parts = branches.map(([clauses, body]) => lines(`${clauses} {`.trim(), body, "}"));
  return `par ${parts.join(" and ")}`;
}

/** The same threads by `par`, or by `fork` with the last of them left to `main`. */
export function threads(dice: Dice, branches: Parameters<typeof par>[0]): string {
  if (dice.chance(75)) return par(branches);
  const forks = branches.slice(0, -1).map(([clauses, body]) => block(`fork ${clauses}`.trim(), body));
  return lines(forks, branches.at(-1)?.[1]);
}

/** Indents by the braces, and drops blank lines. */
export function layOut(text: string): string {
  let depth = 0;
  const trimmed = text.split("\n").map((line) => line.trim());
  const indented = trimmed.filter(Boolean).map((line) => {
    const isClause = /^(given|requires|ensures|crash|invariant|decreases) /.test(line);
    const level = depth - Number(line.startsWith("}")) + Number(isClause);
    depth += nesting(line);
    return `${"  ".repeat(Math.max(0, level))}${line}\n`;
  });
  return indented.join("");
}

export function nesting(line: string): number {
  return line.split("{").length - line.split("}").length;
}
