import type { Argv } from "yargs";
import { memoryStore } from "../cache/store.js";
import { settingsFor } from "../driver/options.js";
import { JOBS_FLAG, SOLVER_FLAGS, proofOptions, toggle } from "./flags.js";
import { readerLeaves } from "./streams.js";
import { version } from "./version.js";

const FLAGS = {
  ...SOLVER_FLAGS,
  jobs: JOBS_FLAG,
  "no-explore": toggle("Skip the search for a failing run"),
  stdio: toggle("Speak on standard input and output, which is the only way"),
  // Clients add it, and vscode-languageserver reads it.
  clientProcessId: { type: "string", hidden: true },
} as const;

export function addLsp(parser: Argv): void {
  parser.command(
    "lsp",
    "Run the language server",
    (command) => command.options(FLAGS),
    async (args) => {
      // Half-typed programs are not worth a place on disk.
      const settings = await settingsFor({ ...proofOptions(args, !args.noExplore), cache: false });
      const { serve } = await import("../lsp/server.js");
      serve({ ...settings, unitStore: memoryStore() }, version());
      await readerLeaves();
    },
  );
}
