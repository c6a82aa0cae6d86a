import * as ohm from "ohm-js";
import type { Grammar } from "ohm-js";
import { GRAMMAR_SOURCE } from "./grammar-source.js";
import { CLASSES, codeOf, KINDS } from "./vocabulary.js";

// Ohm's type declarations leave out recipes.
const { grammar: compile, makeRecipe } = ohm as typeof ohm & { makeRecipe(recipe: object): Grammar };

/** All that a recipe is made from. */
export const RECIPE_SOURCE = JSON.stringify([GRAMMAR_SOURCE, KINDS, CLASSES]);

let loaded: Grammar | undefined;
let findRecipe: (source: string) => object | undefined = () => undefined;

/** The grammar as Ohm reads it, with each kind of token replaced by its one character. */
function grammarText(): string {
  const classes = Object.entries(CLASSES).map(([name, [first, last]]) => `${name} = "${first}".."${last}"`);
  const rules = [GRAMMAR_SOURCE, ...classes]
    .join("\n")
    .replace(/"([^"]+)"/g, (_, kind: string) => `"${codeOf(kind)}"`)
    // Ohm's own notation has no `~~`.
    .replace(/~~(\((?:[^()])*\)|"[^"]+"|\w+)/g, "~(~$1)");
  return `Spirea {${rules}\n}`;
}

/** Compiling the grammar takes longer than most runs, so a build may supply it ready-made. */
export function useGrammarRecipe(find: (source: string) => object | undefined): void {
  findRecipe = find;
}

export function grammar(): Grammar {
  if (loaded === undefined) {
    const recipe = findRecipe(RECIPE_SOURCE);
    loaded = recipe === undefined ? compile(grammarText()) : makeRecipe(recipe);
  }
  return loaded;
}

export function grammarRecipe(): string {
  const recipe = (compile(grammarText()) as Grammar & { toRecipe(): string }).toRecipe();
  // Places in the grammar's own text serve only to debug it, and are slow to restore.
  const withoutPlaces = (key: string, value: unknown): unknown =>
    key.startsWith("source") ? undefined : value;
  return JSON.stringify(JSON.parse(recipe), withoutPlaces);
}
