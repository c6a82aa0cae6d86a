import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { grammarRecipe, RECIPE_SOURCE } from "../syntax/grammar.js";
import { parse } from "../syntax/parse.js";
import { Files, givenLocation, packagedProof, startOf } from "./files.js";
import { packageRoot } from "../source/package-root.js";
import { preparedFile, preparedName } from "./prepared-store.js";
import { loadTableFile, packagedTableNames, referTo } from "./tables.js";

export const GRAMMAR_FILE = "grammar.json";

/** The files that the build writes to `dist/prepared/`, by name. What has errors is left out. */
export function preparedFiles(): Record<string, string> {
  const prepared: Record<string, string> = { [GRAMMAR_FILE]: preparedFile(RECIPE_SOURCE, grammarRecipe()) };
  const here = givenLocation(packageRoot());
  for (const name of packagedTableNames()) {
    const table = loadTableFile(new Files(), referTo(name, here, startOf(here)));
    const [file] = table?.lineage ?? [];
    if (!table || !file) continue;
    const json = JSON.stringify({ logic: table.logic, bases: table.bases });
    prepared[preparedName(file.shown)] = preparedFile(file.source.text, json);
  }
  const proofs = join(packageRoot(), "proofs");
  for (const name of existsSync(proofs) ? readdirSync(proofs, { recursive: true, encoding: "utf8" }) : []) {
    if (!name.endsWith(".spr")) continue;
    const file = new Files().open(packagedProof(name), startOf(here));
    const parsed = file && parse(file.lines, "program");
    if (!file || parsed?.diagnostics.length !== 0) continue;
    prepared[preparedName(file.shown)] = preparedFile(file.source.text, JSON.stringify(parsed.declarations));
  }
  return prepared;
}
