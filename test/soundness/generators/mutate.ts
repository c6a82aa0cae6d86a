// Small edits to the code or the proof, any of which may leave the program ill-formed.
import type { Dice } from "../../../src/rulecheck/generators/dice.js";
import { nesting } from "../../../src/rulecheck/generators/family.js";

// prettier-ignore
const REPLACEMENTS: [RegExp, string[]][] = [
  [/\b\d\b/g, ["0", "1", "2"]],
  [/\bfence(_sync)?\b/g, ["fence", "fence_sync"]],
  [/ (==|!=|<=|<|>=|>) /g, [" == ", " != ", " <= ", " < "]],
  [/ (&&|\|\|) /g, [" && ", " || "]],
  [/ \*\* /g, [" || ", " ** <PF> ", " ** <PFS> ", " ** <PC> ", " ** <obj> "]],
  [/\b[xyz]\b/g, ["x", "y", "z"]],
  [/\b(true|false)\b/g, ["true", "false"]],
  [/\b(stored|flushed|persisted|observed)\(/g, ["stored(", "flushed(", "persisted("]],
  [/\bdurable /g, ["", "flushed ", "durable readonly "]],
  [/\b(kept|handed)\(/g, ["kept(", "handed("]],
  [/<PC>/g, ["<PCF>", "<PF> <PC>"]],
  [/\|-> /g, ["|->[1/2] "]],
  [/^ *(requires|ensures|crash|invariant) .*[^*]$/gm, [""]],
];

function replaceWord(dice: Dice, text: string): string {
  const matches = REPLACEMENTS.map(([pattern, words]) => ({ found: [...text.matchAll(pattern)], words }));
  const possible = matches.filter(({ found }) => found.length > 0);
  if (possible.length === 0) return text;
  const { found, words } = dice.pick(possible);
  const { index, 0: old } = dice.pick(found);
  return text.slice(0, index) + dice.pick(words) + text.slice(index + old.length);
}

/** The names of the cells of integers that seem to be in scope after this text. */
function cellsAfter(text: string): string[] {
  const inside = text.slice(Math.max(0, text.search(/^(?![^]*\n(fn|main|recover)\b)(fn|main|recover)\b/m)));
  const pattern = /(\w+): (?:ref|atomic)<int>/g;
  const names = [...(inside.startsWith("fn") ? inside : text).matchAll(pattern)].map(
    ([, name]) => name ?? "",
  );
  const known = names.filter((name) => inside.startsWith("fn") || text.includes(`global ${name}:`));
  return known.length > 0 ? known : ["x"];
}

/** A guess about the state, or an operation. */
function newStatement(dice: Dice, cells: readonly string[]): string {
  const [a, b, m, n] = [dice.pick(cells), dice.pick(cells), dice.below(3), dice.below(3)];
  // prettier-ignore
  return dice.pick([
    "assert false;", `assert !${a} == ${m};`, `assert !${a} != ${m};`, `assert !${a} <= !${b};`,
    `assert !${a} != ${m} || !${b} == ${n};`, `${a} := ${m};`, `${a} := !${b};`, `flush ${a};`, "fence;", "fence_sync;",
    `if cas(${a}, ${m}, ${n}) { }`, `while !${a} == ${m} { }`,
  ]);
}

/** A statement under some control flow. */
function wrapped(dice: Dice, cells: readonly string[], statement: string): string {
  const [cell, other] = [dice.pick(cells), newStatement(dice, cells)];
  const assertion = (): string => {
    const prefix = dice.pick(["", "", "durable ", "flushed ", "<PF> flushed ", "<PFS> durable "]);
    return `${prefix}${cell} |->${dice.pick(["", "", "[1/2]"])} ${dice.pick(["_", "_", "0", "1"])}`;
  };
  const clauses = (): string =>
    dice.pick([
      "",
      "",
      `requires ${assertion()}`,
      `requires ${assertion()} ensures ${assertion()}`,
      `crash <PC> ${assertion()}`,
    ]);
  const invariant = dice.pick(["", `invariant ${assertion()}`]);
  return dice.pick([
    `par ${clauses()} { ${statement} } and { ${dice.pick(["", other])} }`,
    `fork ${clauses()} { ${statement} }`,
    `if !${cell} == ${dice.below(2)} { ${statement} } else { ${other} }`,
    `for turn in 0..${dice.below(3)} ${invariant} { ${statement} }`,
    `while true ${invariant} { ${statement} if !${cell} != ${dice.below(3)} { break; } }`,
    `{ let run = || { ${statement} }; ${other} run(); }`,
    `if !${cell} == ${dice.below(2)} { return; } ${statement}`,
    `check ${assertion()}; ${statement}`,
  ]);
}

export function mutate(dice: Dice, text: string): string {
  const lines = text.split("\n");
  let isCode = false;
  const places = lines.flatMap((line, i) => {
    if (/^[a-z]/.test(line)) isCode = /^(fn|main|recover)\b/.test(line);
    return isCode && /^ .*[;}]$/.test(line) && nesting(line) === 0 && !/^ *(requires|\})/.test(line)
      ? [i]
      : [];
  });
  if (places.length === 0 || dice.chance(25)) return replaceWord(dice, text);
  const at = dice.pick(places);
  const statement = lines[at] ?? "";
  const cells = cellsAfter(lines.slice(0, at).join("\n"));
  const edited = dice.any(
    () => lines.toSpliced(at, 1),
    () => lines.toSpliced(at, 1).toSpliced(dice.chance(50) ? at + 1 : dice.pick(places), 0, statement),
    () => lines.toSpliced(dice.pick(places), 0, statement),
    () => lines.toSpliced(at + dice.below(2), 0, `  ${newStatement(dice, cells)}`),
    () => lines.toSpliced(at + dice.below(2), 0, `  ${newStatement(dice, cells)}`),
    () => lines.toSpliced(at, 1, `  ${wrapped(dice, cells, statement.trim())}`),
  );
  return edited.join("\n");
}
