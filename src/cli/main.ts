import yargs from "yargs";
import { interruptionBy } from "../driver/executor.js";
import { UsageError } from "../driver/options.js";
import { exitCode } from "../driver/results.js";
import { harmlessLines, jsonText, oneLine } from "../output/text.js";
import { addAdvise } from "./advise.js";
import { addExplain } from "./explain.js";
import { addExplore } from "./explore.js";
import { addLsp } from "./lsp.js";
import { addRules } from "./rules.js";
import { addState } from "./state.js";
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

function complain(error: unknown, args: string[]): void {
  const usage = error instanceof UsageError ? error : undefined;
  const why = interruptionBy(error);
  const message = usage?.message ?? (why.kind === "fault" ? why.message : String(error));
  const code = usage?.code ?? "tool.fault";
  const help = usage
    ? (usage.help ?? "`spirea --help` lists the commands, and `spirea COMMAND --help` the options")
    : "this is a fault of spirea, and says nothing about the program";
  process.stderr.write(`error[${code}]: ${harmlessLines(message).join("\n")}\n  = help: ${oneLine(help)}\n`);
  const wantsJson = /(^| )(--json|--format[ =]json)( |$)/.test(args.join(" "));
  // The exit code is set once a command has printed its document.
  if (wantsJson && process.exitCode === undefined) {
    process.stdout.write(jsonText({ version: 1, error: { code, message }, files: [] }));
  }
  process.exitCode = exitCode([usage ? "invalid" : "fault"]);
}

/** Worker threads would keep the process alive, and need not be waited for. */
function exitWhenFlushed(): void {
  process.stdout.write("", () => process.stderr.write("", () => process.exit()));
}

export async function main(args: string[]): Promise<void> {
  // A reader that has seen enough, such as `head`, must not change the exit code.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
  process.on("uncaughtException", (error) => {
    complain(error, []);
    process.exit();
  });
  // Exiting runs the handlers that stop a native solver.
  for (const [signal, code] of Object.entries({ SIGHUP: 129, SIGINT: 130, SIGTERM: 143 })) {
    process.once(signal, () => process.exit(code));
  }
  try {
    await dispatch(args);
  } catch (error) {
    complain(error, args);
  }
  exitWhenFlushed();
}
