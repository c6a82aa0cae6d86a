// Reads `NAME.twins`, the broken versions of the proof `NAME.spr`. docs/architecture.md gives the format.
import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { expandPaths } from "../../src/driver/paths.js";
import { packageRoot } from "../../src/source/package-root.js";

export interface Twin {
  /** The proof's file and the title. */
  name: string;
  title: string;
  /** The proof's file, in whose place `text` is to be loaded. */
  path: string;
  text: string;
  /** The codes of the errors that it must draw. */
  errors: string[];
  /** The programs in which the explorer must find a failing run: the twin itself, or clients of it. */
  unsafe: string[];
}

/** A line of an edit: context, or a line to remove or to add. */
interface EditLine {
  sign: string;
  text: string;
}

/** Blank lines do not count. Gives the numbers of the lines that the edit matches. */
function locate(lines: string[], edit: EditLine[]): number[] {
  const wanted = edit.filter(({ sign }) => sign !== "+").map(({ text }) => text.trim());
  if (wanted.length === 0) throw new Error("an edit needs a line of context or a line to remove");
  const filled = lines.flatMap((line, at) => (line.trim() ? [{ text: line.trim(), at }] : []));
  const starts = [...filled.keys()].filter((i) => wanted.every((text, k) => filled[i + k]?.text === text));
  const [start = 0] = starts;
  if (starts.length !== 1)
    throw new Error(`these lines match ${starts.length} times, not once:\n${wanted.join("\n")}`);
  return filled.slice(start, start + wanted.length).map(({ at }) => at);
}

function applyEdits(proof: string, edits: EditLine[][]): string {
  const lines = proof.split("\n");
  const becomes = lines.map((line) => [line]);
  const touched = new Set<number>();
  for (const edit of edits) {
    const places = locate(lines, edit);
    let next = 0;
    for (const { sign, text } of edit) {
      const at = places[sign === "+" ? Math.max(next - 1, 0) : next++] ?? 0;
      if (sign === "-" && touched.has(at)) throw new Error(`two edits change line ${at + 1}`);
      if (sign !== " ") touched.add(at);
      if (sign === "-") becomes[at] = [];
      if (sign !== "+") continue;
      const added = /^\s*/.exec(lines[at] ?? "")?.[0] + text;
      if (next === 0) becomes[at]?.splice(-1, 0, added);
      else becomes[at]?.push(added);
    }
  }
  const text = becomes.flat().join("\n");
  if (text === proof) throw new Error("it changes nothing");
  return text;
}

function parseTwin(path: string, proof: string, title: string, body: string): Twin {
  const edits: EditLine[][] = [[]];
  const errors: string[] = [];
  const unsafe: string[] = [];
  for (const line of body.split(/\r?\n/).map((line) => line.trimEnd())) {
    const run = /^! unsafe(?: in (\S+))?$/.exec(line);
    if (line === "" || line.startsWith("//")) continue;
    else if (line.trim() === "...") edits.push([]);
    else if (run) unsafe.push(run[1] ? join(dirname(path), run[1]) : path);
    else if (/^! \S+$/.test(line)) errors.push(line.slice(2));
    else if (/^[-+ ] /.test(line)) edits.at(-1)?.push({ sign: line.charAt(0), text: line.slice(2) });
    else throw new Error(`this line is no edit and no error: ${line}`);
  }
  if (errors.length === 0) throw new Error("it names no error");
  const name = `${relative(packageRoot(), path)}: ${title}`;
  return { name, title, path, text: applyEdits(proof, edits), errors, unsafe };
}

export function parseTwins(path: string, proof: string, source: string): Twin[] {
  const [before = "", ...parts] = source.split(/^=== (.*)\r?\n/m);
  if (/^(?!\/\/).*\S/m.test(before)) throw new Error(`a twin of ${basename(path)} has no \`=== title\``);
  return parts.flatMap((title, i) => {
    try {
      return i % 2 === 0 ? [parseTwin(path, proof, title, parts[i + 1] ?? "")] : [];
    } catch (error) {
      throw new Error(`${basename(path)}, twin "${title}": ${(error as Error).message}`, { cause: error });
    }
  });
}

export function twinsOf(path: string): Twin[] {
  const file = path.replace(/\.spr$/, ".twins");
  return existsSync(file) ? parseTwins(path, readFileSync(path, "utf8"), readFileSync(file, "utf8")) : [];
}

export function allTwins(): Twin[] {
  return expandPaths([join(packageRoot(), "proofs")]).flatMap(({ path }) => twinsOf(path));
}
