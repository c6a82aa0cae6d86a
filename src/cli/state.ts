import type { Argv } from "yargs";
import { openTarget } from "../driver/load.js";
import { UsageError, settingsFor } from "../driver/options.js";
import { exitCode } from "../driver/results.js";
import { stateAt } from "../driver/state.js";
import { terminalColours } from "../output/colours.js";
import { placeOf, reportOutcome } from "../output/json.js";
import { place } from "../output/snippet.js";
import { renderState } from "../output/state.js";
import { harmless, jsonText } from "../output/text.js";
import { renderDiagnostics } from "../output/verdict.js";
import { asTheShellMeans } from "../source/identity.js";
import { JSON_FLAG, SOLVER_FLAGS, proofOptions } from "./flags.js";

export function addState(parser: Argv): void {
  parser.command(
    "state <place>",
    "Print the proof state before the statement at FILE:LINE",
    (command) =>
      command
        .positional("place", { describe: "FILE:LINE", type: "string", demandOption: true })
        .options({ ...SOLVER_FLAGS, json: JSON_FLAG }),
    async (args) => {
      const [, path, line] = /^(.+?):([1-9]\d*)(?::\d+)?$/s.exec(args.place) ?? [];
      if (path === undefined) throw new UsageError("the place must be FILE:LINE, as in stack.spr:12");
      const settings = await settingsFor({ ...proofOptions(args, false), cache: false });
      await settings.executor.warmUp();
      const { program, outcome } = await openTarget({ path: asTheShellMeans(path) });
      const found = program ? await stateAt(program, Number(line), settings.executor, settings) : outcome;
      process.exitCode = exitCode([found.status]);
      if (found.status !== "verified") {
        const failure = { ...outcome, ...found };
        const document = { version: 1, files: [reportOutcome(failure)] };
        process.stdout.write(
          args.json ? jsonText(document) : renderDiagnostics(failure, { colours: terminalColours() }),
        );
        return;
      }
      const { span, afterCrash, ...facts } = found.state;
      const crash = afterCrash ? `, after a crash ${afterCrash.message} (line ${afterCrash.span.line})` : "";
      process.stdout.write(
        args.json
          ? jsonText({ version: 1, state: { ...placeOf(span), within: found.within, ...facts } })
          : `before ${place(span)}, in \`${harmless(found.within)}\`${harmless(crash)}\n${renderState(found.state)}`,
      );
    },
  );
}
