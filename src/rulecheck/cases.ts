import type { Rule, Table } from "../typed/table.js";

/** The verifier reports the rules that it used by name, so each case of a rule gets a name of its own. */
export function caseId({ kind, name, span }: Rule): string {
  return kind === "builtin" ? name : `${name} ${span.file}:${span.start}`;
}

export function withCaseIds(table: Table, rules: readonly Rule[] = table.rules): Table {
  return { ...table, rules: rules.map((rule) => ({ ...rule, name: caseId(rule) })) };
}
