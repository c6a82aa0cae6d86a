// The catalogue of error codes. Its source is the manual's pages in docs/errors/, one for each area.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { packageRoot } from "../source/package-root.js";

export interface Example {
  /** By name. The program itself is `EXAMPLE_FILE`. */
  files: Record<string, string>;
  /** Shell commands that draw the code, in a folder with the files. */
  command: string;
}

export interface Entry {
  /** A leading `OP` stands for any memory operation. */
  code: string;
  /** One sentence. */
  summary: string;
  explanation: string;
  example?: Example;
  /** Why there is no example. */
  excuse?: string;
}

export interface Area {
  /** The name of its page. */
  page: string;
  title: string;
  entries: Entry[];
}

export const EXAMPLE_FILE = "example.spr";
export const DEFAULT_COMMAND = `spirea verify ${EXAMPLE_FILE}`;
const EXCUSE = "No example: ";
const BLOCK = /^```(\w+) ?(.*)\n([^]*?)^```$/gm;

function parseEntry(code: string, text: string): Entry {
  const files: Record<string, string> = {};
  let command: string | undefined;
  for (const [, language, name, content = ""] of text.matchAll(BLOCK)) {
    if (language === "sh") command = content.trim();
    else files[name || EXAMPLE_FILE] = content;
  }
  const [summary = "", ...paragraphs] = text
    .replace(BLOCK, "")
    .trim()
    .split(/\n{2,}/)
    .map((paragraph) => paragraph.replaceAll("\n", " "));
  const hasExample = command !== undefined || EXAMPLE_FILE in files;
  return {
    code,
    summary,
    explanation: paragraphs.filter((paragraph) => !paragraph.startsWith(EXCUSE)).join("\n\n"),
    example: hasExample ? { files, command: command ?? DEFAULT_COMMAND } : undefined,
    excuse: paragraphs.find((paragraph) => paragraph.startsWith(EXCUSE))?.slice(EXCUSE.length),
  };
}

function parseArea(page: string, text: string): Area {
  const [head = "", ...parts] = text.replaceAll("\r\n", "\n").split(/^## `(.*)`$/m);
  const entries = parts.flatMap((code, i) => (i % 2 === 0 ? [parseEntry(code, parts[i + 1] ?? "")] : []));
  return { page, title: /^# (.*)/.exec(head)?.[1] ?? page, entries };
}

let areas: Area[] | undefined;

export function catalogue(): Area[] {
  const folder = join(packageRoot(), "docs", "errors");
  return (areas ??= readdirSync(folder)
    .filter((page) => page.endsWith(".md"))
    .sort()
    .map((page) => parseArea(page, readFileSync(join(folder, page), "utf8"))));
}

export function allEntries(): Entry[] {
  return catalogue().flatMap(({ entries }) => entries);
}

export function entryFor(code: string): Entry | undefined {
  const named = (name: string): Entry | undefined => allEntries().find((entry) => entry.code === name);
  return named(code) ?? named(code.replace(/^[a-z_]+\./, "OP."));
}
