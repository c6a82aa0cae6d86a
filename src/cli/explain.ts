// `spirea explain`: what an error code means.
import type { Argv } from "yargs";
import { allEntries, catalogue, entryFor, type Entry } from "../catalogue/catalogue.js";
import { renderEntry, renderList } from "../catalogue/render.js";
import { UsageError } from "../driver/options.js";
import { jsonText } from "../output/text.js";
import { JSON_FLAG } from "./flags.js";

async function demandEntry(code: string): Promise<Entry> {
  const entry = entryFor(code);
  if (entry) return entry;
  const { didYouMean } = await import("../checker/suggest.js");
  const codes = allEntries().map((known) => known.code);
  const help = didYouMean(code, codes) ?? "`spirea explain` lists the codes";
  throw new UsageError(`there is no error code \`${code}\``, "usage.invalid", help);
}

function documentOf(entries: Entry[]): string {
  return jsonText({ version: 1, codes: entries.map(({ excuse, ...entry }) => entry) });
}

export function addExplain(parser: Argv): void {
  parser.command(
    "explain [code]",
    "Say what an error code means, or list them all",
    (command) =>
      command
        .positional("code", { describe: "A code, such as assert.failed", type: "string" })
        .options({ json: JSON_FLAG }),
    async ({ code: given, json }) => {
      if (given === undefined) {
        process.stdout.write(json ? documentOf(allEntries()) : renderList(catalogue()));
        return;
      }
      // It may be pasted as it was printed.
      const code = /\[(.*)\]/.exec(given)?.[1] ?? given;
      const entry = await demandEntry(code);
      process.stdout.write(json ? documentOf([entry]) : renderEntry(code, entry));
    },
  );
}
