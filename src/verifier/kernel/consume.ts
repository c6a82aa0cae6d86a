// Shows an assertion and takes its resources, by walking it once as a plan says.
//
// Every part of the assertion becomes a claim or is handed back as owed after a crash, whatever the plan. Each claim
// carries the facts known when it was made, so nothing that is learnt from a step can help to justify that step.
import { allEqual } from "../../smt/equality.js";
import { FALSE, TRUE, and, conjuncts, implies, not, or } from "../../smt/logic.js";
import { exists, forall } from "../../smt/quantifiers.js";
import { BOOL, substitute, walk, type Term } from "../../smt/term.js";
import { guarded, likeliest, type Chunk } from "../assertions/chunk.js";
import {
  allOf,
  atEvery,
  bodyOf,
  formOf,
  isFoldable,
  isNoneOf,
  type FormOf,
  type Goal,
} from "../assertions/forms.js";
import { instanceFor } from "../assertions/indexing.js";
import { conversionOf } from "../assertions/laws.js";
import { bind, inventOfSort, under, type Condition, type Context } from "../values/context.js";
import { demandQualities } from "../values/evaluate.js";
import { dependsOnCut } from "../values/oracles.js";
import { crashImage } from "./crash-image.js";
import type { Claim } from "./ledger.js";
import { ROOT, below, type Address, type Course, type Plan, type Step, type Unnamed } from "./plan.js";
import { copyKnowledge, pick, receiveConclusion, unfold } from "./produce.js";
import { isInScope, valuesFor } from "./scope.js";
import type { Store } from "./store.js";
import { offerOf, take } from "./take.js";

export interface Request {
  goal: Goal;
  /** The resources that the same assertion has named so far. */
  named: Chunk[];
  /** A conversion spends resources for good, so a proof whose takings are then undone may use none. */
  mayConvert: boolean;
  /** For the search alone: nothing runs afterwards, or the last alternative that can be shown is wanted. */
  isLast?: boolean;
  prefersLast?: boolean;
}

export interface Consumed {
  claims: Claim[];
  /** Those of the goal's outermost `exists`. */
  witnesses: readonly Term[];
  /** The resources that were asked for, and the chunks that served them. */
  taken: Chunk[];
  used: Chunk[];
  /** The assertion is made of just those that were asked for: nothing was converted, or set aside for a crash. */
  isPlain: boolean;
  /** The heap with the predicates opened that the first taking needed, and nothing taken. */
  opened?: readonly Chunk[];
}

/** A part that waits for a step. */
interface Leaf {
  address: Address;
  form: FormOf<"chunk" | "mention" | "forall" | "spec">;
  named: Chunk[];
  peeled: Term[];
}

/** What is still owed of one assertion. */
interface Debts {
  leaves: Set<Leaf>;
  facts: Condition[];
  afterCrash: Goal[];
}

export const requestFor = (goal: Goal, hints: Partial<Request> = {}): Request => ({
  goal,
  named: [],
  mayConvert: true,
  ...hints,
});

export function consume(store: Store, request: Request): Consumed {
  const walker = new Walker(store, request);
  walker.setAside(walker.run());
  return walker.result;
}

/** Does all but what must hold after a crash, which it gives back. */
export function consumeUntilCrash(store: Store, request: Request): Consumed & { afterCrash: Goal[] } {
  const walker = new Walker(store, request);
  const afterCrash = walker.run();
  return { ...walker.result, afterCrash };
}

/** Consumes in the store after a crash. */
export function consumeAfterCrash(after: Store, request: Request): Consumed {
  const crashed = after.copy();
  const result = consume(after, request);
  return { ...result, claims: result.claims.map((claim) => ({ crashed, ...claim })) };
}

export const forEvery = (index: Term | undefined, claims: Claim[]): Claim[] =>
  index ? claims.map((claim) => ({ ...claim, formula: forall([index], claim.formula) })) : claims;

/** That there are values for the variables. */
export function existence({ variables, satisfy, tries, areAll }: Unnamed): Term {
  const [only, another] = variables;
  const instances = only && !another ? tries.map((value) => substitute(satisfy, only, value)) : [];
  return or(...instances, areAll ? FALSE : exists(variables, satisfy));
}

class Walker {
  readonly result: Consumed = { claims: [], witnesses: [], taken: [], used: [], isPlain: true };
  private readonly plan: Plan;
  private readonly index: Term | undefined;
  private readonly leafAt = new Map<Address, Leaf>();
  /** What the variables of `Unnamed` stand for. */
  private readonly chosen = new Map<Term, Term>();

  constructor(
    private readonly store: Store,
    private readonly request: Request,
  ) {
    this.index = request.goal.context.index;
    this.plan = store.search.plan(store.copy(), { ...request, named: [...request.named] });
  }

  /** Shows one assertion to its end, and gives what it owes after a crash. */
  run(
    goal = this.request.goal,
    address = ROOT,
    named = this.request.named,
    course: Course = this.plan,
  ): Goal[] {
    const debts: Debts = { leaves: new Set(), facts: [], afterCrash: [] };
    const choice = course.unnamed && this.choose(course.unnamed, goal.context);
    this.expand(goal, address, named, debts);
    for (const step of course.steps) this.follow(step, debts);
    // A mention may speak of a resource within a `forall`, so those come first.
    for (const leaf of debts.leaves) if (leaf.form.form === "forall") this.finish(leaf, debts);
    for (const leaf of debts.leaves) this.finish(leaf, debts);
    const isAboutChoice = ({ formula }: Condition): boolean => mentions(formula, choice?.values ?? []);
    if (choice) {
      // The early conjuncts tend to be bounds and lengths; the last is what the witness is for.
      const { blame } =
        debts.facts.findLast((fact) => !fact.blame.own && isAboutChoice(fact)) ?? goal.context;
      this.claim({ formula: choice.exists, blame: { ...blame, detail: choice.failure } });
    }
    for (const fact of debts.facts)
      this.claim(
        choice && isAboutChoice(fact) ? { ...fact, formula: implies(choice.holds, fact.formula) } : fact,
      );
    if (choice && !this.index) this.store.assume(choice.holds);
    return debts.afterCrash;
  }

  /** Names values that satisfy the formula if any do. That assumes nothing until `exists` is shown. */
  private choose(
    unnamed: Unnamed,
    context: Context,
  ): { values: Term[]; exists: Term; holds: Term; failure: string } | undefined {
    const { store, index } = this;
    const variables = [...new Set(unnamed.variables)].filter(({ fn }) => fn.kind === "variable");
    const satisfy = this.filled(unnamed.satisfy);
    const [first] = variables;
    if (!first || !isInScope(store, satisfy, BOOL, index, ...variables)) return undefined;
    const tries = unnamed.tries
      .map(this.filled)
      .filter((value) => isInScope(store, value, first.sort, index));
    const values = variables.map((one) => inventOfSort(context, one.fn.label, one.sort));
    variables.forEach((one, i) => this.chosen.set(one, values[i] ?? one));
    const failure = `no value was found for ${variables.map(({ fn }) => `\`${fn.label}\``).join(", ")}`;
    const claimed = existence({ variables, satisfy, tries, areAll: unnamed.areAll });
    return { values, exists: claimed, holds: this.filled(satisfy), failure };
  }

  private readonly filled = (term: Term): Term =>
    term.variables.reduce((sofar, one) => substitute(sofar, one, this.chosen.get(one) ?? one), term);

  private condition(proposed: Term): Term {
    const term = this.filled(proposed);
    return isInScope(this.store, term, BOOL, this.index) ? term : FALSE;
  }

  private claim(claim: Omit<Claim, "facts">): void {
    if (claim.formula !== TRUE) this.result.claims.push({ ...claim, facts: this.store.facts });
  }

  private expand(goal: Goal, address: Address, named: Chunk[], debts: Debts): void {
    if (goal.context.guard === FALSE && address !== ROOT) return;
    const form = formOf(goal, debts.facts);
    const { context } = form;
    const owe = (fact: Term, guard = context.guard): void =>
      void debts.facts.push({ formula: implies(guard, fact), blame: context.blame });
    switch (form.form) {
      case "all":
        return form.goals.forEach((part, i) =>
          this.expand(part, below(address, i), form.isApart ? [] : named, debts),
        );
      case "cases":
        for (const { key, goal: part } of form.cases) this.expand(part, below(address, key), named, debts);
        return;
      case "fact":
        return owe(form.fact);
      case "exists": {
        const proposed = this.plan.witnesses.get(address)?.map(this.filled);
        if (!proposed && form.asFact) return owe(form.asFact());
        const witnesses = valuesFor(this.store, context, form.locals, proposed);
        if (address === ROOT) this.result.witnesses = witnesses;
        const [place] = form.locals;
        if (place)
          demandQualities(
            { ...context, conditions: debts.facts },
            form.locals,
            witnesses,
            context.blame.conjunct ?? place,
          );
        return this.expand(form.body(bind(context, form.locals, witnesses)), below(address, 0), named, debts);
      }
      case "either": {
        let rest = context.guard;
        for (const { option, when } of this.plan.alternatives.get(address) ?? []) {
          const [expr, condition] = [form.options[option], this.condition(when)];
          if (!expr) continue;
          this.expand(
            { expr, context: { ...context, guard: and(rest, condition) } },
            below(address, option),
            named,
            debts,
          );
          rest = and(rest, not(condition));
        }
        return owe(FALSE, rest);
      }
      case "afterCrash":
        return void debts.afterCrash.push({ expr: form.body, context });
      default: {
        if (form.form === "chunk") named.push(form.chunk);
        const leaf = { address, form, named, peeled: [] };
        debts.leaves.add(leaf);
        this.leafAt.set(address, leaf);
      }
    }
  }

  private follow(step: Step, debts: Debts): void {
    const { store } = this;
    if (step.kind === "unfold") return store.named(step.chunk).forEach((chunk) => unfold(store, chunk));
    if (step.kind === "pick") return pick(store, step);
    const leaf = this.leafAt.get(step.at);
    if (!leaf || !debts.leaves.has(leaf)) return;
    if (step.kind === "enter") return this.finish(leaf, debts);
    if (step.kind === "peel") return this.peel(leaf, this.filled(step.position));
    const { form } = leaf;
    if (form.form !== "chunk") return;
    const when = this.condition(step.when);
    const part = { ...form, chunk: guarded(form.chunk, when), context: under(form.context, when) };
    if (part.context.guard === FALSE) return;
    if (step.kind === "convert") return this.convert(part, step);
    if (step.kind === "take") this.take(part, step.sources, debts);
    else if (!isFoldable(form.chunk, form.context)) return;
    else this.expand(bodyOf(part.chunk, part.context), below(leaf.address, "fold"), [], debts);
    leaf.form = { ...form, chunk: guarded(form.chunk, not(when)), context: under(form.context, not(when)) };
  }

  private take(form: FormOf<"chunk">, sources: (Step & { kind: "take" })["sources"], debts: Debts): void {
    const { store, result } = this;
    const { chunk, context } = form;
    const offers = sources.flatMap(({ chunk: id, position, serves }) => {
      const place = { position: position && this.filled(position), serves: serves && this.filled(serves) };
      return store.named(id).flatMap((held) => offerOf(store, held, form, place) ?? []);
    });
    const before = store.copy();
    result.opened ??= before.heap;
    const { present, enough, agrees, used } = take(store, chunk, offers);
    const { guard, blame } = context;
    this.claim({
      formula: implies(guard, present),
      blame,
      lacks: { what: "resource", chunk, store: before },
    });
    this.claim({ formula: implies(guard, enough), blame, lacks: { what: "share", chunk, store: before } });
    debts.facts.push({ formula: implies(guard, agrees), blame });
    const source = used.length > 1 || chunk.index || chunk.kind.knowledge ? undefined : used[0];
    result.taken.push({ ...chunk, contents: source?.index ? undefined : source?.contents });
    result.used.push(...used);
  }

  /** Takes the premises of an entailment, and only then has its conclusion. */
  private convert({ chunk, context }: FormOf<"chunk">, step: Step & { kind: "convert" }): void {
    const conversion = this.request.mayConvert && conversionOf(this.store.session, step.law, chunk, context);
    if (!conversion) return;
    this.result.isPlain = false;
    const { law, context: inner } = conversion;
    const address = below(step.at, "law");
    const values = valuesFor(
      this.store,
      inner,
      law.params,
      this.plan.witnesses.get(address)?.map(this.filled),
    );
    const conditions: Condition[] = [];
    demandQualities({ ...inner, conditions }, law.params, values, context.blame.conjunct ?? law.left);
    conditions.forEach((condition) => this.claim(condition));
    const bound = bind(inner, law.params, values);
    this.setAside(this.run({ expr: law.left, context: bound }, below(address, 0), [], step));
    receiveConclusion(this.store, { expr: law.right, context: bound }, step.name);
  }

  private peel({ form, named, peeled }: Leaf, position: Term): void {
    if (form.form !== "forall" || !isInScope(this.store, position, form.index(0).sort)) return;
    const goal = form.body(position, under(form.context, isNoneOf(position, peeled)));
    peeled.push(position);
    this.include(consume(this.store, { ...this.request, goal, named, isLast: false }));
  }

  /** What no step has dealt with. */
  private finish(leaf: Leaf, debts: Debts): void {
    const { form, named } = leaf;
    const { guard, blame } = form.context;
    debts.leaves.delete(leaf);
    if (guard === FALSE) return;
    if (form.form === "chunk") return this.take(form, [], debts);
    if (form.form === "forall") {
      const index = form.index(this.store.variables.length);
      const goal = atEvery(form, index, leaf.peeled);
      return this.include(consume(this.store, { ...this.request, goal, named, isLast: false }), index);
    }
    if (form.form === "spec") {
      this.result.taken.push(form.chunk);
      const flaw = this.store.refuteSpec(this.store.copy(), form);
      const reason = `the function does not meet its \`spec\`, since ${flaw}`;
      return flaw === undefined
        ? undefined
        : this.claim({ formula: not(guard), blame: { ...blame, reason } });
    }
    const owners = likeliest(named, form.chunk).flatMap((other) => {
      const instance = other.kind === form.chunk.kind ? instanceFor(other, form.chunk)?.instance : undefined;
      return instance ? [and(instance.guard, allEqual(instance.args, form.chunk.args))] : [];
    });
    const reason = "this speaks of a cell that no earlier conjunct of the same assertion owns";
    this.claim({ formula: implies(guard, and(or(...owners), form.filter)), blame: { ...blame, reason } });
  }

  private include({ claims, taken, used, opened, isPlain }: Consumed, index?: Term): void {
    this.result.isPlain &&= isPlain;
    this.result.opened ??= opened ?? this.store.heap;
    this.result.claims.push(...forEvery(index, claims));
    this.result.taken.push(...taken);
    this.result.used.push(...used);
  }

  /** Takes chunks out of the heap, and shows the goals from what a crash leaves of those alone: the rest may still change. */
  setAside(goals: readonly Goal[]): void {
    const { store, request, result } = this;
    const [first] = goals;
    if (!first) return;
    result.isPlain = false;
    const goal = allOf(goals, { ...first.context, guard: TRUE }, true);
    const proposed = new Set(store.search.reserve(store.copy(), goal, request));
    const reserved = store.heap.filter((chunk) => !chunk.kind.knowledge && proposed.has(chunk));
    const source = store.copy({
      heap: store.heap.filter((chunk) => chunk.kind.knowledge || proposed.has(chunk)),
    });
    copyKnowledge(source);
    // What is left may not depend on the crash, so it is taken even for the crashes that a modality leaves out.
    const isAsked = ({ context }: Goal): Term =>
      and(...conjuncts(context.guard).filter((part) => !dependsOnCut(part, store.epoch)));
    const isTaken = this.index ? TRUE : or(...goals.map(isAsked));
    result.opened ??= store.heap;
    for (const chunk of reserved) store.replace(chunk, guarded(chunk, not(isTaken)));
    result.used.push(...reserved);
    result.claims.push(...consumeAfterCrash(crashImage(source), requestFor(goal, { isLast: true })).claims);
  }
}

function mentions(formula: Term, values: readonly Term[]): boolean {
  let found = false;
  if (values.length > 0) walk(formula, (part) => !(found ||= values.includes(part)));
  return found;
}
