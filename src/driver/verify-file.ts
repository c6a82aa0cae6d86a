import { resolve } from "node:path";
import { FileCache } from "../cache/file-cache.js";
import type { Store } from "../cache/store.js";
import { UnitCache } from "../cache/unit-cache.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { FunctionDecl, Program } from "../typed/program.js";
import type { Unit, UnitResult } from "../verifier/results.js";
import { explainInterruption, interruptionBy, type Executor, type Limits } from "./executor.js";
import { openTarget, type Opened, type Overlay } from "./load.js";
import { checkWithinBounds, reportObjects } from "./objects.js";
import type { Target } from "./paths.js";
import { withClause } from "./proposal.js";
import { fileError, startOf, worstStatus, type FileResult, type VerifyStatus } from "./results.js";
import { cannotDisable } from "./rule-names.js";
import { SEARCH_STOPPED, searchFailures } from "./search.js";
import { findSlowStep } from "./slow-step.js";
import type { Finding } from "./tasks.js";

export interface VerifySettings extends Limits {
  executor: Executor;
  /** Tells solvers apart in the cache; absent for the built-in one. */
  solverVersion?: string;
  /** Keeps the result of each declaration. */
  unitStore?: Store;
  /** Keeps the result of each file. It cannot see an `overlay`. */
  fileStore?: Store;
  overlay?: Overlay;
  disabledRules?: readonly string[];
  emitSmt?: boolean;
  /** Searches for a failing run when an obligation fails. */
  explore?: boolean;
  onProgress?: (path: string, done: number, total: number) => void;
}

type Proof = Omit<UnitResult, "status"> & { unit: Unit; status: VerifyStatus; cached: boolean };

const isClosed = ({ kind }: { kind: string }): boolean => kind === "main" || kind === "recover";

/** All of the settings that the result of a declaration depends on. */
function fingerprint({ solverVersion, disabledRules = [], emitSmt = false }: VerifySettings): unknown[] {
  return [solverVersion, disabledRules.toSorted(), emitSmt];
}

/** What ended on a limit may end otherwise next time. */
function isFinal(result: FileResult): boolean {
  return (
    [result, ...result.units].every(({ status }) => status === "verified" || status === "failed") &&
    !result.objects?.some(({ bounded }) => bounded === "unknown") &&
    result.diagnostics.every(({ blame, code }) => blame !== "undecided" && code !== SEARCH_STOPPED)
  );
}

export async function verifyFile(target: Target, settings: VerifySettings): Promise<FileResult> {
  const started = performance.now();
  const { fileStore, explore = false } = settings;
  const cache =
    fileStore && new FileCache<FileResult>(fileStore, target.path, [fingerprint(settings), explore]);
  const found = cache?.get() ?? "unseen";
  if (typeof found !== "string") {
    const units = found.units.map((unit) => ({ ...unit, cached: true }));
    return { ...found, units, milliseconds: performance.now() - started };
  }
  // A file that has changed may still find all of its declarations in the cache, and need no solver.
  if (found === "unseen" && !target.problem) await settings.executor.warmUp();
  const opened = await openTarget(target, settings.overlay);
  const result = await verifyOpened(opened, settings);
  if (isFinal(result)) cache?.set(result);
  return { ...result, milliseconds: performance.now() - started };
}

export async function verifyOpened(
  { program, outcome }: Opened,
  settings: VerifySettings,
): Promise<FileResult> {
  const { path } = outcome;
  const unproved = { ...outcome, units: [], milliseconds: 0 };
  if (!program) return unproved;
  const { disabledRules = [] } = settings;
  const misuses = disabledRules.flatMap((name) => cannotDisable(program.table, name) ?? []);
  if (misuses.length > 0) {
    return { ...unproved, diagnostics: misuses.map((p) => fileError(path, p.code, p.message, p.help)) };
  }

  const { listUnits } = await import("../verifier/units.js");
  let units: Unit[];
  try {
    units = listUnits(program, { includePackaged: disabledRules.length > 0 });
  } catch (error) {
    return {
      ...unproved,
      ...explainInterruption(interruptionBy(error), "listing the proofs", startOf(path)),
    };
  }
  const proofs = await withProposal(program, await proveAll(program, units, path, settings), path, settings);
  const status = worstStatus(proofs.map((proof) => proof.status)) ?? "verified";
  const findings = distinct(proofs);
  const shared = worstStatus(proofs.filter(({ unit }) => !isClosed(unit)).map((proof) => proof.status));
  const objects = reportObjects(program, shared === undefined);
  const failed = settings.explore && shared === "failed" && objects.find(({ attempted }) => attempted);
  // An operation's precondition has tickets, from which no run can be started.
  const diagnostics =
    settings.explore && status === "failed" && (!failed || program.decls.some(isClosed))
      ? await searchFailures(program, findings, settings.executor, settings.signal)
      : findings.map(({ diagnostic }) => diagnostic);
  if (failed) {
    const check = await checkWithinBounds(program, settings.executor, settings.signal);
    failed.bounded = check.outcome;
    diagnostics.push(...check.diagnostics);
  }
  return {
    ...unproved,
    status,
    objects,
    diagnostics: [...outcome.diagnostics, ...diagnostics],
    units: proofs.map(({ unit: { name, kind, span }, status, obligations, queries, rulesUsed, cached }) => ({
      ...{ name, kind, span, status },
      ...{ obligations, queries, rulesUsed, cached },
    })),
  };
}

/** If a recovery lacks its precondition, proves `main` and `recover` again with one that the explorer proposes. */
async function withProposal(
  program: Program,
  proofs: Proof[],
  path: string,
  settings: VerifySettings,
): Promise<Proof[]> {
  const recover = program.decls.find((decl): decl is FunctionDecl => decl.kind === "recover");
  const lacking = proofs.find(({ diagnostics }) => diagnostics.some(({ code }) => code === "recover.writes"));
  if (!lacking || recover?.span.file !== program.root) return proofs;
  const instead = (proof: Proof): Proof[] => proofs.map((other) => (other === lacking ? proof : other));
  const because = (obstacle: string): Proof[] => {
    const explain = (diagnostic: Diagnostic): Diagnostic =>
      diagnostic.code === "recover.writes"
        ? { ...diagnostic, help: [...(diagnostic.help ?? []), `none was found unasked, since ${obstacle}`] }
        : diagnostic;
    return instead({ ...lacking, diagnostics: lacking.diagnostics.map(explain) });
  };
  const proposal = await settings.executor.run("propose", program, undefined, settings);
  if (proposal.kind !== "done")
    return instead({
      ...lacking,
      ...explainInterruption(proposal, "listing what crashes leave", recover.nameSpan),
      entries: {},
    });
  if ("obstacle" in proposal.value) return because(proposal.value.obstacle);
  const overlay = new Map([
    ...(settings.overlay ?? []),
    [resolve(path), withClause(program, recover, proposal.value.clause)],
  ]);
  const { program: amended } = await openTarget({ path }, overlay);
  const { listUnits } = await import("../verifier/units.js");
  const again = amended
    ? await proveAll(amended, listUnits(amended).filter(isClosed), path, {
        ...settings,
        onProgress: undefined,
      })
    : [];
  const status =
    again.length > 0 ? (worstStatus(again.map((proof) => proof.status)) ?? "verified") : "failed";
  if (status === "unknown" || status === "fault")
    return instead({
      ...lacking,
      status,
      diagnostics: again.flatMap(({ diagnostics }) => diagnostics),
      entries: {},
    });
  if (status !== "verified") return because("the list of the states that crashes leave could not be proved");
  return instead({
    ...lacking,
    status,
    diagnostics: [],
    entries: {},
    obligations: again.flatMap(({ obligations }) => obligations),
    queries: again.reduce((sum, { queries }) => sum + queries, 0),
    rulesUsed: [...new Set(again.flatMap(({ rulesUsed }) => rulesUsed))],
  });
}

function proveAll(program: Program, units: Unit[], path: string, settings: VerifySettings): Promise<Proof[]> {
  const { executor, unitStore, disabledRules = [], emitSmt } = settings;
  const cache = unitStore && new UnitCache(unitStore, program, fingerprint(settings));

  async function prove(unit: Unit): Promise<Proof> {
    const slot = cache?.slot(unit);
    const kept = slot?.get();
    if (kept) return { ...kept, unit, cached: true };
    const outcome = await executor.run(
      "unit",
      program,
      { unitId: unit.id, disabledRules, emitSmt },
      settings,
    );
    if (outcome.kind !== "done") {
      const explained = explainInterruption(outcome, `checking \`${unit.name}\``, unit.span);
      const [first] = explained.diagnostics;
      if (outcome.kind === "timeout" && first) await findSlowStep(program, unit, first, settings);
      return { ...explained, obligations: [], queries: 0, rulesUsed: [], entries: {}, unit, cached: false };
    }
    if (outcome.value.status !== "unknown") slot?.set(outcome.value);
    return { ...outcome.value, unit, cached: false };
  }

  let done = 0;
  settings.onProgress?.(path, done, units.length);
  return Promise.all(
    units.map(async (unit) => {
      const proof = await prove(unit);
      settings.onProgress?.(path, ++done, units.length);
      return proof;
    }),
  );
}

/** An error in an inlined function can come from each of its callers. */
function distinct(proofs: Proof[]): Finding[] {
  const seen = new Set<string>();
  const isNew = ({ code, message, span, related }: Diagnostic): boolean => {
    const key = JSON.stringify([code, message, span.file, span.start, related?.map((r) => r.span.start)]);
    return !seen.has(key) && Boolean(seen.add(key));
  };
  return proofs.flatMap(({ diagnostics, entries }) =>
    diagnostics
      .map((diagnostic, i) => ({ diagnostic, entry: entries[i] }))
      .filter(({ diagnostic }) => isNew(diagnostic)),
  );
}
