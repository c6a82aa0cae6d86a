import { resolve } from "node:path";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { loadProgram } from "../loader/load.js";
import type { Program } from "../typed/program.js";
import { DEFAULT_SECONDS, type Advice, type AdviceStatus } from "./advice.js";
import { describePlan } from "./changes.js";
import { applyEdits, coalesce, trace } from "./edits.js";
import { ExplorerJudge, VerifierJudge, type JudgeOptions, type Verdict } from "./judges.js";
import { minimise } from "./minimise.js";
import { within } from "./operands.js";
import { findSlots } from "./places.js";
import { rolesOf, type Roles } from "./roles.js";
import { saturate, type Saturated } from "./saturate.js";
import type { Plan } from "./slots.js";
import { Trials, type Subject } from "./trials.js";
import { notesOn, summaryOf } from "./wording.js";

export interface AdviseOptions extends JudgeOptions {
  /** By absolute path: a text that replaces a file. */
  overlay?: ReadonlyMap<string, string>;
  maxSeconds?: number;
}

interface Finding {
  status: AdviceStatus;
  trials: Trials;
  plan: Plan;
  diagnostics: Diagnostic[];
}

const UNCHANGED: Plan = new Map();
/** The part of the time that is kept back for the last check. */
const LAST_CHECK_SHARE = 1 / 4;
/** The errors of a proof that could not be attempted. */
const UNATTEMPTED = /^(recover|limit)\./;

/** Finds the flushes and fences that a file lacks, or can do without. It writes nothing. */
export function advise(path: string, options: AdviseOptions): Advice {
  const { maxSeconds = DEFAULT_SECONDS } = options;
  const deadline = performance.now() + maxSeconds * (1 - LAST_CHECK_SHARE) * 1000;
  const { program, diagnostics, sources, dependencies } = loadProgram(path, { overlay: options.overlay });
  if (!program) {
    const advice = { path, status: "invalid" as const, changes: [], edits: [], diff: "", complete: true };
    return { ...advice, summary: summaryOf(advice), notes: [], diagnostics, sources, dependencies };
  }

  const subject = subjectOf(path, program, options.overlay);
  const roles = rolesOf(program);
  const attempt = (hopeful: boolean): Finding | undefined => {
    const verifier = new Trials(subject, new VerifierJudge(options, hopeful), deadline);
    const explorer = new Trials(subject, new ExplorerJudge(options), deadline);
    return checkedAgain(consult(verifier, explorer, roles), maxSeconds * LAST_CHECK_SHARE);
  };
  // Where the verifier is exact, the explorer answers for it in the trials, and much sooner.
  const isExact = roles.explorable && roles.straight && !roles.concurrent;
  const found = (isExact ? attempt(true) : undefined) ?? attempt(false);
  if (!found) throw new Error("a suggestion that had passed failed when it was checked again");
  const { status, trials, plan } = found;
  const advice = {
    ...{ path, status, judge: trials.judge.name, complete: status !== "unknown" && !trials.undecided },
    ...describePlan(subject, plan, trials.variant(plan)),
  };
  const words = { summary: summaryOf(advice), notes: notesOn(advice, subject, roles, plan) };
  return { ...advice, ...words, diagnostics: distinct(found.diagnostics), sources, dependencies };
}

function subjectOf(path: string, program: Program, given: AdviseOptions["overlay"]): Subject {
  const text = program.files.find((file) => file.path === program.root)?.text ?? "";
  const overlay = new Map(given);
  for (const file of program.files) if (!file.packaged) overlay.set(resolve(file.path), file.text);
  const operations = program.table.rules.flatMap((rule) =>
    rule.kind === "steps" && rule.trigger.kind === "operation" ? [rule.trigger.operation] : [],
  );
  const canOrder = (["flush", "fence", "fence_sync"] as const).every((one) => operations.includes(one));
  const slots = findSlots(program, text).filter(({ kind }) => canOrder || kind === "existing");
  return { path, text, program, slots, overlay };
}

/** A proof is worth more than a search, so the explorer judges only a program that none can be expected for. */
function consult(verifier: Trials, explorer: Trials, roles: Roles): Finding {
  const { text, program } = verifier.subject;
  const explored = (): Finding => seek(explorer, explorer.examine(text), roles);
  if (roles.explorable && program.objects?.length) return explored();
  const verdict = verifier.examine(text);
  if (roles.explorable && roles.concurrent && verdict.outcome !== "pass") return explored();
  const proved = seek(verifier, verdict, roles);
  if (!roles.explorable || (proved.status !== "unrepairable" && proved.status !== "unknown")) return proved;
  // A loop with no invariant, or a recovery that writes and has no precondition, defeats only the verifier.
  const isExact = roles.straight && verdict.diagnostics.every(({ code }) => !UNATTEMPTED.test(code));
  return proved.status === "unrepairable" && isExact ? proved : explored();
}

function seek(trials: Trials, verdict: Verdict, roles: Roles): Finding {
  const { diagnostics } = verdict;
  if (verdict.outcome === "unknown") return { status: "unknown", trials, plan: UNCHANGED, diagnostics };
  const kept = keptFunctions(trials.subject.program, roles, diagnostics);
  const warnings = diagnostics.filter(({ severity }) => severity !== "error");
  if (verdict.outcome === "pass") {
    const plan = minimise(trials, UNCHANGED, kept);
    return { status: plan.size > 0 ? "improvable" : "minimal", trials, plan, diagnostics: warnings };
  }
  const saturated = saturate(trials, verdict);
  if (saturated.verdict.outcome === "pass")
    return {
      status: "repairable",
      trials,
      plan: minimise(trials, saturated.plan, kept),
      diagnostics: warnings,
    };
  const status = saturated.verdict.outcome === "fail" ? "unrepairable" : "unknown";
  return { status, trials, plan: UNCHANGED, diagnostics: remaining(diagnostics, saturated, trials.subject) };
}

/** Where a contradiction proves everything, that a flush can go means nothing. */
function keptFunctions(program: Program, roles: Roles, diagnostics: Diagnostic[]): Set<string> {
  const contradictions = diagnostics.filter(({ code }) => code === "specification.contradictory");
  const isLocal = ({ span }: Diagnostic): boolean =>
    program.decls.some(
      (decl) => "contract" in decl && decl.span.file === span.file && within(span, decl.span),
    );
  const vacuous = program.decls.filter(({ span }) =>
    contradictions.some((one) => !isLocal(one) || (one.span.file === span.file && within(one.span, span))),
  );
  return new Set([...roles.unspecified, ...vacuous].map(({ id }) => id));
}

/** Of the file's own errors, those that the fullest ordering leaves; all of them if it leaves only others. */
function remaining(
  diagnostics: Diagnostic[],
  { variant, verdict }: Saturated,
  { program }: Subject,
): Diagnostic[] {
  const left = diagnostics.filter(({ code, span }) =>
    verdict.diagnostics.some((other) => {
      const { file, start } = other.span;
      const offset = file === program.root ? trace(variant, start).offset : start;
      return other.code === code && file === span.file && offset === span.start;
    }),
  );
  return left.some(({ severity }) => severity === "error") ? left : diagnostics;
}

/** The very edits that will be shown are applied and judged once more, with nothing remembered. Nothing, if they fail. */
function checkedAgain(found: Finding, seconds: number): Finding | undefined {
  const { status, trials, plan } = found;
  if (status !== "improvable" && status !== "repairable") return found;
  const text = applyEdits(trials.subject.text, coalesce(trials.variant(plan).edits));
  const { outcome } = trials.examine(text, "fresh", seconds + Math.max(0, trials.secondsLeft));
  if (outcome === "fail") return undefined;
  return outcome === "pass" ? found : { ...found, status: "unknown", plan: UNCHANGED };
}

/** An error in an inlined function can come from each of its callers. */
function distinct(diagnostics: Diagnostic[]): Diagnostic[] {
  const keyOf = ({ code, message, span }: Diagnostic): string => JSON.stringify([code, message, span]);
  return [...new Map(diagnostics.map((diagnostic) => [keyOf(diagnostic), diagnostic])).values()];
}
