import { resolve } from "node:path";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { loadProgram } from "../loader/load.js";
import type { FunctionDecl, Program } from "../typed/program.js";
import { DEFAULT_SECONDS, PASSING, type Advice, type AdviceStatus, type PartName } from "./advice.js";
import { armWarnings } from "./arm.js";
import { describePlan } from "./changes.js";
import { applyEdits, coalesce, trace } from "./edits.js";
import { ExplorerJudge, VerifierJudge, type Judge, type JudgeOptions, type Verdict } from "./judges.js";
import { addRemovals, minimiseRepair } from "./minimise.js";
import { within } from "./operands.js";
import { findSlots } from "./places.js";
import { lackingPreconditions, rolesOf, type Roles } from "./roles.js";
import { saturate, type Saturated } from "./saturate.js";
import type { Plan } from "./slots.js";
import { Trials, type Subject } from "./trials.js";
import { notesOn, summaryOf } from "./wording.js";

export interface AdviseOptions extends JudgeOptions {
  /** By absolute path: a text that replaces a file. */
  overlay?: ReadonlyMap<string, string>;
  maxSeconds?: number;
  only?: PartName;
}

interface Finding {
  status: AdviceStatus;
  trials: Trials;
  repair: Plan;
  /** The repair with the removals. */
  plan: Plan;
  diagnostics: Diagnostic[];
  /** The functions that the verifier could not judge, for want of a precondition. */
  unprepared?: FunctionDecl[];
  /** The one part that could be sought, whatever was asked. */
  part?: PartName;
}

const UNCHANGED: Plan = new Map();
/** The part of the time that is kept back for the last check. */
const LAST_CHECK_SHARE = 1 / 4;
/** The errors of a proof that could not be attempted. */
const UNATTEMPTED = /^(recover|limit)\./;

/** Finds the flushes and fences that a file lacks, or can do without. It writes nothing. */
export function advise(path: string, options: AdviseOptions): Advice {
  const { maxSeconds = DEFAULT_SECONDS, only } = options;
  const deadline = performance.now() + maxSeconds * (1 - LAST_CHECK_SHARE) * 1000;
  const { program, diagnostics, sources, dependencies } = loadProgram(path, { overlay: options.overlay });
  if (!program) {
    const nothing = { changes: [], diff: "" };
    const parts = { ...nothing, edits: [], repairs: nothing, removals: nothing };
    const advice = { path, status: "invalid" as const, ...parts, complete: true };
    return { ...advice, summary: summaryOf(advice), notes: [], diagnostics, sources, dependencies };
  }

  const subject = subjectOf(path, program, options.overlay);
  const roles = rolesOf(program);
  const trialsBy = (judge: Judge): Trials => new Trials(subject, judge, deadline);
  const lastCheck = maxSeconds * LAST_CHECK_SHARE;
  // On one thread, what the explorer accepts mostly verifies too. It answers much sooner, so only the result is proved.
  const hoped = (): Finding | undefined => {
    const trials = trialsBy(new VerifierJudge(options, true));
    const found = seek(trials, trials.examine(subject.text, "errors"), roles, only);
    return PASSING.includes(found.status) ? checkedAgain(found, lastCheck) : undefined;
  };
  const judged = (): Finding | undefined => {
    const found = consult(
      trialsBy(new VerifierJudge(options)),
      trialsBy(new ExplorerJudge(options)),
      roles,
      only,
    );
    return found.status === "improvable" || found.status === "repairable"
      ? checkedAgain(found, lastCheck)
      : found;
  };
  const found = (roles.explorable && !roles.concurrent ? hoped() : undefined) ?? judged();
  if (!found) throw new Error("a suggestion that had passed failed when it was checked again");
  const { status, trials } = found;
  // Removals are judged in a text that passes, so a file that fails has none without its repairs.
  const { repair, plan } =
    only === "removals" && status === "repairable" ? { repair: UNCHANGED, plan: UNCHANGED } : found;
  const advice = {
    ...{ path, status, only, judge: trials.judge.name, complete: status !== "unknown" && !trials.undecided },
    ...describePlan(subject, repair, plan),
  };
  const words = {
    summary: summaryOf({ ...advice, only: status === "minimal" ? (found.part ?? only) : only }),
    notes: notesOn(advice, subject, roles, plan, found.unprepared),
  };
  return {
    ...advice,
    ...words,
    diagnostics: distinct([...found.diagnostics, ...armWarnings(subject, plan)]),
    sources,
    dependencies,
  };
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
function consult(verifier: Trials, explorer: Trials, roles: Roles, only?: PartName): Finding {
  const { text, program } = verifier.subject;
  const explored = (): Finding => seek(explorer, explorer.examine(text), roles, only);
  if (roles.explorable && program.objects?.length) return explored();
  const verdict = verifier.examine(text);
  if (roles.explorable && roles.concurrent && verdict.outcome !== "pass") return explored();
  const proved = seek(verifier, verdict, roles, only);
  if (proved.status !== "unrepairable" && proved.status !== "unknown") return proved;
  const unprepared = roles.closed ? lackingPreconditions(program, proved.diagnostics) : [];
  if (unprepared.length > 0) {
    // The explorer does not know what the contracts ask for, so it may not take anything away.
    const part = roles.explorable ? only : "repairs";
    return { ...seek(explorer, explorer.examine(text), roles, part), unprepared, part };
  }
  if (!roles.explorable) return proved;
  // A loop with no invariant, or a recovery that writes and has no precondition, defeats only the verifier.
  const isExact = roles.straight && verdict.diagnostics.every(({ code }) => !UNATTEMPTED.test(code));
  return proved.status === "unrepairable" && isExact ? proved : explored();
}

function seek(trials: Trials, verdict: Verdict, roles: Roles, only?: PartName): Finding {
  const { diagnostics } = verdict;
  const unchanged = { trials, repair: UNCHANGED, plan: UNCHANGED };
  if (verdict.outcome === "unknown") return { status: "unknown", ...unchanged, diagnostics };
  const kept = keptFunctions(trials.subject.program, roles, diagnostics);
  const warnings = diagnostics.filter(({ severity }) => severity !== "error");
  const trimmed = (repair: Plan): Plan => (only === "repairs" ? repair : addRemovals(trials, repair, kept));
  if (verdict.outcome === "pass") {
    const plan = trimmed(UNCHANGED);
    return { status: plan.size > 0 ? "improvable" : "minimal", ...unchanged, plan, diagnostics: warnings };
  }
  const saturated = saturate(trials, verdict);
  if (saturated.verdict.outcome === "pass") {
    const repair = minimiseRepair(trials, saturated.plan);
    const plan = only === "removals" ? repair : trimmed(repair);
    return { status: "repairable", trials, repair, plan, diagnostics: warnings };
  }
  const status = saturated.verdict.outcome === "fail" ? "unrepairable" : "unknown";
  return { status, ...unchanged, diagnostics: remaining(diagnostics, saturated, trials.subject) };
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
  const { trials, plan } = found;
  const text = applyEdits(trials.subject.text, coalesce(trials.variant(plan).edits));
  const { outcome, diagnostics } = trials.examine(text, "fresh", seconds + Math.max(0, trials.secondsLeft));
  if (outcome === "fail") return undefined;
  if (outcome === "unknown") return { ...found, status: "unknown", repair: UNCHANGED, plan: UNCHANGED };
  return found.status === "minimal" ? { ...found, diagnostics } : found;
}

/** An error in an inlined function can come from each of its callers. */
function distinct(diagnostics: Diagnostic[]): Diagnostic[] {
  const keyOf = ({ code, message, span }: Diagnostic): string => JSON.stringify([code, message, span]);
  return [...new Map(diagnostics.map((diagnostic) => [keyOf(diagnostic), diagnostic])).values()];
}
