// A plan in the making. It is tried out on a copy of the store as it grows, with holes for the witnesses not yet found.
import { TRUE, implies } from "../../smt/logic.js";
import { BOOL, constant, hole, type Term } from "../../smt/term.js";
import type { Local } from "../../typed/expr.js";
import type { Chunk } from "../assertions/chunk.js";
import type { Clause, FormOf, Goal } from "../assertions/forms.js";
import { consume, type Request } from "../kernel/consume.js";
import type { Claim } from "../kernel/ledger.js";
import type { Address, Plan, Step } from "../kernel/plan.js";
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
export type Need = Pick<Claim, "formula" | "crashed"> & Partial<Pick<Claim, "facts">>;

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
  /** For each fold under way, how many needs there were before it. */
  folds: number[] = [];

  constructor(
    readonly store: Store,
    readonly request: Omit<Request, "goal" | "named">,
    readonly witnesses = new Witnesses(),
  ) {}

  /** A copy to try something on, whose steps are dropped. */
  trial(): Draft {
    const trial = new Draft(this.store.copy(), this.request, this.witnesses.copy());
    trial.folds = this.folds.map(() => 0);
    return trial;
  }

  need(context: Pick<Context, "guard">, formula: Term): void {
    const guarded = implies(context.guard, formula);
    if (guarded !== TRUE) this.needs.push({ formula: guarded });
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
