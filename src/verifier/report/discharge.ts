import type { Span } from "../../diagnostics/diagnostic.js";
import type { Facts } from "../../smt/facts.js";
import { and, implies } from "../../smt/logic.js";
import { standaloneScript } from "../../smt/prover.js";
import type { Term } from "../../smt/term.js";
import type { CrashScene, State } from "../heap/state.js";
import type { Obligation } from "../results.js";
import type { Blame, Condition } from "../values/context.js";
import { headline, reportFailure, type Failure } from "./failure.js";

export interface Claim {
  formula: Term;
  blame: Blame;
  /** The state after a crash, if it is to be shown there. */
  shownIn?: State;
  /** The facts that it must follow from, if not all that are known in the end. */
  from?: { facts: Facts };
}

/** Why something is being shown. */
export interface Site {
  code: string;
  /** What is shown: "the precondition of `f`". */
  subject: string;
  /** What a failure says, if not that the subject may not hold. */
  message?: string | undefined;
  span: Span;
  rule?: string | undefined;
  /** The error belongs on the conjunct that fails, not on `span`. */
  atConjunct?: boolean;
  /** The operation that is being performed. */
  operation?: string | undefined;
  /** Where the crash strikes. */
  point?: CrashScene["point"];
  help?: string[];
}

/** Thrown in place of a report, while something is only being tried. */
export class TrialFailed extends Error {
  constructor(
    /** How near it came to succeeding. */
    readonly progress: () => number,
    readonly explain: () => string,
  ) {
    super("a trial failed");
  }
}

/** Has the solver show the claims, and reports the first that it cannot. */
export function discharge(state: State, site: Site, claims: readonly Claim[]): boolean {
  const { session } = state;
  if (state.isDead) return true;
  session.place = site.span;
  // A missing resource makes the facts about its value fail too, so it is the one to report.
  const ordered = [
    ...claims.filter((claim) => claim.blame.reason),
    ...claims.filter((claim) => !claim.blame.reason),
  ];
  const groups: { scene: State; facts: Facts; claims: Claim[] }[] =
    ordered.length > 0 ? [] : [{ scene: state, facts: state.facts, claims: [] }];
  for (const claim of ordered) {
    const scene = claim.shownIn ?? state;
    const { facts } = claim.from ?? scene;
    const group = groups.find((other) => other.scene === scene && other.facts === facts);
    if (group) group.claims.push(claim);
    else groups.push({ scene, facts, claims: [claim] });
  }
  return groups.every((group) => showGroup(state, group.scene, group.facts, site, group.claims));
}

function showGroup(state: State, scene: State, facts: Facts, site: Site, claims: readonly Claim[]): boolean {
  const { session } = state;
  const goalOf = (formula: Term): Term => implies(scene.path, formula);
  const all = goalOf(and(...claims.map((claim) => claim.formula)));
  const record = (outcome: Obligation["outcome"]): void => {
    const smt = session.options.emitSmt ? { smt: standaloneScript(facts, all) } : {};
    session.obligations.push({
      description: site.subject,
      span: site.span,
      ...(site.rule && { rule: site.rule }),
      outcome,
      ...smt,
    });
  };
  const whole = session.check(facts, all).answer;
  // One claim at a time finds the culprit, and may succeed where all at once were too much.
  for (const claim of whole === "proved" ? [] : claims) {
    const answer = claims.length === 1 ? whole : session.check(facts, goalOf(claim.formula)).answer;
    if (answer === "proved") continue;
    if (session.trial) throw trialFailure(session.trial.progress, { state, scene, site, claim }, claims);
    const outcome = answer === "unknown" || session.starved ? "unknown" : "failed";
    record(outcome);
    reportFailure({ state, scene, site, claim, outcome });
    // Going on as if it held keeps one mistake from causing many errors.
    if (scene === state) state.assume(all);
    return false;
  }
  if (session.trial) session.trial.progress++;
  record("proved");
  return true;
}

/** A plain fact that fails, such as `v == 0`, says more against a guess than a missing resource does. */
function trialFailure(
  passed: number,
  { state, scene, site, claim }: Omit<Failure, "outcome">,
  claims: readonly Claim[],
): TrialFailed {
  const isPlain = ({ blame }: Claim): boolean =>
    !blame.reason && (blame.inner ?? blame.conjunct)?.type.kind === "bool";
  const progress = (): number =>
    passed + (claims.filter(isPlain).every(({ formula }) => scene.proves(formula)) ? 0.5 : 0);
  return new TrialFailed(progress, () => headline(state, site, claim));
}

const CONDITIONS: Record<string, string> = {
  "division.zero": "a divisor that is not zero",
  "index.bounds": "an index within bounds",
  "precondition.failed": "the precondition of a pure function",
  "predicate.quality": "the qualities of a predicate",
  "termination.failed": "a decreasing measure",
};

/** Shows that expressions make sense. */
export function dischargeConditions(state: State, conditions: readonly Condition[]): void {
  for (const condition of conditions) {
    const { own } = condition.blame;
    if (own)
      discharge(state, { code: own.code, subject: CONDITIONS[own.code] ?? own.code, span: own.span }, [
        condition,
      ]);
  }
}

/** Runs `body` on a copy of the state, and keeps the result only if nothing in it fails. */
export function tentatively<T>(
  state: State,
  body: (state: State) => T,
): { value: T } | { failure: TrialFailed } {
  const { session } = state;
  const [outer, recorded] = [session.trial, session.obligations.length];
  const copy = state.copy();
  session.trial = { progress: 0 };
  try {
    const value = body(copy);
    state.become(copy);
    return { value };
  } catch (error) {
    if (!(error instanceof TrialFailed)) throw error;
    session.obligations.length = recorded;
    return { failure: error };
  } finally {
    session.trial = outer;
  }
}
