import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { ThreadStep } from "../diagnostics/execution.js";
import type { Exploration } from "../explorer/explore.js";
import { boundWarning, raceWarning, unknownModel } from "../explorer/findings.js";
import { MODELS, withoutViews } from "../explorer/memory/models.js";
import { objections, refuses } from "../explorer/objections.js";
import { type Bound, REDUCTIONS } from "../explorer/options.js";
import type { Budget } from "../explorer/search/budget.js";
import { Leftovers } from "../explorer/search/leftovers.js";
import { type Found, search, type SearchResult } from "../explorer/search/search.js";
import type { Booted } from "../explorer/semantics/boot.js";
import type { System } from "../explorer/semantics/state.js";
import { HANG, hangDiagnostic } from "../explorer/story/hang.js";
import { failureDiagnostic, Narrator } from "../explorer/story/narrate.js";
import { shortestReplay } from "../explorer/story/replay.js";
import { attempt, NoValue } from "../explorer/values/evaluate.js";
import { at } from "../explorer/values/value.js";
import { Automaton } from "./automaton.js";
import { Clients, type Setting, VIOLATION } from "./clients.js";
import { type DeclaredObject, MOST } from "./declaration.js";
import { explain, historyOf } from "./explain.js";
import { Monitor } from "./monitor.js";
import {
  type ClientBounds,
  type Criterion,
  CRITERION_WORDS,
  DEFAULT_CLIENTS,
  type FileOptions,
} from "./options.js";
import { callsOf, countCalls, sequentialObject } from "./specification.js";

export interface ObjectVerdict {
  name: string;
  criterion: Criterion;
  model: string;
  bounds: ClientBounds;
  /** `safe` speaks only of the clients within the bounds. */
  status: Exploration["status"];
  states: number;
  summary: string;
}

export interface ObjectCheck {
  verdict: ObjectVerdict;
  diagnostics: Diagnostic[];
  bound?: Bound;
}

type Result = Omit<ObjectCheck, "verdict"> & Pick<ObjectVerdict, "status">;

const MOST_CALLS = 1_000;

export function checkObject(
  booted: Booted,
  object: DeclaredObject,
  options: FileOptions,
  budget: Budget,
): ObjectCheck {
  const modelName = options.model ?? object.model ?? booted.library.program.table.model;
  const model = MODELS.get(modelName);
  const criterion = options.criterion ?? object.criterion ?? (model?.crashes ? "durable" : "linearizable");
  const bound = (key: keyof ClientBounds): number =>
    options[key] ?? object.bounds[key] ?? DEFAULT_CLIENTS[key];
  const crashes = criterion === "linearizable" ? 0 : bound("crashes");
  const bounds = {
    threads: bound("threads"),
    operations: bound("operations"),
    values: bound("values"),
    crashes,
  };

  const refuse = (code: string, message: string, span = object.span): Result => ({
    status: "invalid",
    diagnostics: [{ severity: "error", code, message, span }],
  });
  const doubts = model ? objections(booted.library, model) : [];
  const run = (): Result => {
    if (refuses(doubts)) return { status: "invalid", diagnostics: [] };
    if (!model) return { status: "invalid", diagnostics: [unknownModel(modelName, object.span)] };
    if (criterion !== "linearizable" && !model.crashes) {
      return refuse(
        "object.model",
        `the model ${model.name} has no crashes, so the criterion cannot be \`${criterion}\``,
      );
    }
    const excess = (Object.keys(MOST) as (keyof ClientBounds)[]).find((key) => bounds[key] > MOST[key]);
    if (excess) return refuse("object.value", `\`${excess}\` can be at most ${MOST[excess]}`);
    if (countCalls(object, bounds.values) > MOST_CALLS) {
      return refuse(
        "object.value",
        `clients would choose among more than ${MOST_CALLS} calls; lower \`values\``,
      );
    }
    const result = attempt(() => {
      const calls = callsOf(object, bounds.values);
      const automaton = new Automaton(
        sequentialObject(booted.evaluator, object, calls),
        criterion === "buffered",
      );
      const reduce = options.reduce ?? true;
      const setting = {
        booted,
        object,
        calls,
        model,
        criterion,
        bounds,
        reduce,
      };
      return new Check(setting, automaton, budget, options).result();
    });
    if (!(result instanceof NoValue)) return result;
    return refuse(
      "object.specification",
      `the specification has no value here: ${result.fault.message}`,
      result.span,
    );
  };

  const before = budget.states;
  const { status, ...rest } = run();
  const verdict = {
    name: object.name,
    criterion,
    model: modelName,
    bounds,
    status,
    states: budget.states - before,
  };
  return {
    ...rest,
    diagnostics: [...rest.diagnostics, ...doubts],
    verdict: { ...verdict, summary: summarise(verdict, rest.diagnostics) },
  };
}

function summarise(verdict: Omit<ObjectVerdict, "summary">, diagnostics: Diagnostic[]): string {
  const { name, criterion, model, bounds, status } = verdict;
  const count = (n: number, one: string, many = `${one}s`): string => `${n} ${n === 1 ? one : many}`;
  const limits = [
    `${count(bounds.threads, "thread")} at once`,
    `${count(bounds.operations, "operation")} in all`,
    count(bounds.values, "value"),
    count(bounds.crashes, "crash", "crashes"),
  ];
  const within = `up to ${limits.join(", ")}; ${model} model`;
  const words = CRITERION_WORDS[criterion];
  const hangs = diagnostics.some(({ code }) => code === HANG);
  const but = hangs ? ", but a client can hang" : "";
  const fault =
    diagnostics[0]?.code === VIOLATION ? `not ${words}` : `a client makes it ${hangs ? "hang" : "fail"}`;
  switch (status) {
    case "safe":
      return `${name}: every history within these bounds is ${words}${but}; larger clients were not checked\n  (${within})`;
    case "unsafe":
      return `${name}: ${fault}\n  (${within})`;
    case "unknown":
      return `${name}: no violation so far, but not every history within these bounds was checked${hangs ? ", and a client can hang" : ""}\n  (${within})`;
    case "invalid":
      return `${name}: not checked`;
  }
}

interface Searched extends SearchResult {
  system: System & { driver: Clients };
}

const BLOCKING = "if an operation is meant to wait, say until when in a `requires` of its specification";

class Check {
  private readonly leftovers = new Leftovers();

  constructor(
    private readonly setting: Omit<Setting, "monitor">,
    private readonly automaton: Automaton,
    private readonly budget: Budget,
    private readonly options: FileOptions,
  ) {}

  /** Each larger bound costs several times the last, so the first violation found has the fewest operations for little. */
  result(): Result {
    const { bounds, object } = this.setting;
    const { failOnHang = false } = this.options;
    let hang: Diagnostic | undefined;
    for (let operations = 1; ; operations++) {
      const searched = this.search(operations, !hang);
      const { failures, races, bound, limit } = searched;
      const warnings = races.map(raceWarning);
      if (failures.length > 0)
        return { status: "unsafe", diagnostics: [this.report(searched, at(failures, 0)), ...warnings] };
      const setting = { fails: failOnHang, span: object.span, help: BLOCKING };
      hang ??= searched.hang && hangDiagnostic(searched.system, searched.hang, setting);
      if (hang) warnings.unshift(hang);
      if (hang && failOnHang) return { status: "unsafe", diagnostics: warnings };
      if (operations < bounds.operations && !this.budget.spent) continue;
      if (!bound) return { status: "safe", diagnostics: warnings };
      const reach = { bound, budget: this.budget, maxCrashes: bounds.crashes, limit };
      return { status: "unknown", bound, diagnostics: [...warnings, boundWarning(reach, object.span)] };
    }
  }

  private search(operations: number, findsHangs: boolean): Searched {
    const { booted, model, bounds, reduce } = this.setting;
    const monitor = new Monitor(this.automaton, reduce ? operations : Infinity);
    const system = {
      library: booted.library,
      model: model.weak(false) || !model.flushWaits ? model : withoutViews(model),
      driver: new Clients({ ...this.setting, monitor, bounds: { ...bounds, operations } }),
      globalCells: booted.state.memory.cells.length,
      // Under sequential consistency a race is harmless, and the clients' own synchronisation is not tracked.
      races: model.weak(false),
    };
    const { budget, leftovers } = this;
    const { reductions = REDUCTIONS } = this.options;
    const options = {
      budget,
      reduce,
      reductions,
      leftovers,
      findsHangs,
      dives: true,
      maxCrashes: bounds.crashes,
    };
    return { system, ...search(system, options) };
  }

  private report({ system }: Searched, found: Found): Diagnostic {
    const run = shortestReplay(system, found);
    const narrator = new Narrator(system);
    const execution = narrator.tell(run);
    if (found.failure.code === VIOLATION) {
      const history = historyOf(run, system.driver);
      execution.explanation = explain(history, this.automaton, this.setting.calls, (value) =>
        narrator.show(value),
      );
      const response = at(execution.steps, execution.steps.length - 1) as ThreadStep;
      execution.steps.push({ ...response, kind: "failure", action: "no order explains this result" });
    }
    return failureDiagnostic(found.failure, execution);
  }
}
