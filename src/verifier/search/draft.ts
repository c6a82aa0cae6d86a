// A plan in the making. It is tried out on a copy of the store as it grows, with holes for the witnesses not yet found.
import { TRUE, and, implies } from "../../smt/logic.js";
import { BOOL, constant, hole, type Term } from "../../smt/term.js";
import type { Local } from "../../typed/expr.js";
import type { Chunk } from "../assertions/chunk.js";
import type { Clause, FormOf, Goal, Inlined, Told } from "../assertions/forms.js";
import { consume, type Request } from "../kernel/consume.js";
import type { Claim } from "../kernel/ledger.js";
import type { Address, Plan, Step } from "../kernel/plan.js";
import { unfold } from "../kernel/produce.js";
import type { Store } from "../kernel/store.js";
import { bind, sortIn, type Condition, type Context } from "../values/context.js";
import { demandQualities } from "../values/evaluate.js";
import { unknownOf } from "../values/sorts.js";
import { viewSort } from "../values/views.js";
import { Witnesses, noteUnfound } from "./witnesses.js";

/** A part of the goal, and where in the goal it is. */
export interface Task<G = Goal> {
  goal: G;
  address: Address;
  /** The resources that the same assertion has named so far. */
  named: Chunk[];
}

/** What the kernel will ask of the solver if it gets this plan. */
export type Need = Pick<Claim, "formula" | "crashed"> &
  Partial<Pick<Claim, "facts">> & { isTaking?: boolean };

/** How far the search is into folding a predicate, or making one by a lemma. */
export interface Making {
  folds: number;
  lemmas: number;
  /** How many needs there were before the innermost fold. */
  needsBefore: number;
  /** The outermost predicate, and how many more may be opened for it in cases that the search has split off. */
  root?: { chunk: Chunk; openings: number };
  /** Chunks that this fold may not open, since they may be the whole of what is wanted. */
  closed: readonly string[];
  /** Only the outermost level of the predicate is looked at. */
  isShallow: boolean;
  /** Within a lemma that concludes `p(xs ++ ys)`, `ys` can be found only once a premise has given `xs`. */
  matchConclusion?: (draft: Draft) => void;
}

/** What the quick search has done, in a draft and its trials. */
export interface Quick {
  isUsed: boolean;
  folds: number;
  /** It had a choice, as among alternatives or chunks, so it may be to blame if a plain fact fails. */
  restsOnFacts: boolean;
}

const NOT_MAKING: Making = { folds: 0, lemmas: 0, needsBefore: 0, closed: [], isShallow: false };

/** Holes made after a mark belong to the scope that took it. */
export const mark = (): number => hole("mark", BOOL).id;

export class Draft {
  steps: Step[] = [];
  readonly bound = new Map<Address, readonly Term[]>();
  readonly alternatives: Map<Address, NonNullable<ReturnType<Plan["alternatives"]["get"]>>> = new Map();
  needs: Need[] = [];
  /** These get plans of their own, so the draft looks into them only if it must know their effect. */
  ranges: Task[] = [];
  afterCrash: Clause[] = [];
  readonly specs: FormOf<"spec">[] = [];
  /** The predicates that were asked for as their bodies. */
  readonly inlined: Inlined[] = [];
  making: Making = NOT_MAKING;
  /** It is run for the witnesses that matching gives, so it does not try their shapes one by one. */
  onlyMatches = false;
  /** The next resource is the predicate of a `fold` statement. */
  mustFold = false;
  /** Resources are looked for by their anchors; see anchors.ts. */
  quick: Quick | undefined;
  /** The search gives up once the solver has answered this many queries. */
  deadline = Infinity;

  constructor(
    readonly store: Store,
    readonly request: Omit<Request, "goal" | "named">,
    readonly witnesses = new Witnesses(),
  ) {}

  get isSpent(): boolean {
    return this.store.session.prover.queries > this.deadline;
  }

  obey({ mustFold = false, unfolds = [] }: Told): void {
    this.mustFold = mustFold;
    unfolds.forEach((chunk) => this.unfold(chunk));
  }

  unfold(id: string): void {
    this.steps.push({ kind: "unfold", chunk: id });
    for (const chunk of this.store.named(id)) unfold(this.store, chunk);
  }

  /** Whether the search may open and close this by itself. No statement can stand after a crash, so there it may any. */
  isAutomatic({ kind }: Chunk): boolean {
    return !kind.pred?.manual || this.store.justCrashed;
  }

  /** A copy to try something on, whose steps are dropped. */
  trial(): Draft {
    const trial = new Draft(this.store.copy(), this.request, this.witnesses.copy());
    trial.making = { ...this.making, needsBefore: 0 };
    trial.onlyMatches = this.onlyMatches;
    trial.deadline = this.deadline;
    trial.inlined.push(...this.inlined);
    return trial;
  }

  /** Whether the needs from the `first` on are easily shown, as far as they have no holes. */
  holdsFrom(first: number, guard: Term): boolean {
    const formulas = this.needs
      .slice(first)
      .flatMap(({ formula, crashed }) => (crashed ? [] : [this.witnesses.resolve(formula)]));
    return this.store.proves(implies(guard, and(...formulas.filter((formula) => !formula.hasHoles))));
  }

  /** Runs `body`, and undoes it unless what it needs is easily shown. */
  tryOut(body: () => void): boolean {
    const [store, witnesses, { steps, needs, ranges, afterCrash }] = [
      this.store.copy(),
      this.witnesses.copy(),
      this,
    ];
    Object.assign(this, {
      steps: [...steps],
      needs: [...needs],
      ranges: [...ranges],
      afterCrash: [...afterCrash],
    });
    body();
    if (this.holdsFrom(needs.length, TRUE)) return true;
    Object.assign(this.store, store);
    Object.assign(this.witnesses, { values: witnesses.values, clues: witnesses.clues });
    Object.assign(this, { steps, needs, ranges, afterCrash });
    return false;
  }

  within(changes: Partial<Making>, body: () => void): void {
    const { making } = this;
    this.making = { ...making, ...changes };
    body();
    this.making = making;
  }

  need(context: Pick<Context, "guard">, formula: Term, isTaking = false): void {
    const guarded = implies(context.guard, formula);
    if (guarded !== TRUE) this.needs.push({ formula: guarded, isTaking });
  }

  /** The first of `options` whose formula is easily shown. */
  firstProved<T>(options: readonly T[], formula: (option: T) => Term): T | undefined {
    const { path, facts, session } = this.store;
    return options[
      session.guessFirst(
        facts,
        options.map((option) => implies(path, formula(option))),
      )
    ];
  }

  /** Binds `locals` to witnesses that are still to be found. */
  withHoles(context: Context, locals: readonly Local[], address: Address): Context {
    const terms = locals.map((local) => unknownOf(local.name, sortIn(context, local.type), hole));
    const conditions: Condition[] = [];
    if (locals[0]) demandQualities({ ...context, conditions }, locals, terms, locals[0]);
    this.needs.push(...conditions);
    this.bound.set(address, terms);
    return bind(context, locals, terms);
  }

  /** Gives up on the open holes of `terms`. A view is taken to be the present one; any other value is arbitrary. */
  settle(terms: readonly Term[]): void {
    for (const open of this.witnesses.open(terms)) {
      const view = [...this.store.views.values()].find(
        ({ sort }) => sort === viewSort() && sort === open.sort,
      );
      this.witnesses.values.set(open, view ?? noteUnfound(constant(open.fn.label, open.sort)));
    }
  }

  /** The context with the holes filled that have values. */
  resolved(context: Context): Context {
    const { resolve } = this.witnesses;
    const locals = [...context.locals].map(
      ([id, binding]) => [id, { ...binding, term: resolve(binding.term) }] as const,
    );
    const views = [...context.views].map(([name, view]) => [name, resolve(view)] as const);
    return { ...context, locals: new Map(locals), views: new Map(views) };
  }

  /** Runs the kernel's own steps on the copy, for a goal whose witnesses from outside are all fixed. */
  rehearse(goal: Goal, named: Chunk[], isLast = false): void {
    this.needs.push(...consume(this.store, { ...this.request, goal, named, isLast }).claims);
  }

  /** Takes the ranges that were put off, so that what comes next sees what they leave. */
  enterRanges(): void {
    for (const { goal, address, named } of this.ranges.splice(0)) {
      this.steps.push({ kind: "enter", at: address });
      this.rehearse(goal, named);
    }
  }
}
