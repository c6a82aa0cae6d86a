// The only place where an obligation counts as shown: the solver has proved it from the facts that it carries.
import type { Label, Span } from "../../diagnostics/diagnostic.js";
import type { Facts } from "../../smt/facts.js";
import { and, implies } from "../../smt/logic.js";
import { standaloneScript } from "../../smt/prover.js";
import type { Term } from "../../smt/term.js";
import type { Type } from "../../typed/types.js";
import type { Chunk } from "../assertions/chunk.js";
import type { Obligation } from "../results.js";
import type { Condition } from "../values/context.js";
import type { Notes } from "./notes.js";
import type { Partners } from "./partners.js";
import type { Store } from "./store.js";

export interface Claim extends Condition {
  /** All that it may be shown from. */
  facts: Facts;
  /** For messages: the store just after a crash, if it is about one, and the resource that it asks for. */
  crashed?: Store;
  lacks?: { what: "resource" | "share"; chunk: Chunk; store: Store };
}

/** Why something is being shown. */
export interface Site {
  code: string;
  /** What is shown: "the precondition of `f`". */
  subject: string;
  /** What a failure says, if not that the subject may not hold. With `saysAll`, no conjunct is added to it. */
  message?: string | undefined;
  saysAll?: boolean;
  span: Span;
  rule?: string | undefined;
  /** The error belongs on the conjunct that fails, not on `span`. */
  atConjunct?: boolean;
  /** The operation that is being performed, and the type of its cell. */
  operation?: string | undefined;
  cellType?: Type & { kind: "cell" };
  /** Where the crash strikes. */
  point?: Label;
  help?: string[];
}

export interface Failure {
  store: Store;
  notes: Notes;
  site: Site;
  claim: Claim;
  /** All the claims that were to be shown with it. */
  claims: readonly Claim[];
  outcome: "failed" | "unknown";
}

/** Thrown in place of a report, while something is only being tried. */
export class TrialFailed extends Error {
  constructor(
    readonly failure: Failure,
    /** How many obligations held before it. */
    readonly progress: number,
  ) {
    super("a trial failed");
  }
}

export const isAboutResource = ({ lacks, blame }: Claim): boolean =>
  lacks !== undefined || blame.reason !== undefined;

export class Ledger {
  readonly obligations: Obligation[] = [];
  /** What has been proved, and from which facts. */
  readonly shown: { facts: Facts; goal: Term }[] = [];
  hasFailed = false;
  readonly failedDuties = new Set<object>();
  /** Within a trial, how many obligations there were at its start. */
  private trialStart: number | undefined;

  constructor(readonly partners: Partners) {}

  get isTrial(): boolean {
    return this.trialStart !== undefined;
  }

  /** Has the solver show the claims, and reports the first that it cannot. */
  discharge(store: Store, notes: Notes, site: Site, claims: readonly Claim[]): boolean {
    store.session.place = site.span;
    // A missing resource makes the facts about its value fail too, so it is the one to report.
    const ordered = [...claims.filter(isAboutResource), ...claims.filter((claim) => !isAboutResource(claim))];
    const groups = new Map<Facts, Claim[]>(claims.length > 0 ? [] : [[store.facts, []]]);
    for (const claim of ordered) groups.set(claim.facts, [...(groups.get(claim.facts) ?? []), claim]);
    return [...groups].every(([facts, group]) => this.show(store, notes, site, facts, group));
  }

  private show(store: Store, notes: Notes, site: Site, facts: Facts, claims: readonly Claim[]): boolean {
    const { session, path } = store;
    const all = implies(path, and(...claims.map(({ formula }) => formula)));
    const record = (outcome: Obligation["outcome"]): void => {
      const smt = session.options.emitSmt ? { smt: standaloneScript(facts, all) } : {};
      const rule = site.rule ? { rule: site.rule } : {};
      this.obligations.push({ description: site.subject, span: site.span, ...rule, outcome, ...smt });
    };
    const whole = session.answer(facts, all);
    // One claim at a time finds the culprit, and may succeed where all at once were too much.
    for (const claim of whole === "proved" ? [] : claims) {
      const answer = claims.length === 1 ? whole : session.answer(facts, implies(path, claim.formula));
      if (answer === "proved") continue;
      const outcome = answer === "unknown" || session.starved ? "unknown" : "failed";
      const failure: Failure = { store: store.copy(), notes, site, claim, claims, outcome };
      if (this.trialStart !== undefined)
        throw new TrialFailed(failure, this.obligations.length - this.trialStart);
      this.hasFailed = true;
      record(outcome);
      this.partners.report(failure);
      // Going on as if it held keeps one mistake from causing many errors.
      if (!claim.crashed) store.assume(all);
      return false;
    }
    record("proved");
    this.shown.push({ facts, goal: all });
    return true;
  }

  /** Runs `body`; a failure in it is given back, not reported. The caller must then drop what `body` changed. */
  attempt<T>(body: () => T): { value: T } | { failed: TrialFailed } {
    const [outer, recorded] = [this.trialStart, this.obligations.length];
    this.trialStart = recorded;
    try {
      return { value: body() };
    } catch (error) {
      if (!(error instanceof TrialFailed)) throw error;
      this.obligations.length = recorded;
      return { failed: error };
    } finally {
      this.trialStart = outer;
    }
  }
}
