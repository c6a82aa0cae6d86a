import { loadTable } from "../../loader/load.js";
import type { Program } from "../../typed/program.js";
import type { Rule } from "../../typed/table.js";
import { caseId, withCaseIds } from "../cases.js";
import type { Laboratory } from "./laboratory.js";

/** The rules of the packaged table that this one extends, if it extends any. */
function packagedRules({ files }: Program): Rule[] {
  const base = files.findLast(({ packaged }) => packaged);
  const name = base?.path.match(/([^/\\]+)\.rules$/)?.[1];
  return (name && loadTable(name).program?.table.rules) || [];
}

export function isOwn({ files }: Program, { span }: Rule): boolean {
  return files.some(({ path, packaged }) => path === span.file && !packaged);
}

/** A program that names such a rule has no meaning without it. */
const isCalled = (rule: Rule): boolean =>
  rule.kind === "steps" && ["ghost", "open"].includes(rule.trigger.kind);

/**
 * The rules that let an unsafe program verify; at least one of them is wrong. Each of the table's own
 * rules is put back as it is packaged, and those without which the proof fails remain. If none does,
 * every rule that the proof needs is a suspect.
 */
export function culprits(
  laboratory: Laboratory,
  program: Program,
  isProved: (rule: Rule) => boolean,
): Rule[] {
  const { logic } = laboratory;
  const packaged = packagedRules(logic);
  const usedBy = (rules: readonly Rule[]): Rule[] | undefined => {
    const { status, rulesUsed } = laboratory.verify(program, withCaseIds(logic.table, rules));
    return status === "verified" ? rules.filter((rule) => rulesUsed.includes(caseId(rule))) : undefined;
  };
  let rules = logic.table.rules;
  for (const name of new Set(rules.filter((rule) => isOwn(logic, rule)).map((rule) => rule.name))) {
    const first = rules.findIndex((rule) => rule.name === name);
    const others = rules.filter((rule) => rule.name !== name);
    const restored = others.toSpliced(first, 0, ...packaged.filter((rule) => rule.name === name));
    const isDefined =
      restored.length > others.length || !rules.some((rule) => rule.name === name && isCalled(rule));
    if (isDefined && usedBy(restored)) rules = restored;
  }
  const suspects = (usedBy(rules) ?? []).filter((rule) => rule.kind !== "builtin" && !isProved(rule));
  const own = suspects.filter((rule) => isOwn(logic, rule));
  const needed = (rule: Rule): boolean => isCalled(rule) || !usedBy(rules.filter((other) => other !== rule));
  return own.length > 0 ? own : suspects.filter(needed);
}
