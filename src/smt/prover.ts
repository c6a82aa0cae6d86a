import type { SolverBackend } from "../solver/backend.js";
import { number } from "./arithmetic.js";
import { FALSE, TRUE, not } from "./logic.js";
import { MODEL_BASED, Printer } from "./printer.js";
import { expandLets, parseSexprs, type Sexpr } from "./sexpr.js";
import { BOOL, INT, REAL, node, type Sort, type Term } from "./term.js";

/** An immutable list of assumptions, newest first. Lists with a common tail share the solver's work. */
export type Facts = { fact: Term; rest: Facts; size: number } | undefined;

export function addFact(rest: Facts, fact: Term): Facts {
  return fact === TRUE ? rest : { fact, rest, size: (rest?.size ?? 0) + 1 };
}

/** The facts that `facts` has on top of `base`, oldest first. */
export function factsSince(facts: Facts, base: Facts): Term[] {
  const found: Term[] = [];
  for (let at = facts; at && at !== base; at = at.rest) found.push(at.fact);
  return found.reverse();
}

export function extendsFacts(facts: Facts, base: Facts): boolean {
  let at = facts;
  while (at && at.size > (base?.size ?? 0)) at = at.rest;
  return at === base;
}

function commonTail(first: Facts, second: Facts): Facts {
  let [a, b] = [first, second];
  while (a && b && a !== b) [a, b] = a.size > b.size ? [a.rest, b] : [a, b.rest];
  return a && b;
}

/** `refuted` covers a model that satisfies only those instances of the quantifiers that the solver tried. */
export type Answer = "proved" | "refuted" | "unknown";

export interface Verdict {
  answer: Answer;
  /** For `refuted`, the values of the terms that were asked about, where they are literals. */
  model: Map<Term, Term>;
}

const Z3_OPTIONS = [
  "(set-option :smt.auto_config false)",
  // The older arithmetic is several times faster on linear problems; the newer is asked when it gives up.
  "(set-option :smt.arith.solver 2)",
  // Splitting along the goal, not by activity, keeps quantifiers from being instantiated for other parts of it.
  "(set-option :smt.case_split 3)",
  `(set-option :smt.mbqi.id "${MODEL_BASED}")`,
  "(set-option :smt.mbqi.max_iterations 20)",
  // Some options reach only a solver that is made after them, as those of a thread's later sessions are.
  "(reset-assertions)",
];
const SECOND_TRY = "(check-sat-using (then simplify solve-eqs (using-params smt :arith.solver 6)))";
const configured = new WeakSet<SolverBackend>();

export class Prover {
  queries = 0;
  private readonly printer = new Printer();
  private readonly frames: Facts[] = [];

  constructor(private readonly backend: SolverBackend) {}

  /** Whether `goal` follows from `facts`, within `limit` of the solver's steps. */
  check(facts: Facts, goal: Term, limit: number, wanted: readonly Term[] = []): Verdict {
    const model = new Map<Term, Term>();
    if (goal === TRUE) return { answer: "proved", model };
    this.queries++;
    this.load(facts);
    const negated = this.printer.formula(not(goal));
    const texts = wanted.map((term) => this.printer.print(term));
    this.printer.push();
    // The limit covers the check alone: a `push` that ran out of it would leave the solver in disarray.
    const limited = (steps: number): string =>
      this.backend.dialect === "z3" ? `(set-option :rlimit ${steps})` : "";
    this.printer.emit(`(assert ${negated})\n${limited(limit)}(check-sat)${limited(0)}`);
    let answer = this.interpret(this.run().trim());
    if (answer === "nonlinear") {
      this.printer.emit(`${limited(limit)}${SECOND_TRY}${limited(0)}`);
      answer = this.interpret(this.run().trim());
    }
    if (answer === "refuted" && texts.length > 0) {
      // A model is only an illustration, so a solver that has none to give is no fault.
      const [pairs] = parseSexprs(this.backend.run(`(get-value (${texts.join(" ")}))`));
      wanted.forEach((term, i) => {
        const printed = Array.isArray(pairs) && Array.isArray(pairs[i]) ? pairs[i][1] : undefined;
        const value = printed && readValue(expandLets(printed), term.sort);
        if (value) model.set(term, value);
      });
    }
    this.printer.pop();
    return { answer: answer === "nonlinear" ? "unknown" : answer, model };
  }

  /** Leaves the solver as it was found. */
  close(): void {
    if (this.frames.length === 0) return;
    this.frames.splice(0).forEach(() => this.printer.pop());
    this.run();
  }

  private load(facts: Facts): void {
    if (this.backend.dialect === "z3" && !configured.has(this.backend)) {
      Z3_OPTIONS.forEach((option) => this.printer.emit(option));
      configured.add(this.backend);
    }
    // Where this list parts from the last one, the next is likely to part too, so that gets a frame.
    const fork = commonTail(facts, this.frames.at(-1));
    while (this.frames.length > 0 && !extendsFacts(facts, this.frames.at(-1))) {
      this.frames.pop();
      this.printer.pop();
    }
    if (fork) this.extendTo(fork);
    this.extendTo(facts);
  }

  private extendTo(facts: Facts): void {
    if (this.frames.length > 0 && this.frames.at(-1) === facts) return;
    this.printer.push();
    for (const fact of factsSince(facts, this.frames.at(-1))) this.printer.assert(fact);
    this.frames.push(facts);
  }

  private run(): string {
    const output = this.backend.run(this.printer.take());
    // After an error the solver carries on, and what it then answers means nothing.
    if (output.includes("(error")) throw new Error(`the solver rejected a query: ${output.trim()}`);
    return output;
  }

  private interpret(output: string): Answer | "nonlinear" {
    if (output === "unsat") return "proved";
    if (output === "sat") return "refuted";
    if (output !== "unknown") throw new Error(`the solver answered: ${output}`);
    const reason = this.backend.run("(get-info :reason-unknown)");
    if (/theory arithmetic/.test(reason)) return "nonlinear";
    return /incomplete( quantifiers|\)$)/m.test(reason) ? "refuted" : "unknown";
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
  printer.emit("(check-sat)\n");
  return printer.take();
}
