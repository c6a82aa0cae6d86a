import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { explore, type Exploration } from "../explorer/explore.js";
import { exploreFile } from "../linearizability/explore-file.js";
import type { SolverBackend } from "../solver/backend.js";
import type { Program } from "../typed/program.js";
import { Catalog } from "../verifier/program/catalog.js";
import type { Unit } from "../verifier/results.js";
import { listUnits, verifyUnit } from "../verifier/verify.js";
import type { JudgeName } from "./advice.js";

export interface Verdict {
  /** Only `pass` is ever taken as safe. */
  outcome: "pass" | "fail" | "unknown";
  diagnostics: Diagnostic[];
  /** The ids of the declarations whose text has a part in a failure; absent if any may. */
  suspects?: Set<string>;
}

/**
 * How much is asked. `fresh` remembers nothing; `errors` may pass over what has passed before; `outcome`
 * may also stop at the first failure, and say nothing of it.
 */
export type Depth = "fresh" | "errors" | "outcome";

export interface Judge {
  readonly name: JudgeName;
  check(program: Program, seconds: number, depth: Depth): Verdict;
}

export interface JudgeOptions {
  /** Opens a session that shares nothing with the earlier ones. */
  openSolver: () => SolverBackend & { close(): void };
  /** Called often. It may throw, to cancel. */
  onCheck?: () => void;
}

/** A search of this many states costs less than a proof. */
const GLANCE_STATES = 1_500;
const GLANCE_SECONDS = 5;

class OutOfTime extends Error {}

export class VerifierJudge implements Judge {
  readonly name = "verifier";
  /** Whether a proof went through, by all of its text that a variant can change. */
  private readonly outcomes = new Map<string, Verdict["outcome"]>();
  private lastFailed?: string;
  private isTooLargeToExplore = false;

  /** If `hopeful`, only a `fresh` check needs a proof: the others take the explorer's word, where it has one. */
  constructor(
    private readonly options: JudgeOptions,
    private readonly hopeful = false,
  ) {}

  check(program: Program, seconds: number, depth: Depth): Verdict {
    const quick = depth === "outcome";
    const glance = quick || (this.hopeful && depth !== "fresh") ? this.glance(program, seconds) : undefined;
    if (glance?.status === "unsafe") return { outcome: "fail", diagnostics: glance.diagnostics };
    if (glance?.status === "safe" && this.hopeful) return { outcome: "pass", diagnostics: [] };
    const deadline = performance.now() + seconds * 1000;
    const units = listUnits(program);
    if (quick) units.sort((a, b) => Number(b.id === this.lastFailed) - Number(a.id === this.lastFailed));
    const suspects = new Set<string>();
    const verdict: Verdict = { outcome: "pass", diagnostics: [], suspects };
    for (const unit of units) {
      const key = keyOf(program, unit);
      const earlier = this.outcomes.get(key);
      const known = quick || (depth === "errors" && earlier === "pass") ? earlier : undefined;
      const { outcome, diagnostics } = known
        ? { outcome: known, diagnostics: [] }
        : this.prove(program, unit, deadline);
      if (outcome !== "unknown") this.outcomes.set(key, outcome);
      verdict.diagnostics.push(...diagnostics);
      if (outcome === "pass") continue;
      if (verdict.outcome !== "fail") verdict.outcome = outcome;
      for (const id of unit.uses) suspects.add(id);
      this.lastFailed = unit.id;
      if (quick) break;
    }
    return verdict;
  }

  /** Most trials fail, and a program with a failing run has no proof. A user's table may mean another machine. */
  private glance(program: Program, seconds: number): Exploration | undefined {
    if (this.isTooLargeToExplore || program.table.custom || !Catalog.of(program).main) return undefined;
    const found = explore(program, {
      outcomes: false,
      maxStates: GLANCE_STATES,
      maxSeconds: Math.min(seconds, GLANCE_SECONDS),
    });
    this.isTooLargeToExplore = found.status === "unknown";
    return found;
  }

  private prove(program: Program, unit: Unit, deadline: number): Verdict {
    const onQuery = (): void => {
      this.options.onCheck?.();
      if (performance.now() > deadline) throw new OutOfTime();
    };
    const solver = this.options.openSolver();
    try {
      onQuery();
      const { status, diagnostics } = verifyUnit(program, unit.id, { solver, disabledRules: [], onQuery });
      return {
        outcome: status === "verified" ? "pass" : status === "failed" ? "fail" : "unknown",
        diagnostics,
      };
    } catch (error) {
      if (!(error instanceof OutOfTime)) throw error;
      return { outcome: "unknown", diagnostics: [] };
    } finally {
      solver.close();
    }
  }
}

function keyOf(program: Program, { id, uses }: Unit): string {
  const catalog = Catalog.of(program);
  const text = program.files.find(({ path }) => path === program.root)?.text ?? "";
  const spans = uses.map((used) => catalog.decl(used).span).filter(({ file }) => file === program.root);
  return JSON.stringify([id, spans.map(({ start, end }) => text.slice(start, end))]);
}

export class ExplorerJudge implements Judge {
  readonly name = "explorer";

  constructor(private readonly options: JudgeOptions) {}

  check(program: Program, seconds: number): Verdict {
    const { onCheck } = this.options;
    onCheck?.();
    if (seconds <= 0) return { outcome: "unknown", diagnostics: [] };
    const { status, diagnostics } = exploreFile(program, {
      outcomes: false,
      maxSeconds: seconds,
      onProgress: onCheck,
    });
    return { outcome: status === "safe" ? "pass" : status === "unknown" ? "unknown" : "fail", diagnostics };
  }
}
