// What the kernel asks of the rest of the verifier. It imports none of them, and believes nothing that the search says.
import type { Label } from "../../diagnostics/diagnostic.js";
import type { Term } from "../../smt/term.js";
import type { Expr, Local, Thread } from "../../typed/expr.js";
import type { FunctionDecl } from "../../typed/program.js";
import type { Step } from "../../typed/table.js";
import type { TypeBindings } from "../../typed/types.js";
import type { Chunk } from "../assertions/chunk.js";
import type { Clause, FormOf, Goal } from "../assertions/forms.js";
import type { Law } from "../assertions/laws.js";
import type { Context } from "../values/context.js";
import type { Request } from "./consume.js";
import type { Duties, Duty } from "./duties.js";
import type { Failure } from "./ledger.js";
import type { Division, Plan, Source } from "./plan.js";
import type { State } from "./state.js";
import type { Store } from "./store.js";

/** A rule that could be applied: its first premise, the resource that this asks for first, and the operand. */
export interface Contender {
  premise: Goal | undefined;
  resource: string | undefined;
  operand: Term | undefined;
}

export interface LemmaUse {
  law: Law;
  types: TypeBindings;
  values: ReadonlyMap<Local, Term>;
  /** It is worth trying before the condition is tried without it. */
  isLikely: boolean;
}

/** Each question comes with a copy of the store, which the search may change as it likes. */
export interface Search {
  plan(store: Store, request: Request): Plan;
  /** The chunks to set aside for what must hold after a crash. */
  reserve(store: Store, goal: Goal, request: Request): readonly Chunk[];
  /** Of the chunks that are new since `before`, those to forget, and those that are surely in hand. */
  tidy(store: Store, before: readonly Chunk[]): { drop: readonly Chunk[]; sure: readonly Chunk[] };
  /** The chunks that a crash condition can likely do without. */
  spare(store: Store, duty: Duty): readonly Chunk[];
  /** Values of `unknowns` that may make the patterns equal to the terms. */
  solve(context: Context, unknowns: Local[], patterns: Expr[], terms: Term[]): readonly Term[] | undefined;
  /** The ways in which a resource with unknowns is in hand. */
  matches(store: Store, goal: FormOf<"exists">): readonly { source: Source; witnesses: readonly Term[] }[];
  divide(store: Store, context: Context, threads: readonly Thread[], continues: boolean): Division;
  /** Which conjuncts of the parent's crash condition a thread should keep, and which of its cells besides. */
  crashPart(
    context: Context,
    duties: Duties,
    conjuncts: readonly Clause[],
    owned: readonly Chunk[],
    others: readonly Chunk[],
  ): { conjuncts: readonly Clause[]; cells: readonly Chunk[] };
  /** Of these lemmas about a crash, those that may help with the clauses, and values for some of their parameters. */
  crashLemmas(store: Store, laws: readonly Law[], clauses: readonly Clause[]): readonly LemmaUse[];
  /** The first of these rules whose condition holds is applied. */
  pickRules(store: Store, contenders: readonly Contender[]): readonly { rule: number; when: Term }[];
  valuesToChoose(
    store: Store,
    step: Step & { kind: "choose" },
    context: Context,
  ): { matched: Term[]; likely: Term[] };
}

export type Preparation = (state: State) => void;

export interface Partners {
  search: Search;
  /** Runs a function value against a contract. */
  runSpec(state: State, spec: FormOf<"spec">): void;
  /** Runs a recovery that has no precondition. */
  runRecovery(state: State, recover: FunctionDecl, point: Label): void;
  /** Ghost steps to take just before a crash, to be tried in this order. The failure of the last is reported. */
  crashPreparations(state: State, duty: Duty): readonly [...Preparation[], Preparation];
  /** Tells the user of a failure, or puts it in one line. */
  report(failure: Failure): void;
  headline(failure: Failure): string;
}
