import type { Diagnostic } from "../../src/diagnostics/diagnostic.js";

/** The statuses that a `// verify: a|b` or `// explore: a|b` line allows. */
export function statedStatuses(text: string, command: "verify" | "explore"): string[] | undefined {
  return new RegExp(`^\\s*// ${command}: (\\S+)`, "m").exec(text)?.[1]?.split("|");
}

/** Each `//~ here` or `//~ CODE`. */
export function statedErrors(text: string): { line: number; code?: string }[] {
  return text.split(/\r\n?|\n/).flatMap((source, i) =>
    [...source.matchAll(/\/\/~ (\S+)/g)].map(([, code]) => ({
      line: i + 1,
      code: code === "here" ? undefined : code,
    })),
  );
}

/** How the errors in `file` differ from its marks. A mark with a code may also name a warning. */
export function markMismatches(
  text: string,
  file: string,
  diagnostics: Diagnostic[],
  exact = true,
): string[] {
  const marks = statedErrors(text);
  const own = diagnostics.filter(({ span }) => span.file === file);
  const fits = ({ line, code }: (typeof marks)[number], found: Diagnostic) =>
    found.span.line === line && (code === undefined ? found.severity === "error" : found.code === code);
  const missing = marks.filter((mark) => !own.some((found) => fits(mark, found)));
  const unmarked = own.filter(
    (found) => found.severity === "error" && !marks.some(({ line }) => line === found.span.line),
  );
  return [
    ...missing.map(({ line, code }) => `line ${line} lacks ${code ?? "an error"}`),
    ...(exact ? unmarked.map(({ span, code }) => `line ${span.line} has an unmarked ${code}`) : []),
  ];
}
