// Tells a wrong program from a missing proof, by a brief search for a run that fails.
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import type { Entry } from "../../diagnostics/entry.js";
import type { Execution } from "../../diagnostics/execution.js";
import type { Program } from "../../typed/program.js";
import { raceWarning } from "../findings.js";
import { type MemoryModel, MODELS } from "../memory/models.js";
import { DEFAULT_BOUNDS } from "../options.js";
import { Budget } from "../search/budget.js";
import { type Found, placeOf, search, type SearchResult } from "../search/search.js";
import { boot, type Booted, closedDriver, entryPoint } from "../semantics/boot.js";
import type { Driver, System } from "../semantics/state.js";
import { failureDiagnostic, Narrator } from "../story/narrate.js";
import { shortestReplay } from "../story/replay.js";
import { ContractDriver, type Subject } from "./contracts.js";
import { describeStart, subjectOf } from "./entry.js";
import { arisesIn, explains, mentions, specifications } from "./places.js";

export interface Finding {
  diagnostic: Diagnostic;
  entry?: Entry;
}

export interface BlameOptions {
  /** For all the searches together. */
  maxSeconds?: number;
  /** For each search. */
  maxStates?: number;
}

/** Why neither the program nor the proof is blamed. */
const UNDECIDED = {
  elsewhere: "another error comes with a run that fails; mend that one first",
  racy: "no run fails, but the program has a race, and no proof admits one",
  unevaluated: "the whole program is safe to run, but the search cannot tell whether this clause holds in it",
  oneStart: "the search tried only the one start that the solver's values give",
  noStart: "the search could not make a start for this function that surely meets its precondition",
  bounded: (seconds: number): string =>
    `the search stopped at its bounds (${seconds} s); \`spirea explore\` goes further`,
};

const FORGOTTEN =
  "a crash may leave any earlier value in a cell that a loop, a callee or a thread writes, unless you say more: " +
  "with `durable` in an invariant, `<PC>` in a `crash` clause, or `recover requires` for threads";

const DEFAULT_SECONDS = 2;

/**
 * The diagnostics in order, each error with its blame. A failing run of the whole program that
 * explains none of them follows as an error of its own.
 */
export function blame(
  program: Program,
  findings: readonly Finding[],
  options: BlameOptions = {},
): Diagnostic[] {
  const booted = boot(program, true);
  const model = MODELS.get(program.table.model);
  if ("code" in booted || !model) return findings.map(({ diagnostic }) => withBlame(diagnostic, "undecided"));
  return new Inquiry(booted, model, findings, options).conclude();
}

function withBlame(diagnostic: Diagnostic, verdict: Diagnostic["blame"], help?: string): Diagnostic {
  if (diagnostic.severity !== "error") return diagnostic;
  return { ...diagnostic, blame: verdict, ...(help && { help: [...(diagnostic.help ?? []), help] }) };
}

/** No run has the values that the solver had in mind. */
function withoutValues({ values: _, crash, ...rest }: Diagnostic): Diagnostic {
  return { ...rest, ...(crash && { crash: { ...crash, cells: [] } }) };
}

interface Searched extends SearchResult {
  system: System;
}

class Inquiry {
  private readonly program: Program;
  private readonly errors: Diagnostic[];
  private readonly executions = new Map<Diagnostic, Execution>();
  /** The errors for which a function was run from the solver's values. */
  private readonly started = new Set<Diagnostic>();
  private readonly deadline: number;

  constructor(
    private readonly booted: Booted,
    private readonly model: MemoryModel,
    private readonly findings: readonly Finding[],
    private readonly options: BlameOptions,
  ) {
    this.program = booted.library.program;
    this.errors = findings.map(({ diagnostic }) => diagnostic).filter(({ severity }) => severity === "error");
    this.deadline = performance.now() + (options.maxSeconds ?? DEFAULT_SECONDS) * 1000;
  }

  conclude(): Diagnostic[] {
    const { program, booted } = this;
    const entries = this.findings.filter(
      ({ entry }) => booted.evaluator.decls.get(entry?.functionId ?? "")?.kind === "fn",
    );
    const contracts = ContractDriver.closed(booted);
    const hasContracts =
      contracts.clauses.length > 0 || this.errors.some(({ code }) => code.startsWith("precondition."));
    const closed: Searched[] = [];
    if (entryPoint(program, "recover") || entryPoint(program, "main")) {
      // A false clause ends a run, and would hide the failures that come after it: hence two searches.
      const turns = 1 + Number(hasContracts) + Math.sign(entries.length);
      closed.push(this.search(closedDriver(booted, false), turns, this.errors));
      if (hasContracts) closed.push(this.search(contracts, turns - 1, this.errors));
    }
    const stray = this.stray(closed);
    entries.forEach((finding, i) => this.searchFunction(finding, entries.length - i));

    const fails = closed.some(({ failures }) => failures.length > 0);
    const safe = closed.length > 0 && !fails && closed.every(({ bound }) => !bound);
    // Under sequential consistency a race does no harm, and a proof may have one.
    const races = safe && this.model.weak(false) ? (closed[0]?.races ?? []) : [];
    const blamed = this.findings.map((finding) => {
      const { diagnostic } = finding;
      const execution = this.executions.get(diagnostic);
      if (execution) return { ...withBlame(diagnostic, "program"), execution };
      const undecided = (why?: string): Diagnostic => withBlame(diagnostic, "undecided", why);
      if (this.started.has(diagnostic)) return undecided(UNDECIDED.oneStart);
      if (entries.includes(finding)) return undecided(UNDECIDED.noStart);
      if (!this.isOfClosedCode(diagnostic, contracts)) return undecided();
      if (fails) return undecided(UNDECIDED.elsewhere);
      if (!safe) return undecided(UNDECIDED.bounded(this.options.maxSeconds ?? DEFAULT_SECONDS));
      if (races.length > 0) return undecided(UNDECIDED.racy);
      return this.wasEvaluated(diagnostic, contracts)
        ? withBlame(
            withoutValues(diagnostic),
            "proof",
            diagnostic.crash?.cells.length ? FORGOTTEN : undefined,
          )
        : undecided(UNDECIDED.unevaluated);
    });
    return [...blamed, ...stray, ...races.map(raceWarning)];
  }

  /** Takes its share of the time that is left for `turns` searches. */
  private search(driver: Driver, turns: number, errors: Diagnostic[], subject?: Subject): Searched {
    const { booted, model, program, executions } = this;
    const globalCells = driver.initial.memory.cells.length;
    const system = {
      library: booted.library,
      model,
      driver,
      globalCells,
      races: true,
    };
    const maxSeconds = Math.max(0, this.deadline - performance.now()) / 1000 / turns;
    const budget = new Budget({ maxSeconds, maxStates: this.options.maxStates });
    const onFailure = (found: Found): boolean => {
      const explained = errors.filter(
        (error) => !executions.has(error) && explains(program, found.failure, error),
      );
      const execution = explained.length > 0 && tell(system, found, subject);
      if (execution) explained.forEach((error) => executions.set(error, execution));
      return errors.some((error) => !executions.has(error));
    };
    return {
      system,
      ...search(system, { budget, reduce: true, maxCrashes: DEFAULT_BOUNDS.maxCrashes, onFailure }),
    };
  }

  private searchFunction({ diagnostic, entry }: Finding, turns: number): void {
    const decl = entry && this.booted.evaluator.decls.get(entry.functionId);
    if (!entry || decl?.kind !== "fn" || this.executions.has(diagnostic)) return;
    const subject = subjectOf(this.booted, decl, entry);
    if (!subject) return;
    this.started.add(diagnostic);
    this.search(new ContractDriver(this.booted, subject), turns, [diagnostic], subject);
  }

  /** A failing run of the whole program, if no error has been given one. */
  private stray(closed: readonly Searched[]): Diagnostic[] {
    const searched = closed.find(({ failures }) => failures.length > 0);
    const found = searched?.failures[0];
    if (!searched || !found || this.executions.size > 0) return [];
    return [withBlame(failureDiagnostic(found.failure, tell(searched.system, found)), "program")];
  }

  /** Whether it comes from the proof of `main` or `recover`, whose every run the search can cover. */
  private isOfClosedCode(diagnostic: Diagnostic, contracts: ContractDriver): boolean {
    const roots = this.program.decls.filter(({ kind }) => kind === "main" || kind === "recover");
    return (
      roots.some((decl) => arisesIn(diagnostic, decl)) ||
      contracts.clauses.some(({ span }) => mentions(diagnostic, span))
    );
  }

  /** Whether the search checked the very thing that could not be proved. */
  private wasEvaluated(diagnostic: Diagnostic, contracts: ContractDriver): boolean {
    const clauses = contracts.clauses.filter(({ span }) => mentions(diagnostic, span));
    if (clauses.length > 0) return clauses.every((clause) => !contracts.unclear.has(clause));
    if (diagnostic.code.startsWith("precondition."))
      return contracts.calls.get(placeOf(diagnostic.span)) === true;
    // An invariant or a `check` is a step of the proof, and promises nothing of the program.
    if (/^(invariant|check)\./.test(diagnostic.code)) return true;
    if (/^(crash|postcondition)\./.test(diagnostic.code)) return false;
    return !specifications(this.program).some((span) => mentions(diagnostic, span));
  }
}

function tell(system: System, found: Found, subject?: Subject): Execution {
  const narrator = new Narrator(system);
  return narrator.tell(
    shortestReplay(system, found),
    subject && describeStart(subject, (value) => narrator.show(value)),
  );
}
