import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { type Exploration, explore } from "../explorer/explore.js";
import { startOf } from "../explorer/findings.js";
import { Budget } from "../explorer/search/budget.js";
import { boot, entryPoint } from "../explorer/semantics/boot.js";
import { HANG } from "../explorer/story/hang.js";
import type { Program } from "../typed/program.js";
import { checkObject, type ObjectVerdict } from "./check.js";
import { type DeclaredObject, readObject } from "./declaration.js";
import type { FileOptions } from "./options.js";

export type { FileOptions, ObjectVerdict };

export interface FileExploration extends Exploration {
  objects: ObjectVerdict[];
  /** The verdict in words. */
  summary: string;
}

const WORST_FIRST = ["invalid", "unsafe", "unknown", "safe"] as const;

function summarise({ status, model, bound, diagnostics }: Exploration): string {
  const hangs = diagnostics.some(({ code }) => code === HANG);
  switch (status) {
    case "safe":
      return `every execution was covered, and none fails${hangs ? ", but one hangs" : ""} (${model} model)`;
    case "unsafe":
      return `an execution ${hangs ? "hangs" : "fails"} (${model} model)`;
    case "unknown":
      return `no execution has failed so far, but ${hangs ? "one hangs, and " : ""}the bound on ${bound} was hit (${model} model)`;
    case "invalid":
      return "nothing was run";
  }
}

/** What is wrong with the model is found once for the program, and again for each object. */
function withoutRepeats(diagnostics: Diagnostic[]): Diagnostic[] {
  return [...new Map(diagnostics.map((each) => [JSON.stringify(each), each])).values()];
}

/** Explores the closed program, if there is one, and then checks each object. They share the bounds on work. */
export function exploreFile(program: Program, options: FileOptions = {}): FileExploration {
  const read = (program.objects ?? []).map((decl) => readObject(program, decl));
  const model = options.model ?? program.table.model;
  const empty: Exploration = {
    status: "safe",
    model,
    diagnostics: [],
    finalStates: [],
    crashStates: [],
    states: 0,
  };
  const errors = read.filter((each) => Array.isArray(each)).flat();
  if (errors.length > 0)
    return { ...empty, status: "invalid", diagnostics: errors, objects: [], summary: "nothing was run" };

  const budget = new Budget(options);
  const booted = boot(program);
  const closed =
    "code" in booted ||
    entryPoint(program, "main") !== undefined ||
    entryPoint(program, "recover") !== undefined;
  if (!closed && read.length === 0) {
    const message = "this file has no `main`, `recover` or `object`, so nothing was run";
    const warning: Diagnostic = {
      severity: "warning",
      code: "explore.nothing",
      message,
      span: startOf(program),
    };
    return { ...empty, diagnostics: [warning], objects: [], summary: "there is nothing to explore" };
  }
  const whole = closed ? explore(program, options, budget) : empty;
  const checks =
    "code" in booted
      ? []
      : (read as DeclaredObject[]).map((object) => checkObject(booted, object, options, budget));
  const objects = checks.map(({ verdict }) => verdict);
  const statuses = [whole, ...objects].map(({ status }) => status);
  const bound = whole.bound ?? checks.find((check) => check.bound)?.bound;
  return {
    ...whole,
    model: closed ? model : (objects[0]?.model ?? model),
    status: WORST_FIRST.find((status) => statuses.includes(status)) ?? "safe",
    diagnostics: withoutRepeats([whole, ...checks].flatMap(({ diagnostics }) => diagnostics)),
    ...(bound && { bound }),
    states: budget.states,
    objects,
    summary: [...(closed ? [summarise(whole)] : []), ...objects.map(({ summary }) => summary)].join("\n"),
  };
}
