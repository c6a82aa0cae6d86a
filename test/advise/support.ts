import { resolve } from "node:path";
import { advise, type AdviseOptions } from "../../src/advise/advise.js";
import type { Advice } from "../../src/advise/advice.js";
import { explore } from "../../src/explorer/explore.js";
import { loadZ3Sessions } from "../../src/solver/z3.js";
import { loadSource, MAIN } from "../support/verify.js";

export async function advisePath(path: string, options: Partial<AdviseOptions> = {}) {
  return advise(path, { openSolver: await loadZ3Sessions(), maxSeconds: 1000, ...options });
}

/** The advice, and as `result` the text with its edits applied. */
export async function adviseSource(
  text: string,
  { files = {}, ...options }: Partial<AdviseOptions> & { files?: Record<string, string> } = {},
) {
  const beside = Object.entries(files).map(([name, other]) => [resolve(MAIN, "..", name), other] as const);
  const advice = await advisePath(MAIN, { overlay: new Map([[MAIN, text], ...beside]), ...options });
  return { ...advice, result: edited(text, advice) };
}

export function edited(text: string, { edits }: Advice) {
  return edits.reduceRight(
    (so, { span, newText }) => so.slice(0, span.start) + newText + so.slice(span.end),
    text,
  );
}

export function explored(text: string) {
  const { program, diagnostics } = loadSource(text);
  if (!program) throw new Error(`${diagnostics[0]?.message}\n${text}`);
  return explore(program, { outcomes: false, maxSeconds: 100 }).status;
}

/** Each text that lacks one flush or fence, or has a `fence` for one `fence_sync`. */
export function weakenings(text: string) {
  return [...text.matchAll(/(?<!\/\/.*)\b(?:flush [^;\n]+|fence|fence_sync);/g)].flatMap(
    ({ 0: found, index }) =>
      ["", ...(found === "fence_sync;" ? ["fence;"] : [])].map(
        (instead) => text.slice(0, index) + instead + text.slice(index + found.length),
      ),
  );
}

/** Without the lines that hold only a flush or a fence. */
export function stripped(text: string) {
  return text.replace(/^\s*?(?:flush [^;\n]+|fence|fence_sync);\n/gm, "");
}

/** A closed program in which `data` must persist before `flag`. */
export function ordered(main: string, declarations = "") {
  return `global data: ref<int> = 0;
global flag: ref<int> = 0;
${declarations}
${main}
recover { if !flag == 1 { assert !data == 37; } }
`;
}
