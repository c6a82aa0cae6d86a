// The solver and the settings of one declaration's proof, and what is noted for the user on the way.
import type { Diagnostic, Span } from "../diagnostics/diagnostic.js";
import type { Entry } from "../diagnostics/entry.js";
import type { Cause } from "../smt/effort.js";
import { extendsFacts, type Facts } from "../smt/facts.js";
import { FALSE, TRUE } from "../smt/logic.js";
import { Prover, type Answer, type Verdict } from "../smt/prover.js";
import { RecentFacts } from "../smt/recent-facts.js";
import type { Term } from "../smt/term.js";
import type { Decl, PredDecl } from "../typed/program.js";
import type { Catalog } from "./program/catalog.js";
import { Refusal } from "./program/refusal.js";
import type { ProofState, UnitOptions } from "./results.js";
import type { Surroundings } from "./values/context.js";
import { Names } from "./values/names.js";

const DEFAULT_LIMIT = 30_000_000;
/** A query that only guides the search for a proof gets this part of the budget. */
const GUIDING_SHARE = 20;

const PROFILED_STEPS = 1_000_000;

export interface Query {
  facts: Facts;
  goal: Term;
}

/** What lasts for the proof of one declaration. */
export class Session implements Surroundings {
  readonly prover: Prover;
  readonly names = new Names();
  readonly diagnostics: Diagnostic[] = [];
  readonly entries: Record<number, Entry> = {};
  readonly rulesUsed = new Set<string>();
  /** Disabled rules that would have applied. */
  readonly withheld = new Set<string>();
  measure: Surroundings["measure"];
  probed?: { state: ProofState; exact: boolean };
  /** Where the proof stands, for a time-out or a refusal that has no better place. */
  place: Span;
  /** A guiding query ran out of budget, so a later failure may be the solver's and not the proof's. */
  starved = false;
  /** How many disjunctions of resources have been produced. */
  choicesProduced = 0;

  /** For messages only. A query with no answer counts as the slowest. */
  slowest: (Query & { milliseconds?: number }) | undefined;

  readonly home: Span;
  /** What is proved is code that runs, and no lemma, predicate or other part of the logic. */
  readonly isCode: boolean;

  private readonly deadline: number;
  private readonly recent = new RecentFacts();
  private readonly guessed = new Map<Term, { facts: Facts; proved: boolean }>();

  constructor(
    readonly catalog: Catalog,
    readonly options: UnitOptions,
    /** The declaration that is proved. */
    readonly subject: Decl & { nameSpan: Span },
  ) {
    this.home = subject.nameSpan;
    this.isCode = ["fn", "main", "recover"].includes(subject.kind);
    this.prover = new Prover(options.solver);
    this.place = this.home;
    this.deadline = performance.now() + 1000 * (options.profileSeconds ?? Infinity);
  }

  hides(pred: PredDecl): boolean {
    return pred.abstract && pred.span.file !== this.home.file;
  }

  /** Whether a rule may be applied; either way, that it was wanted is noted. */
  admits(rule: string): boolean {
    const disabled = this.options.disabledRules.includes(rule);
    (disabled ? this.withheld : this.rulesUsed).add(rule);
    return !disabled;
  }

  /** Refuses to go on if the rule is disabled. */
  useRule(rule: string, span: Span): void {
    if (!this.admits(rule))
      throw new Refusal("rule.disabled", `this needs the rule ${rule}, which is disabled`, span, { rule });
  }

  /** A structural rule is the engine's own, but a proof may use it only if the table lists it. */
  useBuiltin(rule: string, span: Span): void {
    const { table } = this.catalog;
    if (!this.catalog.remember(["lists", rule], () => table.rules.some(({ name }) => name === rule)))
      throw new Refusal(
        "rule.missing",
        `this needs the rule ${rule}, which the logic \`${table.name}\` lacks`,
        span,
        { rule },
      );
    this.useRule(rule, span);
  }

  check(facts: Facts, goal: Term, wanted?: readonly Term[]): Verdict {
    return this.query(facts, goal, 1, wanted);
  }

  /** The answer for an obligation. */
  answer(facts: Facts, goal: Term): Answer {
    const isShown = (recent: Facts): boolean => this.query(recent, goal, GUIDING_SHARE).answer === "proved";
    return goal === TRUE || this.recent.suffice(facts, isShown) ? "proved" : this.check(facts, goal).answer;
  }

  /** A cheap attempt, whose failure only sends the search another way. */
  guess(facts: Facts, goal: Term): boolean {
    return this.guessFirst(facts, [goal]) === 0;
  }

  /** The position of a goal that is easily shown, or -1. */
  guessFirst(facts: Facts, goals: readonly Term[]): number {
    // The last goal is the one that matters most, so it is always tried in earnest.
    const isShown = this.guesser(facts, goals.slice(0, -1));
    return goals.findIndex(isShown);
  }

  /** Guesses at one goal after another. A model that refutes one also rules out those of `watched` that it can. */
  guesser(facts: Facts, watched: readonly Term[]): (goal: Term) => boolean {
    const open = new Set(watched.filter((goal) => !goal.hasQuantifier));
    const ruledOut = new Set<Term>();
    return (goal) => {
      open.delete(goal);
      const known = this.guessed.get(goal);
      if (known && (known.facts === facts || (known.proved && extendsFacts(facts, known.facts))))
        return known.proved;
      if (ruledOut.has(goal)) return false;
      const { answer, model } = this.query(facts, goal, GUIDING_SHARE, [...open]);
      for (const [other, value] of model) if (value === FALSE && open.delete(other)) ruledOut.add(other);
      this.starved ||= answer === "unknown";
      this.guessed.set(goal, { facts, proved: answer === "proved" });
      return answer === "proved";
    };
  }

  private query(facts: Facts, goal: Term, share: number, wanted?: readonly Term[]): Verdict {
    if (goal !== TRUE) this.options.onQuery?.(this.place);
    const limit = Math.ceil((this.options.resourceLimit ?? DEFAULT_LIMIT) / share);
    const started = performance.now();
    if (started > this.deadline)
      throw new Refusal("limit.time", `there were ${this.prover.queries} queries up to here`, undefined);
    const verdict = this.prover.check(facts, goal, limit, wanted, share > 1);
    const milliseconds = verdict.answer === "unknown" ? Infinity : performance.now() - started;
    if (milliseconds >= (this.slowest?.milliseconds ?? 0)) this.slowest = { facts, goal, milliseconds };
    return verdict;
  }

  causesOf({ facts, goal }: Query): Cause[] {
    return this.prover.explain(facts, goal, Math.min(PROFILED_STEPS, this.options.resourceLimit ?? Infinity));
  }

  /** Adds a diagnostic, unless its place has one of that code already. */
  report(diagnostic: Diagnostic): boolean {
    if (this.hasReported(diagnostic.code, diagnostic.span)) return false;
    this.diagnostics.push(diagnostic);
    return true;
  }

  hasReported(code: string, { file, start, end }: Span): boolean {
    return this.diagnostics.some(
      (d) => d.code === code && d.span.file === file && d.span.start === start && d.span.end === end,
    );
  }
}
