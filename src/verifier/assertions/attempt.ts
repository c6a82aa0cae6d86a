import { TRUE, and, implies, or } from "../../smt/logic.js";
import { exists } from "../../smt/quantifiers.js";
import { BOOL, constant, hole, holesOf, variable, type Term } from "../../smt/term.js";
import type { Local } from "../../typed/expr.js";
import type { Chunk } from "../heap/chunk.js";
import type { Goal, State } from "../heap/state.js";
import type { Claim } from "../report/discharge.js";
import { bind, sortIn, type Context } from "../values/context.js";
import { demandQualities } from "../values/evaluate.js";
import { isHigherOrder, unknownOf } from "../values/sorts.js";
import { viewSort } from "../values/views.js";
import { foresightIn, steadyWitness } from "./foresight.js";
import { Witnesses, likelyInstances, onlyInstances } from "./witnesses.js";

export interface Mode {
  /** Resources are looked for, but not taken. */
  keep?: boolean;
  /** Nothing runs afterwards, so what is left of the state does not matter. */
  final?: boolean;
  /** Of several alternatives, the last that can be shown is chosen. */
  rightmost?: boolean;
}

/** Holes made after a mark belong to the scope that took it. */
export const mark = (): number => hole("mark", BOOL).id;

/** The work of consuming assertions: it changes `state`, finds witnesses, and gathers what must be shown. */
export class Attempt {
  claims: Claim[] = [];
  /** What must hold after a crash. It is shown last, of what is left. */
  afterCrash: Goal[] = [];
  /** After a crash, the chunks from before it whose remains were used. */
  readonly touched = new Set<Chunk>();
  /** What was looked for and found. */
  readonly used: Chunk[] = [];
  /** True of witnesses that were shown to exist but not found. */
  readonly assumptions: Term[] = [];
  folds: { claimsBefore: number }[] = [];

  constructor(
    public state: State,
    readonly mode: Mode,
    public witnesses = new Witnesses(),
  ) {}

  /** A copy to try something on. */
  trial(): Attempt {
    const trial = new Attempt(this.state.copy(), this.mode, this.witnesses.copy());
    trial.folds = this.folds.map(() => ({ claimsBefore: 0 }));
    return trial;
  }

  claim(context: Context, formula: Term, reason?: string): void {
    const guarded = implies(context.guard, formula);
    if (guarded === TRUE) return;
    this.claims.push({ formula: guarded, blame: reason ? { ...context.blame, reason } : context.blame });
  }

  /**
   * A claim on which the heap is about to be changed. What is learnt from the changed heap is true only
   * if the claim is, so the claim must follow from what is known now.
   */
  claimNow(context: Context, formula: Term, reason: string): void {
    const known = this.claims.length;
    this.claim(context, formula, reason);
    const made = this.claims[known];
    if (made) made.from = { facts: this.state.facts };
  }

  /** Binds `locals` to witnesses that are still to be found. */
  withHoles(context: Context, locals: readonly Local[]): Context {
    const terms = locals.map((local) => unknownOf(local.name, sortIn(context, local.type), hole));
    const conditions: Claim[] = [];
    locals.forEach((local, i) =>
      demandQualities(
        { ...context, conditions },
        [local],
        terms.slice(i, i + 1),
        context.blame.conjunct ?? local,
      ),
    );
    this.claims.push(...conditions);
    return bind(context, locals, terms);
  }

  /** Gives up on the open holes of `terms`. A view is taken to be the present one; any other value is arbitrary. */
  settle(terms: readonly Term[]): void {
    for (const open of this.witnesses.open(terms)) {
      const view = [...this.state.views.values()].find(
        ({ sort }) => sort === viewSort() && sort === open.sort,
      );
      this.witnesses.values.set(open, view ?? constant(open.fn.label, open.sort));
    }
  }

  /** Ends the scope of the holes made since `since`: the solver is asked whether the open ones exist. */
  close(since: number): void {
    const isLocal = (open: Term): boolean => open.id > since;
    const unfilled = this.witnesses.open(this.claims.map((claim) => claim.formula));
    // The solver cannot come up with a view, a predicate or a protocol.
    this.settle(unfilled.filter((open) => isLocal(open) && isHigherOrder(open.sort)));
    const isOpen = ({ formula }: Claim): boolean => this.witnesses.open([formula]).some(isLocal);
    const foreseeing = this.withoutForesight(this.claims.filter(isOpen));
    const claims = this.claims
      .filter((claim) => !foreseeing.includes(claim))
      .map((claim) => ({ ...claim, formula: this.witnesses.resolve(claim.formula) }));
    const open = claims.filter(isOpen);
    this.claims = claims.filter((claim) => !open.includes(claim) && claim.formula !== TRUE);
    const assumed = this.leaveToSolver(open, isLocal);
    // These must hold of any value that the solver may have had in mind.
    this.settle(this.witnesses.open(foreseeing.map(({ formula }) => formula)).filter(isLocal));
    for (const claim of foreseeing)
      this.claims.push({ ...claim, formula: implies(assumed, this.witnesses.resolve(claim.formula)) });
  }

  /** Fills what holes it can in the claims that speak of the coming crash, and gives those claims. */
  private withoutForesight(open: readonly Claim[]): Claim[] {
    if (open.length === 0) return [];
    const foresees = foresightIn(this.state);
    const formulaOf = (claim: Claim): Term => this.witnesses.resolve(claim.formula);
    const foreseeing = open.filter((claim) => foresees(formulaOf(claim)));
    for (const one of this.witnesses.open(foreseeing.map(formulaOf))) {
      const own = open.map(formulaOf).filter((formula) => holesOf(formula).every((other) => other === one));
      const value = steadyWitness(this.state, one, and(...own.filter((formula) => formula.hasHoles)));
      if (value) this.witnesses.values.set(one, value);
    }
    return foreseeing;
  }

  /** Claims that the local holes of `open` have values, and names them. Gives what is then known of them. */
  private leaveToSolver(open: readonly Claim[], isLocal: (open: Term) => boolean): Term {
    // The early conjuncts tend to be bounds and lengths; the last is what the witness is for.
    const blamed = open.findLast((claim) => !claim.blame.own) ?? open[0];
    if (!blamed) return TRUE;
    const body = and(...open.map((claim) => claim.formula));
    const holes = holesOf(body).filter(isLocal);
    const general = new Witnesses();
    const variables = holes.map((one) => variable(one.fn.label, one.sort));
    holes.forEach((one, i) => general.values.set(one, variables[i] ?? one));
    const names = holes.map((one) => `\`${one.fn.label}\``).join(", ");
    const detail = `no value was found for ${names}`;
    this.claims.push({
      ...blamed,
      formula: or(
        ...(onlyInstances(body, holes) ?? [
          ...likelyInstances(body, holes),
          exists(variables, general.resolve(body)),
        ]),
      ),
      blame: { ...blamed.blame, detail },
    });
    this.settle(holes);
    this.assumptions.push(this.witnesses.resolve(body));
    return this.witnesses.resolve(body);
  }

  /** The context with each hole filled. */
  resolved(context: Context): Context {
    const entries = [...context.locals];
    this.settle(entries.map(([, { term }]) => term));
    const locals = entries.map(
      ([id, binding]) => [id, { ...binding, term: this.witnesses.resolve(binding.term) }] as const,
    );
    return { ...context, locals: new Map(locals) };
  }
}
