import type { Table } from "../typed/table.js";

export interface RuleProblem {
  code: string;
  message: string;
  help: string;
}

export function unknownRule(table: Table, name: string): RuleProblem | undefined {
  const names = [...new Set(table.rules.map((rule) => rule.name))];
  if (names.includes(name)) return undefined;
  const wanted = name.toUpperCase().replaceAll("_", "-");
  const near = names.filter((known) => known.toUpperCase().includes(wanted)).slice(0, 4);
  return {
    code: "usage.rule",
    message: `the logic \`${table.name}\` has no rule \`${name}\``,
    help: near.length > 0 ? `similar: ${near.join(", ")}` : "`spirea rules` lists the rules",
  };
}

/** Why `--disable-rule name` makes no sense under this table, if it does not. */
export function cannotDisable(table: Table, name: string): RuleProblem | undefined {
  const cases = table.rules.filter((rule) => rule.name === name);
  if (cases.length === 0) return unknownRule(table, name);
  if (!cases.every((rule) => rule.kind === "entailment" && rule.derived)) return undefined;
  return {
    code: "usage.derived",
    message: `the rule \`${name}\` cannot be disabled: it follows from the definitions of the logic`,
    help: "no proof applies it; disable a rule that it follows from",
  };
}
