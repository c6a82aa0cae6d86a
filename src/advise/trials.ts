import { resolve } from "node:path";
import { loadProgram } from "../loader/load.js";
import type { Program } from "../typed/program.js";
import { carryOut, type Variant } from "./edits.js";
import type { Depth, Judge, Verdict } from "./judges.js";
import type { Plan, Slot } from "./slots.js";

/** The file that is advised on. */
export interface Subject {
  path: string;
  text: string;
  program: Program;
  slots: Slot[];
  /** Its imports as they were first read, so that every variant is judged against the same. */
  overlay: ReadonlyMap<string, string>;
}

/** One trial may use this part of the time that is left, so that one hard variant does not end the search. */
const TRIAL_SHARE = 1 / 2;

/** Puts variants of a file to one judge, until a deadline. */
export class Trials {
  /** Some call of `passes` got no answer. */
  undecided = false;
  private readonly outcomes = new Map<string, Verdict["outcome"]>();

  constructor(
    readonly subject: Subject,
    readonly judge: Judge,
    private readonly deadline: number,
  ) {}

  get secondsLeft(): number {
    return (this.deadline - performance.now()) / 1000;
  }

  variant(plan: Plan): Variant {
    return carryOut(this.subject.text, this.subject.slots, plan);
  }

  /** A text that does not load fails. */
  examine(text: string, depth: Depth = "fresh", seconds = this.secondsLeft * TRIAL_SHARE): Verdict {
    const { path, overlay } = this.subject;
    const { program, diagnostics } = loadProgram(path, {
      overlay: new Map([...overlay, [resolve(path), text]]),
    });
    return program ? this.judge.check(program, seconds, depth) : { outcome: "fail", diagnostics };
  }

  passes(plan: Plan): boolean {
    const { text } = this.variant(plan);
    const outcome =
      this.outcomes.get(text) ?? (this.secondsLeft > 0 ? this.examine(text, "outcome").outcome : "unknown");
    this.outcomes.set(text, outcome);
    this.undecided ||= outcome === "unknown";
    return outcome === "pass";
  }
}
