// What a proof knows and owns at one point. A `State` keeps its store private and hands out copies, which prove nothing.
import { addFact, type Facts } from "../../smt/facts.js";
import { FALSE, TRUE, and, implies } from "../../smt/logic.js";
import { forall } from "../../smt/quantifiers.js";
import type { Term } from "../../smt/term.js";
import type { Chunk } from "../assertions/chunk.js";
import type { FormOf, Inlined } from "../assertions/forms.js";
import type { Session } from "../session.js";
import { baseContext, type Context } from "../values/context.js";
import type { Period } from "../values/nameable.js";
import { noteViewsOfCut, oraclesIn } from "../values/oracles.js";
import { abbreviated, advanceViews, emptyViews, type Views } from "../values/views.js";
import type { Search } from "./partners.js";

/** Its fields are replaced and never changed in place, so that a copy is cheap. */
export class Store {
  heap: readonly Chunk[] = [];
  /** They hold on every path, each being guarded by the path on which it was learnt. */
  facts: Facts;
  path: Term = TRUE;
  views: Views;
  /** How many crashes lie between the start of the proof and here. */
  epoch = 0;
  /** The memory is as a crash has just left it. */
  justCrashed = false;
  /** The variables of the `forall`s within which this whole proof lies. */
  variables: readonly Term[] = [];
  /** When the threads that run beside this one were proved. What they came upon is not known here. */
  hidden: readonly Period[] = [];
  /** For the search alone: the predicates that were given as their bodies, newest first. */
  inlined: (Inlined & { earlier: Store["inlined"] }) | undefined;

  constructor(
    readonly session: Session,
    readonly search: Search,
    /** Why a function value does not meet a contract with the knowledge in a store, or nothing if it does. */
    readonly refuteSpec: (store: Store, spec: FormOf<"spec">) => string | undefined,
  ) {
    this.views = emptyViews(session.catalog);
  }

  copy(changes: Partial<Store> = {}): Store {
    return Object.assign(Object.create(Store.prototype) as Store, this, changes);
  }

  context(): Context {
    return baseContext(this.session, this.views, this.epoch);
  }

  /** An earlier context, at the present views. */
  refresh(context: Context): Context {
    return { ...context, views: this.views, epoch: this.epoch };
  }

  advance(names?: readonly string[]): void {
    const before = this.views;
    const after = advanceViews(this.session.catalog, before, names);
    noteViewsOfCut(before, after, this.epoch);
    this.setViews(after);
  }

  /** A long conjunction gets a name, or each later fact would spell it out. */
  setViews(views: Views): void {
    const { short, definitions } = abbreviated(views, this.epoch);
    this.views = short;
    for (const definition of definitions) this.facts = addFact(this.facts, definition);
  }

  assume(fact: Term, where?: { guard: Term; index?: Term | undefined }): void {
    const local = implies(and(this.path, where?.guard ?? TRUE), fact);
    // What a crash leaves also says how it stands towards the next crash, which few goals ask.
    const defines = this.justCrashed ? oraclesIn(local, this.epoch) : [];
    this.facts = addFact(this.facts, where?.index ? forall([where.index], local) : local, defines);
  }

  /** A quick try at `formula`; false means only that it was not shown. */
  proves(formula: Term): boolean {
    const goal = implies(this.path, formula);
    return goal === TRUE || this.session.guess(this.facts, goal);
  }

  replace(chunk: Chunk, ...replacements: Chunk[]): void {
    const kept = replacements.filter((other) => other.guard !== FALSE);
    const position = this.heap.indexOf(chunk);
    if (position >= 0) this.heap = this.heap.toSpliced(position, 1, ...kept);
  }

  /** One name may stand for several chunks once branches are joined. */
  named(id: string): Chunk[] {
    return this.heap.filter((chunk) => chunk.id === id);
  }
}
