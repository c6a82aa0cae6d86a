import { nesting } from "../generators/family.js";

/** Where the statement, clause or declaration that starts on this line ends. */
function endOf(lines: readonly string[], start: number): number {
  const isOpen = (line = ""): boolean => /^(fn|lemma|recover|while|for) ?[^{]*$/.test(line.trim());
  let waitsForBody = isOpen(lines[start]);
  let depth = 0;
  for (let at = start; at < lines.length; at++) {
    depth += nesting(lines[at] ?? "");
    waitsForBody &&= depth === 0;
    if (depth <= 0 && !waitsForBody) return at + 1;
  }
  return lines.length;
}

/** Deletes statements and declarations for as long as `persists` holds, in at most `attempts` tries. */
export function shrink(text: string, persists: (text: string) => boolean, attempts: number): string {
  let lines = text.trimEnd().split("\n");
  let left = attempts;
  for (let size = Infinity; lines.length < size;) {
    size = lines.length;
    // Uses come after their declarations, and the first line names the logic.
    for (let start = lines.length - 1; start > 0 && left > 0; start--) {
      if (/^\s*[{}]/.test(lines[start] ?? "}")) continue;
      const shorter = lines.toSpliced(start, endOf(lines, start) - start);
      left--;
      if (persists(`${shorter.join("\n")}\n`)) lines = shorter;
    }
  }
  return `${lines.join("\n")}\n`;
}
