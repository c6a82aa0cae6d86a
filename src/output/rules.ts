import type { Program } from "../typed/program.js";
import type { Rule } from "../typed/table.js";
import type { Colours } from "./colours.js";
import { place } from "./snippet.js";
import { harmlessLines } from "./text.js";

export function ruleText({ span }: Rule, { files }: Program): string {
  return files.find(({ path }) => path === span.file)?.text.slice(span.start, span.end) ?? "";
}

/** Each rule as it is written, under its place and its comment. The output is itself a piece of a table. */
export function renderRules(rules: readonly Rule[], program: Program, colours: Colours): string {
  const render = (rule: Rule): string[] => [
    colours.dim(`// ${place(rule.span)}`),
    ...(rule.doc ? harmlessLines(rule.doc).map((line) => colours.green(`// ${line}`.trimEnd())) : []),
    ...harmlessLines(ruleText(rule, program)),
  ];
  return rules.map((rule) => `${render(rule).join("\n")}\n`).join("\n");
}
