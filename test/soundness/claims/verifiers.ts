// Puts claims to a verifier: these sources, or any build. Many go in one file, since a start is slow.
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { IN_PROCESS } from "../../../src/driver/in-process.js";
import { verifyFile } from "../../../src/driver/verify-file.js";
import type { verify } from "../../../src/index.js";
import { reportResult, type Verdict } from "../../../src/output/json.js";
import { PRELUDE, printClaim } from "./print.js";
import type { Node } from "./tree.js";

export type Verifier = (source: string) => Promise<Verdict>;
export type Answer = Pick<Verdict, "status"> & { message?: string };

const PATH = resolve("/virtual/claims.spr");
const SECONDS_FOR_A_CLAIM = 5;

export const THESE_SOURCES: Verifier = async (source) =>
  reportResult(
    await verifyFile({ path: PATH }, { executor: IN_PROCESS, overlay: new Map([[PATH, source]]) }),
  );

/** `folder` is the `dist` of a build. */
export function builtIn(folder: string, solver?: string): Verifier {
  const entry = resolve(folder, "index.cjs");
  const build = createRequire(entry)(entry) as { verify: typeof verify };
  return (source) =>
    build.verify(PATH, { source, solver, cache: false, explore: false, timeout: SECONDS_FOR_A_CLAIM });
}

/** A claim is verified if all of its declarations are. */
export async function answersTo(claims: readonly Node[], verifier: Verifier): Promise<Answer[]> {
  if (claims.length === 0) return [];
  const texts = claims.map((claim, i) => printClaim(claim, `c${i}`));
  const owners = [PRELUDE, ...texts].flatMap((text, i) => text.match(/\n/g)?.map(() => i - 1) ?? []);
  const isOf = (index: number, { line }: { line: number }): boolean => owners[line - 1] === index;
  const verdict = await verifier(PRELUDE + texts.join("")).catch((error: unknown) => String(error));
  if (typeof verdict === "string" || verdict.declarations.length === 0) {
    const errors =
      typeof verdict === "string" ? [] : verdict.diagnostics.filter((d) => d.severity === "error");
    if (claims.length === 1)
      return [
        typeof verdict === "string" ? { status: "fault", message: verdict } : { ...verdict, ...errors[0] },
      ];
    // One claim has spoilt the whole file.
    const named = claims.findIndex((_, i) => errors.some((error) => isOf(i, error)));
    const middle = named < 0 ? claims.length >> 1 : named;
    const answers: Answer[] = [];
    for (const part of [claims.slice(0, middle), claims.slice(middle, middle + 1), claims.slice(middle + 1)])
      answers.push(...(await answersTo(part, verifier)));
    return answers;
  }
  return claims.map((_, i) => {
    const statuses = verdict.declarations.filter((unit) => isOf(i, unit)).map(({ status }) => status);
    const status = (["fault", "failed", "unknown", "invalid"] as const).find((bad) => statuses.includes(bad));
    const error = verdict.diagnostics.find((found) => found.severity === "error" && isOf(i, found));
    return { status: status ?? "verified", message: error?.message };
  });
}
