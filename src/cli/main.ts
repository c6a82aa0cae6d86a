import yargs from "yargs";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { explainInterruption, interruptionBy } from "../driver/executor.js";
import { UsageError } from "../driver/options.js";
import { exitCode, startOf, type Status } from "../driver/results.js";
import { harmlessLines, jsonText, oneLine } from "../output/text.js";
import { describeLimit } from "../source/address-space.js";
import { addAdvise } from "./advise.js";
import { unwritable } from "./batch.js";
import { followParent, mustStartAgain, startAgain } from "./confined.js";
import { addExplain } from "./explain.js";
import { addExplore } from "./explore.js";
import { addLsp } from "./lsp.js";
import { addRules } from "./rules.js";
import { addState } from "./state.js";
import { exitWhenFlushed, guardOutput } from "./streams.js";
import { addVerify } from "./verify.js";
import { version } from "./version.js";
import { addWatch } from "./watch.js";

const COMMANDS = [addVerify, addExplore, addAdvise, addWatch, addState, addRules, addExplain, addLsp];

/** yargs reports an unknown `--a-b` as `aB` too. */
function withoutAliases(message: string): string {
  return message.replace(/(\w+(?:-\w+)+), (\w+)/g, (both, flag: string, alias: string) =>
    flag.replaceAll("-", "").toLowerCase() === alias.toLowerCase() ? flag : both,
  );
}

async function dispatch(args: string[]): Promise<void> {
  const parser = yargs(args)
    .scriptName("spirea")
    .locale("en")
    .usage("Verifies concurrent programs on persistent memory.\n\nUsage: spirea <command> [options]")
    .parserConfiguration({
      "boolean-negation": false,
      "dot-notation": false,
      "greedy-arrays": false,
      "parse-positional-numbers": false,
      "populate--": true,
    })
    .version(version())
    .alias("help", "h")
    .usageConfiguration({ "hide-types": true })
    .wrap(Math.min(110, process.stdout.columns || 110))
    .demandCommand(1, "name a command")
    .recommendCommands()
    .strict()
    .exitProcess(false)
    .fail((message: string | null, error?: Error) => {
      throw message === null ? (error as Error) : new UsageError(withoutAliases(message));
    });
  for (const add of COMMANDS) add(parser);
  await parser.parseAsync();
}

type Complaint = Pick<Diagnostic, "code" | "message" | "help"> & { status: Status };

async function runConfined(args: string[]): Promise<void> {
  process.exitCode = await startAgain(args);
  if (process.exitCode !== undefined) return;
  const message = `Node died, most likely for lack of memory under ${describeLimit()}`;
  complain({ status: "unknown", code: "limit.memory", message, help: ["raise the limit"] }, args);
}

/** What to say of an error that no command has dealt with. */
function complaintAbout(error: unknown): Complaint {
  if (error instanceof UsageError) {
    const {
      code,
      message,
      help = "`spirea --help` lists the commands, and `spirea COMMAND --help` the options",
    } = error;
    return { status: "invalid", code, message, help: [help] };
  }
  const { status, diagnostics } = explainInterruption(
    interruptionBy(error),
    "running the command",
    startOf(""),
  );
  return { status, ...(diagnostics[0] as Diagnostic) };
}

function complain({ status, code, message, help = [] }: Complaint, args: string[]): void {
  process.stderr.write(
    `error[${code}]: ${harmlessLines(message).join("\n")}\n  = help: ${oneLine(help.join("; "))}\n`,
  );
  const wantsJson = /(^| )(--json|--format[ =]json)( |$)/.test(args.join(" "));
  // The exit code is set once a command has printed its document.
  if (wantsJson && process.exitCode === undefined) {
    process.stdout.write(jsonText({ version: 1, error: { code, message }, files: [] }));
  }
  process.exitCode = exitCode([status]);
}

export async function main(args: string[]): Promise<void> {
  guardOutput((error) => {
    complain(complaintAbout(unwritable("standard output", error)), []);
    process.exit();
  });
  process.on("uncaughtException", (error) => {
    complain(complaintAbout(error), []);
    process.exit();
  });
  // Exiting runs the handlers that stop a native solver.
  for (const [signal, code] of Object.entries({ SIGHUP: 129, SIGINT: 130, SIGTERM: 143 })) {
    process.once(signal, () => process.exit(code));
  }
  try {
    followParent();
    await (mustStartAgain() ? runConfined(args) : dispatch(args));
  } catch (error) {
    complain(complaintAbout(error), args);
  }
  exitWhenFlushed();
}
