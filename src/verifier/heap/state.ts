import type { Label, Span } from "../../diagnostics/diagnostic.js";
import { FALSE, TRUE, and, implies } from "../../smt/logic.js";
import { addFact, type Facts } from "../../smt/facts.js";
import { forall } from "../../smt/quantifiers.js";
import type { Term } from "../../smt/term.js";
import type { Expr, Local } from "../../typed/expr.js";
import type { FunctionDecl } from "../../typed/program.js";
import type { TypeBindings } from "../../typed/types.js";
import type { Session } from "../session.js";
import { baseContext, type Context, type Locals } from "../values/context.js";
import { oraclesIn } from "../values/oracles.js";
import { advanceViews, emptyViews, type Views } from "../values/views.js";
import type { Chunk } from "./chunk.js";

/** An assertion with the variables that it speaks of. */
export interface Goal {
  expr: Expr;
  context: Context;
}

/** One thing that every crash must leave. */
export interface Duty {
  /** For messages: "the crash condition of `f`". */
  name: string;
  rule: string;
  span: Span;
  /** To hold just before the crash. */
  before?: Goal[];
  /** To hold just after it, for some values of `unknowns`. */
  after?: Goal[];
  unknowns?: Local[];
  /** Cells that must still be owned just after it, whatever they hold. */
  keep?: Chunk[];
  /** A recovery with no precondition, which must run safely from what is left. */
  recover?: FunctionDecl;
}

export interface Duties {
  /** Each is shown on its own. */
  own: readonly Duty[];
  /** Those of the `open` blocks around here, shown beside each of the others. */
  borrowed: readonly Goal[];
  /** These are the duties of the whole program. */
  outermost: boolean;
}

export interface Exit {
  state: State;
  value: Term;
}

/** Where the code being executed sits. It changes on entering a construct, and back on leaving it. */
export interface Frame {
  types: TypeBindings;
  duties: Duties;
  returns: Exit[];
  breaks: Exit[];
  continues: Exit[];
  inlinedAt: readonly Label[];
  /** What is open for one atomic step. */
  opened: readonly Chunk[];
  /** In a recovery with no precondition, the cells and arrays that it has allocated. */
  allocated?: Term[] | undefined;
  crash?: CrashScene | undefined;
  /** This is a thread that did not say which resources it needs. */
  isShareInferred?: boolean;
}

export interface CrashScene {
  point: Label;
  /** The resources just after the crash. */
  heap: readonly Chunk[];
}

/** An operation whose effect waits for a fence, and the views that it left. */
export interface Buffered {
  operation: string;
  span: Span;
  views: Views;
}

const NO_DUTIES: Duties = { own: [], borrowed: [], outermost: false };

/** A symbolic state. Its fields are replaced and never changed in place, so that a copy is cheap. */
export class State {
  heap: readonly Chunk[] = [];
  /** They hold on every path, each being guarded by the path on which it was learnt. */
  facts: Facts;
  path: Term = TRUE;
  views: Views;
  epoch = 0;
  locals: Locals = new Map();
  frame: Frame = {
    types: new Map(),
    duties: NO_DUTIES,
    returns: [],
    breaks: [],
    continues: [],
    inlinedAt: [],
    opened: [],
  };
  /** The heap for which the duties were last shown. */
  crashSafe: readonly Chunk[] | undefined;
  buffered: readonly Buffered[] = [];
  /** How many steps were taken since something was opened for one. */
  atomicSteps = 0;
  /** The memory is as a crash has just left it. */
  justCrashed = false;

  constructor(readonly session: Session) {
    this.views = emptyViews(session.catalog);
  }

  /** A thread about which nothing is known. */
  static arbitrary(session: Session): State {
    const state = new State(session);
    state.advance();
    return state;
  }

  copy(): State {
    return Object.assign(Object.create(State.prototype) as State, this);
  }

  become(other: State): void {
    Object.assign(this, other);
  }

  get isDead(): boolean {
    return this.path === FALSE;
  }

  /** The context of the code being executed. */
  context(): Context {
    return {
      ...baseContext(this.session, this.views, this.epoch),
      locals: this.locals,
      types: this.frame.types,
    };
  }

  /** An earlier context, as a new assertion at the present views. */
  refresh(context: Context): Context {
    return { ...context, views: this.views, epoch: this.epoch, mentioned: [] };
  }

  advance(names?: readonly string[]): void {
    this.views = advanceViews(this.session.catalog, this.views, names);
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

  /** The first of `options` whose formula is easily shown. */
  firstProved<T>(options: readonly T[], formula: (option: T) => Term): T | undefined {
    const goals = options.map((option) => implies(this.path, formula(option)));
    return options[this.session.guessFirst(this.facts, goals)];
  }

  /** As `proves`, for formulas that are among `expected`, so that one model can refute several. */
  guesser(expected: readonly Term[]): (formula: Term) => boolean {
    const goalOf = (formula: Term): Term => implies(this.path, formula);
    const isShown = this.session.guesser(this.facts, expected.map(goalOf));
    return (formula) => isShown(goalOf(formula));
  }

  replace(chunk: Chunk, ...replacements: Chunk[]): void {
    const kept = replacements.filter((other) => other.guard !== FALSE);
    this.heap = this.heap.flatMap((other) => (other === chunk ? kept : [other]));
  }

  /** Runs `body` with a changed frame, and puts the frame back. */
  within<T>(changes: Partial<Frame>, body: () => T): T {
    const outer = this.frame;
    this.frame = { ...outer, ...changes };
    const result = body();
    this.frame = outer;
    return result;
  }
}
