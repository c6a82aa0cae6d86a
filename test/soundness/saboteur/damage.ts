// A search that answers as the real one does, and then spoils its answer at random.
import type { Dice } from "../../../src/rulecheck/generators/dice.js";
import { add, int, real } from "../../../src/smt/arithmetic.js";
import { factsSince } from "../../../src/smt/facts.js";
import { FALSE, TRUE, ite, not } from "../../../src/smt/logic.js";
import { BOOL, INT, REAL, hole, variable, walk, type Sort, type Term } from "../../../src/smt/term.js";
import { everyChunk, type Chunk } from "../../../src/verifier/assertions/chunk.js";
import type { Search } from "../../../src/verifier/kernel/partners.js";
import { below, type Course, type Plan, type Source, type Step } from "../../../src/verifier/kernel/plan.js";
import type { Store } from "../../../src/verifier/kernel/store.js";
import { SEARCH } from "../../../src/verifier/search/search.js";
import type { Context } from "../../../src/verifier/values/context.js";

const RECENT_FACTS = 12;

/** The things within reach of one question, with bound variables, indices and the coming cut among them. */
class Parts {
  private readonly terms: Term[] = [TRUE, FALSE, int(0), int(1), int(-1), real(0), real(1), real(-1)];
  readonly chunks: Chunk[];

  constructor(
    private readonly dice: Dice,
    store: Store | undefined,
    context: Context,
  ) {
    this.chunks = everyChunk(store?.heap ?? []);
    const seen = new Set<Term>();
    const roots = [
      ...this.chunks.flatMap(({ args, share, guard, index }) => [...args, share, guard, index ?? TRUE]),
      ...[...context.locals.values()].map(({ term }) => term),
      ...context.views.values(),
      context.index ?? TRUE,
      ...factsSince(store?.facts, undefined).slice(-RECENT_FACTS),
    ];
    for (const root of roots) walk(root, (term) => this.terms.push(term) > 0, seen);
  }

  term(sort: Sort): Term {
    const { dice } = this;
    const alike = this.terms.filter((term) => term.sort === sort);
    const any = (): Term => (alike.length > 0 ? dice.pick(alike) : variable("stray", sort));
    if (dice.chance(8))
      return dice.any(
        () => dice.pick(this.terms),
        () => hole("hole", sort),
        () => variable("stray", sort),
      );
    if (dice.chance(15)) return ite(dice.pick(this.terms.filter((term) => term.sort === BOOL)), any(), any());
    if ((sort === INT || sort === REAL) && dice.chance(20)) return add(any(), any());
    return sort === BOOL && dice.chance(30) ? not(any()) : any();
  }

  /** Another term in the place of this one, half of the time. */
  other(term: Term): Term {
    return this.dice.chance(50) ? this.term(term.sort) : term;
  }

  id(): string {
    return this.chunks.length > 0 ? this.dice.pick(this.chunks).id : "none";
  }

  source(): Source {
    const sort = this.chunks.find(({ index }) => index)?.index?.sort ?? INT;
    const maybe = (): Term | undefined => (this.dice.chance(60) ? this.term(sort) : undefined);
    return { chunk: this.id(), position: maybe(), serves: maybe() };
  }

  some<T>(items: readonly T[]): T[] {
    return items.filter(() => this.dice.chance(60));
  }
}

function damageStep(dice: Dice, parts: Parts, step: Step): Step[] {
  if (!("at" in step))
    return dice.any<Step[]>(
      () => [],
      () => [step, step],
      () => [{ ...step, chunk: parts.id() }],
    );
  const { at } = step;
  const sources = step.kind === "take" ? step.sources : [];
  const taking = (from: readonly Source[]): Step => ({ kind: "take", at, when: TRUE, sources: from });
  const converting = (): Step => ({
    kind: "convert",
    at,
    when: TRUE,
    law: dice.below(3),
    name: parts.id(),
    steps: [],
  });
  return dice.any<Step[]>(
    () => [],
    () => [step, step],
    () => ["when" in step ? { ...step, when: parts.term(BOOL) } : step, step],
    () => [taking(dice.several(1, 3, () => parts.source()))],
    () => [
      taking([...sources, ...sources, ...parts.chunks.map(({ id }) => ({ ...parts.source(), chunk: id }))]),
    ],
    () => [taking(sources.map((one) => ({ ...parts.source(), chunk: one.chunk })))],
    () => [{ kind: "fold", at, when: dice.chance(50) ? TRUE : parts.term(BOOL) }, step],
    () => [converting(), taking(parts.chunks.map(({ id }) => ({ chunk: id })))],
    () => [step.kind === "convert" ? { ...step, ...damageCourse(dice, parts, step) } : step],
  );
}

function damageCourse(dice: Dice, parts: Parts, { steps, unnamed }: Course): Course {
  const address = (): string => dice.several(1, 5, () => dice.below(2)).reduce<string>(below, "");
  const extra = dice.any<Step[]>(
    () => [],
    () => [{ kind: "unfold", chunk: parts.id() }],
    () => [{ kind: "pick", chunk: parts.id(), position: parts.term(INT) }],
    () => dice.several(4, 8, () => ({ kind: "peel", at: address(), position: parts.term(INT) })),
    () => dice.several(4, 8, () => ({ kind: "enter", at: address() })),
  );
  const damaged = steps.flatMap((step) => (dice.chance(30) ? damageStep(dice, parts, step) : [step]));
  const invented = {
    variables: [parts.term(INT), variable("v", INT)],
    satisfy: parts.term(BOOL),
    tries: [],
    areAll: false,
  };
  const changed = unnamed && {
    ...unnamed,
    satisfy: parts.other(unnamed.satisfy),
    tries: [parts.term(INT)],
    areAll: dice.chance(50),
  };
  return {
    steps: dice.chance(10) ? dice.shuffled([...extra, ...damaged]) : [...extra, ...damaged],
    unnamed: dice.chance(25) ? (changed ?? invented) : unnamed,
  };
}

function damagePlan(dice: Dice, parts: Parts, plan: Plan): Plan {
  const spoil = <T>(entries: ReadonlyMap<string, T>, change: (value: T) => T): Map<string, T> =>
    new Map(
      [...entries].flatMap(([at, value]) =>
        dice.chance(4) ? [] : [[at, dice.chance(35) ? change(value) : value] as const],
      ),
    );
  const choice = (): { option: number; when: Term } => ({ option: dice.below(3), when: parts.term(BOOL) });
  return dice.any<Plan>(
    () => ({ ...plan, witnesses: spoil(plan.witnesses, (terms) => terms.map((term) => parts.other(term))) }),
    () => ({ ...plan, ...damageCourse(dice, parts, plan) }),
    () => ({
      ...damageCourse(dice, parts, plan),
      witnesses: plan.witnesses,
      alternatives: spoil(plan.alternatives, (choices) => [
        ...dice.several(0, 2, choice),
        ...parts.some(choices),
      ]),
    }),
  );
}

/** Asks `strikes` before each answer whether to spoil it. */
export function saboteur(dice: Dice, strikes: (store: Store | undefined) => boolean): Search {
  // The real search puts questions of its own while it tries things out, and those are answered honestly.
  let depth = 0;
  function answer<T>(
    store: Store | undefined,
    context: Context,
    honest: () => T,
    spoil: (answer: T, parts: Parts) => T,
  ): T {
    const before = store?.copy();
    depth++;
    try {
      const found = honest();
      return depth === 1 && strikes(before) ? spoil(found, new Parts(dice, before, context)) : found;
    } finally {
      depth--;
    }
  }
  return {
    plan: (store, request) =>
      answer(
        store,
        request.goal.context,
        () => SEARCH.plan(store, request),
        (plan, parts) => damagePlan(dice, parts, plan),
      ),
    reserve: (store, goal, request) =>
      answer(
        store,
        goal.context,
        () => SEARCH.reserve(store, goal, request),
        (_, parts) => parts.some(parts.chunks),
      ),
    tidy: (store, before) =>
      answer(
        store,
        store.context(),
        () => SEARCH.tidy(store, before),
        ({ drop }, parts) => ({ drop: parts.some(drop), sure: parts.chunks }),
      ),
    spare: (store, duty) =>
      answer(
        store,
        store.context(),
        () => SEARCH.spare(store, duty),
        (_, parts) => parts.some(parts.chunks),
      ),
    solve: (context, unknowns, patterns, terms) =>
      answer(
        undefined,
        context,
        () => SEARCH.solve(context, unknowns, patterns, terms),
        (found, parts) => (found ?? terms).map((term) => parts.other(term)),
      ),
    matches: (store, goal) =>
      answer(
        store,
        goal.context,
        () => SEARCH.matches(store, goal),
        (found, parts) =>
          found.flatMap((one) => [
            one,
            { source: parts.source(), witnesses: one.witnesses.map((term) => parts.other(term)) },
          ]),
      ),
    divide: (store, context, threads, continues) =>
      answer(
        store,
        context,
        () => SEARCH.divide(store, context, threads, continues),
        ({ picks }, parts) => ({
          picks: [
            ...picks,
            ...picks,
            { kind: "pick" as const, chunk: parts.id(), position: parts.term(INT) },
          ],
          portions: dice.several(1, 6, () => ({
            chunk: parts.id(),
            takers: parts.some([0, 0, 1, 2]),
            parts: dice.pick([-1, 0, 0.5, 1, 1, 2, 3]),
          })),
        }),
      ),
    crashPart: (context, duties, conjuncts, owned, others) =>
      answer(
        undefined,
        context,
        () => SEARCH.crashPart(context, duties, conjuncts, owned, others),
        (_, parts) => ({
          conjuncts: parts.some([...conjuncts, ...conjuncts]),
          cells: parts.some([...owned, ...others]),
        }),
      ),
    crashLemmas: (store, laws, clauses) =>
      answer(
        store,
        store.context(),
        () => SEARCH.crashLemmas(store, laws, clauses),
        (_, parts) =>
          laws.map((law) => ({
            law,
            types: new Map(),
            isLikely: dice.chance(50),
            values: new Map(parts.some(law.params).map((param) => [param, parts.term(INT)])),
          })),
      ),
    pickRules: (store, contenders) =>
      answer(
        store,
        store.context(),
        () => SEARCH.pickRules(store, contenders),
        (_, parts) =>
          dice.several(0, 3, () => ({ rule: dice.below(contenders.length + 1), when: parts.term(BOOL) })),
      ),
    valuesToChoose: (store, step, context) =>
      answer(
        store,
        context,
        () => SEARCH.valuesToChoose(store, step, context),
        ({ matched, likely }, parts) => {
          const sort = [...matched, ...likely][0]?.sort ?? BOOL;
          return {
            matched: dice.several(0, 2, () => parts.term(sort)),
            likely: [...dice.several(0, 2, () => parts.term(sort)), ...likely],
          };
        },
      ),
  };
}
