import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Program } from "../typed/program.js";
import { boundWarning, raceWarning, startOf, unknownModel } from "./findings.js";
import type { Memory } from "./memory/memory.js";
import { MODELS } from "./memory/models.js";
import { objections, refuses } from "./objections.js";
import { type Bound, DEFAULT_BOUNDS, type ExploreOptions, REDUCTIONS } from "./options.js";
import { type Outcome, Outcomes } from "./outcomes.js";
import { Budget } from "./search/budget.js";
import { search } from "./search/search.js";
import { boot, closedDriver, entryPoint } from "./semantics/boot.js";
import type { System } from "./semantics/state.js";
import { hangDiagnostic } from "./story/hang.js";
import { failureDiagnostic, Narrator } from "./story/narrate.js";
import { shortestReplay } from "./story/replay.js";
import { LIMIT } from "./values/value.js";

export type { ExploreOptions, Outcome };

export interface Exploration {
  status: "safe" | "unsafe" | "unknown" | "invalid";
  model: string;
  diagnostics: Diagnostic[];
  /** Complete if the status is `safe`. */
  finalStates: Outcome[];
  crashStates: Outcome[];
  bound?: Bound;
  states: number;
}

/** What is spent on listing crash states that cannot be complete anyway. */
const PARTIAL_LIST = { maxSeconds: 0.2, maxStates: 1_000 };

/** Covers every execution of `main`, and of `recover` after every crash. */
export function explore(
  program: Program,
  options: ExploreOptions = {},
  budget = new Budget(options),
): Exploration {
  const { reduce = true, outcomes = true, maxCrashes = DEFAULT_BOUNDS.maxCrashes } = options;
  const modelName = options.model ?? program.table.model;
  const nothing = { model: modelName, finalStates: [], crashStates: [], states: 0 };
  const place = entryPoint(program, "main")?.nameSpan ?? startOf(program);
  const model = MODELS.get(modelName);
  if (!model) return { ...nothing, status: "invalid", diagnostics: [unknownModel(modelName, place)] };
  const booted = boot(program);
  if ("code" in booted) {
    if (booted.code !== LIMIT)
      return { ...nothing, status: "unsafe", diagnostics: [failureDiagnostic(booted)] };
    const diagnostics = [boundWarning({ bound: "size", budget, maxCrashes, limit: booted }, place)];
    return { ...nothing, status: "unknown", bound: "size", diagnostics };
  }
  const doubts = objections(booted.library, model);
  if (refuses(doubts)) return { ...nothing, status: "invalid", diagnostics: doubts };

  const system: System = {
    library: booted.library,
    model,
    driver: closedDriver(booted, outcomes),
    globalCells: booted.state.memory.cells.length,
    races: true,
  };
  const [finals, afterCrashes] = [
    new Outcomes(booted, options.elements),
    new Outcomes(booted, options.elements),
  ];
  const images: Memory[] = [];
  const result = search(system, {
    budget,
    reduce,
    reductions: options.reductions ?? REDUCTIONS,
    findsHangs: true,
    maxCrashes,
    everyCrash: options.everyCrash,
    onFinal: outcomes ? (memory) => finals.add(memory) : undefined,
    onCrash: outcomes ? (memory) => images.push(memory) : undefined,
  });
  const [found] = result.failures;
  // There may be exponentially many crash states, so they wait until the search has had its turn.
  const listing = found || result.bound ? new Budget(PARTIAL_LIST) : budget;
  images.every((image) => afterCrashes.add(image, listing));
  const bound = found ? undefined : (result.bound ?? budget.spent);

  const diagnostics = [...doubts, ...result.races.map(raceWarning)];
  if (found) {
    diagnostics.unshift(
      failureDiagnostic(found.failure, new Narrator(system).tell(shortestReplay(system, found))),
    );
  }
  const { failOnHang = false } = options;
  if (result.hang)
    diagnostics.unshift(hangDiagnostic(system, result.hang, { fails: failOnHang, span: place }));
  if (bound) diagnostics.push(boundWarning({ bound, budget, maxCrashes, limit: result.limit }, place));
  return {
    status: found || (result.hang && failOnHang) ? "unsafe" : bound ? "unknown" : "safe",
    model: modelName,
    diagnostics,
    finalStates: finals.list(),
    crashStates: afterCrashes.list(),
    ...(bound && { bound }),
    states: budget.states,
  };
}
