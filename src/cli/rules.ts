import type { Argv } from "yargs";
import { explainInterruption } from "../driver/executor.js";
import { openTable } from "../driver/load.js";
import { UsageError } from "../driver/options.js";
import { Pool } from "../driver/pool.js";
import { exitCode, startOf } from "../driver/results.js";
import { unknownRule } from "../driver/rule-names.js";
import { paintWith, terminalColours } from "../output/colours.js";
import { placeOf, reportOutcome } from "../output/json.js";
import { Progress } from "../output/progress.js";
import { renderRules, ruleText } from "../output/rules.js";
import { jsonText } from "../output/text.js";
import { renderDiagnostics } from "../output/verdict.js";
import { DEFAULT_BOUNDS } from "../rulecheck/results.js";
import type { Program } from "../typed/program.js";
import { JSON_FLAG, duration, natural, repeatable, text } from "./flags.js";

const LOGIC = "A packaged logic, or the path of a .rules file";

/** Prints the errors of a table that does not load, and sets the exit code. */
async function tableOrErrors(name: string, json = false): Promise<Program | undefined> {
  const { program, outcome } = await openTable(name);
  if (program) return program;
  const document = { version: 1, files: [reportOutcome(outcome)] };
  process.stdout.write(
    json ? jsonText(document) : renderDiagnostics(outcome, { colours: terminalColours() }),
  );
  process.exitCode = exitCode([outcome.status]);
  return undefined;
}

function demandRule({ table }: Program, name: string): void {
  const problem = unknownRule(table, name);
  if (problem) throw new UsageError(problem.message, problem.code, problem.help);
}

function addCheck(parser: Argv): Argv {
  return parser.command(
    "check [table]",
    "Check each rule against the operational semantics",
    (command) =>
      command.positional("table", { describe: LOGIC, type: "string", default: "spirea" }).options({
        json: JSON_FLAG,
        rule: repeatable("Check only this rule"),
        programs: natural("--programs", `How many programs to generate (default ${DEFAULT_BOUNDS.programs})`),
        seed: natural("--seed", "The seed of the generator"),
        timeout: duration("--timeout", `Seconds in all (default ${DEFAULT_BOUNDS.maxSeconds})`),
      }),
    async ({ table, json, rule: rules, programs, seed, timeout: maxSeconds }) => {
      const pool = new Pool(1, { ownsProcess: true });
      await pool.warmUp();
      const program = await tableOrErrors(table, json);
      if (!program) return;
      for (const name of rules ?? []) demandRule(program, name);
      const progress = new Progress(process.stderr);
      progress.update(`${table}: checking the rules`);
      const outcome = await pool.run("checkRules", program, { rules, programs, seed, maxSeconds }, {});
      progress.stop();
      const check =
        outcome.kind === "done"
          ? outcome.value
          : explainInterruption(outcome, "checking the rules", startOf(program.root));
      const result = { ...check, path: table, sources: program.files, dependencies: [] };
      const colours = terminalColours();
      if (json) {
        process.stdout.write(jsonText({ version: 1, ...check, ...reportOutcome(result) }));
      } else {
        process.stdout.write(renderDiagnostics(result, { colours }));
        const { renderCheck } = await import("../rulecheck/render.js");
        if ("rules" in check) process.stdout.write(renderCheck(check, paintWith(colours)));
      }
      process.exitCode = exitCode([check.status]);
    },
  );
}

export function addRules(parser: Argv): void {
  parser.command(
    "rules [name]",
    "Print the rules of a logic; `rules check` checks them",
    (command) =>
      addCheck(command)
        .positional("name", { describe: "A rule, such as HT-FLUSH; not for `check`", type: "string" })
        .options({
          // `check` must refuse it, and not go on to check another table.
          logic: { ...text("--logic", `${LOGIC} (default spirea)`), global: false },
          json: JSON_FLAG,
        }),
    async ({ name, logic = "spirea", json }) => {
      const program = await tableOrErrors(logic, json);
      if (!program) return;
      if (name !== undefined) demandRule(program, name);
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
