import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { loadTable } from "../../src/loader/load.js";
import { packageRoot } from "../../src/source/package-root.js";

export function tableOf(text: string) {
  const path = resolve("/virtual/mine.rules");
  const { program, diagnostics } = loadTable(path, { overlay: new Map([[path, text]]) });
  if (!program)
    throw new Error(diagnostics.map(({ span, message }) => `${span.line}: ${message}`).join("\n"));
  return program;
}

export type Edit = [from: string | RegExp, to: string];

/** The first declaration of this name in a packaged file, with the edits made. Each edit must change it. */
export function edited(file: string, name: string, ...edits: Edit[]) {
  const source = readFileSync(join(packageRoot(), "logic", `${file}.rules`), "utf8");
  const head = `^(private |derived )?(rule|pred|modality) ${name}(?![\\w-]).*`;
  const [declaration] = source.match(new RegExp(`${head}(\\n[ })].*)*`, "m")) ?? [];
  if (!declaration) throw new Error(`${file} has no ${name}`);
  return edits.reduce((text, [from, to]) => {
    const changed = text.replace(from, to);
    if (changed === text) throw new Error(`${name} has no ${from}`);
    return changed;
  }, declaration);
}

export const extending = (base: string, ...declarations: string[]) =>
  [`extends "${base}";`, ...declarations].join("\n\n");
