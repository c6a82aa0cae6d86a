// An entry of the catalogue as plain text and as Markdown, and the manual's tables of all of them.
import type { Area, Entry, Example } from "./catalogue.js";

const WIDTH = 100;

function wrap(text: string): string {
  return text.replace(new RegExp(`(?=.{${WIDTH + 1}})(.{1,${WIDTH}}) (.*)`, "g"), (_, line, rest: string) => {
    return `${line}\n${wrap(rest)}`;
  });
}

function indent(text: string): string {
  return text.trimEnd().replace(/^(?=.)/gm, "    ");
}

function showExample({ files, command }: Example): string[] {
  const shown = Object.entries(files).flatMap(([name, text]) => [`In \`${name}\`:`, indent(text)]);
  return [...shown, "To see it:", indent(command)];
}

/** It reads the same as plain text and as Markdown. */
export function helpText({ explanation, example }: Entry): string {
  return [wrap(explanation), ...(example ? showExample(example) : [])].join("\n\n");
}

export function renderEntry(code: string, entry: Entry): string {
  return `${wrap(`${code}: ${entry.summary}`)}\n\n${helpText(entry)}\n`;
}

export function renderList(areas: Area[]): string {
  const width = Math.max(...areas.flatMap(({ entries }) => entries.map(({ code }) => code.length)));
  const row = ({ code, summary }: Entry): string => `  ${code.padEnd(width)}  ${summary}\n`;
  return areas.map(({ title, entries }) => `${title}\n${entries.map(row).join("")}`).join("\n");
}

/** The text of docs/errors.md. Its columns are not aligned, so that a new code changes one line. */
export function renderIndex(areas: Area[]): string {
  const tables = areas.map(({ page, title, entries }) => {
    const rows = entries.map(({ code, summary }) => {
      const anchor = code.replaceAll(".", "").toLowerCase();
      return `| [\`${code}\`](errors/${page}#${anchor}) | ${summary.replaceAll("|", "\\|")} |\n`;
    });
    return `## ${title}\n\n<!-- prettier-ignore -->\n| Code | Meaning |\n| --- | --- |\n${rows.join("")}`;
  });
  const head = `# Error codes

<!-- Written by \`npm run errors\` from the pages in errors/. -->

Each error has a stable code, as in \`error[assert.failed]\`. \`spirea explain assert.failed\` prints what it means,
what to do, and a small program that draws it. The links below lead to the same text.
`;
  return [head, ...tables].join("\n");
}
