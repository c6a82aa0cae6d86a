import type { SolverBackend } from "../solver/backend.js";
import { number } from "./arithmetic.js";
import { coalesce } from "./coalesce.js";
import {
  assumptionsSince,
  commonTail,
  extendsFacts,
  factsSince,
  type Assumption,
  type Facts,
} from "./facts.js";
import { busyQuantifiers, nonlinearTerms, type Cause } from "./effort.js";
import { FALSE, TRUE, not } from "./logic.js";
import { MODEL_BASED, Printer, type PrinterOptions, type Source } from "./printer.js";
import { expandLets, parseSexprs, type Sexpr } from "./sexpr.js";
import { BOOL, INT, REAL, node, type Sort, type Term } from "./term.js";

/** `refuted` covers a model that satisfies only those instances of the quantifiers that the solver tried. */
export type Answer = "proved" | "refuted" | "unknown";

export interface Verdict {
  answer: Answer;
  /** For `refuted`: the model satisfies every fact, so it is a counterexample and not only a candidate. */
  genuine?: boolean;
  /** For `refuted`, the values of the terms that were asked about, where they are literals. */
  model: Map<Term, Term>;
}

const Z3_OPTIONS = [
  "(set-option :smt.auto_config false)",
  // The older arithmetic is several times faster on linear problems; the newer is asked when it gives up.
  "(set-option :smt.arith.solver 2)",
  `(set-option :smt.mbqi.id "${MODEL_BASED}")`,
  "(set-option :smt.mbqi.max_iterations 20)",
  // See extensionality.ts.
  "(set-option :smt.array.extensional false)",
];
/** Activity finds a plain proof sooner. Following the goal keeps quantifiers from being instantiated for other parts of it. */
const CASE_SPLIT = { byActivity: 1, alongGoal: 3 };
const SECOND_TRY =
  "(check-sat-using (then simplify solve-eqs (using-params smt :arith.solver 6 :array.extensional true)))";
const EXTENSIONAL_TRY = "(check-sat-using (using-params smt :array.extensional true))";

/** A candidate satisfies only those instances of the quantifiers that the solver tried. */
type Outcome = "proved" | "model" | "candidate" | "nonlinear" | "unknown";

/** The part of the budget for the exact meaning of `%` where there are quantifiers too, which seldom ends in a proof. */
const EXACT_SHARE = 20;
/** The part for Z3's own extensionality, which is quick where it helps and slow where the goal is false. */
const EXTENSIONAL_SHARE = 10;

/** One level of the solver's stack. */
interface Frame {
  facts: Facts;
  /** Those of them that the solver does not have. */
  withheld: Assumption[];
}

export class Prover {
  queries = 0;
  private readonly printer: Printer;
  private readonly frames: Frame[] = [];
  /** Facts beyond these will soon be dropped, so the solver gets them in a frame of their own. */
  nextFork: Facts;
  private caseSplit: number | undefined;

  constructor(
    private readonly backend: SolverBackend,
    printing: PrinterOptions = {},
  ) {
    this.printer = new Printer({ ...printing, forZ3: backend.dialect === "z3" });
  }

  /** Whether `goal` follows from `facts`, within `limit` of the solver's steps. A guess is not tried a second, slower way. */
  check(facts: Facts, goal: Term, limit: number, wanted: readonly Term[] = [], isGuess = false): Verdict {
    const model = new Map<Term, Term>();
    if (goal === TRUE) return { answer: "proved", model };
    this.queries++;
    const hasQuantifier = goal.hasQuantifier || facts?.hasQuantifier === true;
    if (this.backend.dialect === "z3") this.configure(hasQuantifier);
    this.load(facts);
    const negated = this.printer.formula(not(goal));
    const texts = wanted.map((term) => this.printer.print(term));
    this.assertNeeded();
    this.printer.assertInstances();
    this.printer.push();
    this.printer.emit(`(assert ${negated})`);
    let outcome = this.solve("(check-sat)", limit);
    const isExact = outcome !== "proved" && this.printer.defineRemainder();
    const later = isExact && hasQuantifier ? Math.ceil(limit / EXACT_SHARE) : limit;
    if (isExact) outcome = this.solve("(check-sat)", later);
    if (outcome === "nonlinear") outcome = this.solve(SECOND_TRY, later);
    else if (
      outcome !== "proved" &&
      outcome !== "unknown" &&
      this.printer.hasArrays &&
      this.backend.dialect === "z3"
    ) {
      if (!isGuess) outcome = this.solve(EXTENSIONAL_TRY, Math.ceil(limit / EXTENSIONAL_SHARE));
      if (isGuess || outcome === "unknown" || outcome === "nonlinear") outcome = "candidate";
    }
    const isRefuted = outcome === "model" || outcome === "candidate";
    if (isRefuted && texts.length > 0) {
      // A model is only an illustration, so a solver that has none to give is no fault.
      const [pairs] = parseSexprs(this.backend.run(`(get-value (${texts.join(" ")}))`));
      wanted.forEach((term, i) => {
        const printed = Array.isArray(pairs) && Array.isArray(pairs[i]) ? pairs[i][1] : undefined;
        const value = printed && readValue(expandLets(printed), term.sort);
        if (value) model.set(term, value);
      });
    }
    this.printer.pop();
    return {
      answer: isRefuted ? "refuted" : outcome === "proved" ? "proved" : "unknown",
      genuine: outcome === "model",
      model,
    };
  }

  /**
   * Why a query was slow or had no answer, likeliest cause first. It runs the query again, within `limit` steps.
   * Only Z3 counts instances, so another solver yields only the nonlinear terms.
   */
  explain(facts: Facts, goal: Term, limit: number): Cause[] {
    this.close();
    const [sources, nonlinear] = [new Map<string, Source>(), new Map<Term, Source>()];
    const { dialect } = this.backend;
    let profile = "";
    // Z3 prints its counts among its answers, whenever it drops a quantifier.
    const run = (commands: string): string =>
      this.backend
        .run(commands)
        .replace(/^\[quantifier_instances\].*$/gm, (row) => ((profile += `${row}\n`), ""));
    const setProfiling = (on: boolean): void => {
      const channel = `(set-option :diagnostic-output-channel "${on ? "stdout" : "stderr"}")`;
      if (dialect === "z3") run(`(set-option :smt.qi.profile ${on})${channel}`);
    };
    const profiled = new Prover({ dialect, run }, { sources, nonlinear });
    setProfiling(true);
    try {
      profiled.check(facts, goal, limit);
    } finally {
      profiled.close();
      setProfiling(false);
      this.caseSplit = undefined;
    }
    return [...busyQuantifiers(profile, sources), ...nonlinearTerms(nonlinear)];
  }

  /** Leaves the solver as it was found. */
  close(): void {
    if (this.frames.length === 0) return;
    this.frames.splice(0).forEach(() => this.printer.pop());
    this.run();
  }

  private solve(command: string, limit: number): Outcome {
    // The limit covers the check alone: a `push` that ran out of it would leave the solver in disarray.
    const limited = (steps: number): string =>
      this.backend.dialect === "z3" ? `(set-option :rlimit ${steps})` : "";
    this.printer.emit(`${limited(limit)}${command}${limited(0)}`);
    return this.interpret(this.run().trim());
  }

  /** Starts anew at the first query, and once more at the first with a quantifier. */
  private configure(hasQuantifier: boolean): void {
    const caseSplit = hasQuantifier ? CASE_SPLIT.alongGoal : (this.caseSplit ?? CASE_SPLIT.byActivity);
    if (caseSplit === this.caseSplit) return;
    this.close();
    this.caseSplit = caseSplit;
    Z3_OPTIONS.forEach((option) => this.printer.emit(option));
    // Some options reach only a solver that is made after them.
    this.printer.emit(`(set-option :smt.case_split ${caseSplit})\n(reset-assertions)`);
  }

  private load(facts: Facts): void {
    // Where this list parts from the last one, the next is likely to part too, so that gets a frame.
    const fork = commonTail(facts, this.frames.at(-1)?.facts);
    while (this.frames.length > 0 && !extendsFacts(facts, this.frames.at(-1)?.facts)) {
      this.frames.pop();
      this.printer.pop();
    }
    if (fork) this.extendTo(fork);
    if (this.nextFork && extendsFacts(facts, this.nextFork) && extendsFacts(this.nextFork, fork))
      this.extendTo(this.nextFork);
    this.extendTo(facts);
  }

  private extendTo(facts: Facts): void {
    const top = this.frames.at(-1);
    if (top && top.facts === facts) return;
    this.printer.push();
    this.frames.push({ facts, withheld: [...(top?.withheld ?? []), ...assumptionsSince(facts, top?.facts)] });
    this.assertNeeded();
  }

  /** Gives the solver, in the newest frame, the facts that can bear on what it has been told so far. */
  private assertNeeded(): void {
    const top = this.frames.at(-1);
    const isNeeded = ({ defines }: Assumption): boolean =>
      defines.every((fn) => this.printer.hasDeclared(fn));
    const needed = top?.withheld.filter(isNeeded) ?? [];
    if (!top || needed.length === 0) return;
    top.withheld = top.withheld.filter((one) => !isNeeded(one));
    for (const fact of coalesce(needed.map((one) => one.fact))) this.printer.assert(fact);
  }

  private run(): string {
    const output = this.backend.run(this.printer.take());
    // After an error the solver carries on, and what it then answers means nothing.
    if (output.includes("(error")) throw new Error(`the solver rejected a query: ${output.trim()}`);
    return output;
  }

  private interpret(output: string): Outcome {
    if (output === "unsat") return "proved";
    if (output === "sat") return "model";
    if (output !== "unknown") throw new Error(`the solver answered: ${output}`);
    const reason = this.backend.run("(get-info :reason-unknown)");
    if (/theory arithmetic/.test(reason)) return "nonlinear";
    return /incomplete( quantifiers|\)$)/m.test(reason) ? "candidate" : "unknown";
  }
}

function readValue(value: Sexpr, sort: Sort): Term | undefined {
  if (sort === BOOL) return value === "true" ? TRUE : value === "false" ? FALSE : undefined;
  const [head, ...rest] = typeof value === "string" ? [value] : value;
  if (sort === INT || sort === REAL) {
    if (typeof value === "string")
      return /^\d+(\.0)?$/.test(value) ? number(sort, BigInt(value.replace(".0", ""))) : undefined;
    const [a, b] = rest.map((part) => readValue(part, sort)?.fn.value);
    if (head === "-" && a) return number(sort, -a.numerator, a.denominator);
    if (head === "/" && a && b) return number(sort, a.numerator * b.denominator, a.denominator * b.numerator);
    return undefined;
  }
  const make = sort.constructors.find((c) => c.make.name === head)?.make;
  const fields = make?.params.map((param, i) => rest[i] && readValue(rest[i], param)) ?? [];
  return make && fields.every((field) => typeof field === "object") ? node(make, fields) : undefined;
}

/** A script of its own, `unsat` if `goal` follows from `facts`. */
export function standaloneScript(facts: Facts, goal: Term): string {
  const printer = new Printer();
  printer.emit("(set-logic ALL)");
  for (const fact of factsSince(facts, undefined)) printer.assert(fact);
  printer.assert(not(goal));
  printer.assertInstances();
  printer.defineRemainder();
  printer.emit("(check-sat)\n");
  return printer.take();
}
