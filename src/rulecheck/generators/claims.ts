import type { Outcome } from "../../explorer/explore.js";
import type { Dice } from "./dice.js";
import { block, lines, star } from "./family.js";

type Naming = (cell: string) => string;

const read: Naming = (cell) => `!${cell}`;
const MOST_LISTED = 12;

function rowsOf(states: readonly Outcome[], cells: readonly string[], name: Naming): string[] {
  const row = (state: Outcome): string => cells.map((cell) => `${name(cell)} == ${state[cell]}`).join(" && ");
  return [...new Set(states.map(row))];
}

/** The strongest true claim about up to `width` cells. With the flaw, it leaves out one state. */
export function claim(
  dice: Dice,
  flaw: string,
  states: readonly Outcome[],
  cells: readonly string[],
  width: number,
  name = read,
): string {
  const about = dice.shuffled(cells).slice(0, width);
  while (about.length > 1 && rowsOf(states, about, name).length > MOST_LISTED) about.pop();
  const rows = rowsOf(states, about, name);
  if (rows.length === 0) return "true";
  const omitted = dice.pick(rows);
  return dice.slip(flaw, rows.join(" || "), rows.filter((row) => row !== omitted).join(" || ") || "false");
}

/** A recovery with a precondition, which is the claim. It may go on to write a state that meets it. */
export function recoveryFrom(
  dice: Dice,
  states: readonly Outcome[],
  cells: readonly string[],
  width: number,
): string {
  const about = dice.shuffled(cells).slice(0, width);
  const invariant = claim(dice, "a crash state is overlooked", states, about, width, (cell) => `v${cell}`);
  const owned = cells.map((cell) => `durable ${cell} |-> v${cell}`);
  const values = cells.map((cell) => `v${cell}: int`).join(", ");
  const [target] = dice.shuffled(states);
  const repairs =
    target && dice.chance(60) ? about.toReversed().map((cell) => repair(dice, cell, target)) : [];
  return lines(
    "recover",
    `requires exists ${values} :: ${star(owned, `(${invariant})`)}`,
    block("", `assert ${invariant.replaceAll("v", "!")};`, repairs),
  );
}

function repair(dice: Dice, cell: string, target: Outcome): string {
  const value = dice.slip("the recovery breaks its own precondition", `${target[cell]}`, `!${cell} + 7`);
  // The bound keeps the states of a wrong recovery finite.
  return block(
    `if !${cell} < 20`,
    `${cell} := ${value};`,
    `flush ${cell};`,
    dice.pick(["fence;", "fence_sync;"]),
  );
}
