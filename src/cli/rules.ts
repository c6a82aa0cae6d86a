import type { Argv } from "yargs";
import { openTable } from "../driver/load.js";
import { UsageError } from "../driver/options.js";
import { exitCode } from "../driver/results.js";
import { unknownRule } from "../driver/rule-names.js";
import { terminalColours } from "../output/colours.js";
import { placeOf, reportOutcome } from "../output/json.js";
import { renderRules, ruleText } from "../output/rules.js";
import { jsonText } from "../output/text.js";
import { renderDiagnostics } from "../output/verdict.js";
import type { Program } from "../typed/program.js";
import { text, toggle } from "./flags.js";

/** Prints the errors of a table that does not load, and sets the exit code. */
export async function tableOrErrors(name: string, json = false): Promise<Program | undefined> {
  const { program, outcome } = await openTable(name);
  if (program) return program;
  const document = { version: 1, files: [reportOutcome(outcome)] };
  process.stdout.write(
    json ? jsonText(document) : renderDiagnostics(outcome, { colours: terminalColours() }),
  );
  process.exitCode = exitCode([outcome.status]);
  return undefined;
}

export function addRules(parser: Argv): void {
  parser.command(
    "rules [name]",
    "Print the rules of a logic, or one of them",
    (command) =>
      command.positional("name", { describe: "A rule, such as HT-FLUSH", type: "string" }).options({
        logic: text("--logic", "A packaged logic, or the path of a .rules file (default spirea)"),
        json: toggle("Print one JSON document"),
      }),
    async ({ name, logic = "spirea", json }) => {
      const program = await tableOrErrors(logic, json);
      if (!program) return;
      const problem = name === undefined ? undefined : unknownRule(program.table, name);
      if (problem) throw new UsageError(problem.message, problem.code, problem.help);
      const rules = program.table.rules.filter((rule) => name === undefined || rule.name === name);
      const listed = rules.map((rule) => {
        return { name: rule.name, doc: rule.doc, text: ruleText(rule, program), ...placeOf(rule.span) };
      });
      process.stdout.write(
        json
          ? jsonText({ version: 1, logic, rules: listed })
          : renderRules(rules, program, terminalColours()),
      );
    },
  );
}
