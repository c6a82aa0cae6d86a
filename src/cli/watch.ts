import type { Argv } from "yargs";
import { memoryStore } from "../cache/store.js";
import { settingsFor } from "../driver/options.js";
import { terminalColours } from "../output/colours.js";
import { harmless } from "../output/text.js";
import { renderResult, renderStatus, renderDiagnostics, renderTotal } from "../output/verdict.js";
import { PATHS, PROOF_FLAGS, oneOf, pathsOf, proofOptions, toggle } from "./flags.js";
import { readerLeaves } from "./streams.js";

const FLAGS = {
  ...PROOF_FLAGS,
  format: oneOf("--format", "The form of the output", ["human", "short"]),
  explore: toggle("Search for a failing run when an obligation fails"),
};

export function addWatch(parser: Argv): void {
  parser.command(
    "watch [paths..]",
    "Verify again on every save",
    (command) => command.positional("paths", PATHS).options(FLAGS),
    async (args) => {
      const paths = pathsOf(args);
      const settings = await settingsFor(proofOptions(args, args.explore ?? false));
      const { Watcher } = await import("../watch/watcher.js");
      const style = { colours: terminalColours(), short: args.format === "short", stats: args.stats };
      const print = (text: string): void => void process.stdout.write(text);
      const shown = new WeakSet<object>();
      new Watcher(
        paths,
        { ...settings, unitStore: settings.unitStore ?? memoryStore() },
        {
          onStart: () => print("checking...\n"),
          onResult(result) {
            shown.add(result);
            print(renderResult(result, style));
          },
          onRemoved: (path) => print(`${harmless(path)}: removed\n`),
          onIdle(results) {
            for (const result of results) {
              if (shown.delete(result) || result.diagnostics.length === 0) continue;
              // A problem matcher forgets all at the start of a round, so what is still wrong is said again.
              print(
                (style.short ? renderDiagnostics(result, style) : "") +
                  renderStatus(result, "as before", style.colours),
              );
            }
            print(
              `watching ${renderTotal(
                results.map(({ status }) => status),
                style.colours,
              )}`,
            );
          },
        },
      );
      await readerLeaves();
    },
  );
}
