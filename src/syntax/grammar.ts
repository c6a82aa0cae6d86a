import * as ohm from "ohm-js";
import type { Grammar } from "ohm-js";
import { GRAMMAR_SOURCE } from "./grammar-source.js";
import { CLASSES, codeOf } from "./vocabulary.js";

// Ohm's type declarations leave out recipes.
const { grammar: compile, makeRecipe } = ohm as typeof ohm & { makeRecipe(recipe: object): Grammar };

let loaded: Grammar | undefined;
let findRecipe: (source: string) => object | undefined = () => undefined;

/** The grammar as Ohm reads it, with each kind of token replaced by its one character. */
export function grammarText(): string {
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
    const source = grammarText();
    const recipe = findRecipe(source);
    loaded = recipe === undefined ? compile(source) : makeRecipe(recipe);
  }
  return loaded;
}

export function grammarRecipe(): string {
  return (compile(grammarText()) as Grammar & { toRecipe(): string }).toRecipe();
}
