// The kernel's interface. A `State` is a point in a proof, and its methods are the only ways to reach another.
//
// The executor and the rule interpreter hold states, and say what the program and the table mean. The search gets only
// copies of the store, and nothing turns such a copy back into a state.
import type { Label, Span } from "../../diagnostics/diagnostic.js";
import { addFact, assumptionsSince, commonTail } from "../../smt/facts.js";
import { FALSE, and, ite, not, or } from "../../smt/logic.js";
import { BOOL, type Term } from "../../smt/term.js";
import type { Local, Thread } from "../../typed/expr.js";
import { liftViews, rebound, threadChunk, type Chunk, type CrashShare } from "../assertions/chunk.js";
import type { FormOf, Goal } from "../assertions/forms.js";
import { heldGoal } from "../assertions/held.js";
import { subjectOf } from "../program/conditions.js";
import { Refusal } from "../program/refusal.js";
import { sharedViews } from "../program/view-use.js";
import type { Obligation } from "../results.js";
import type { Session } from "../session.js";
import type { Condition, Context } from "../values/context.js";
import type { Period } from "../values/nameable.js";
import { emptyViews, type Views } from "../values/views.js";
import { consume, forEvery, requestFor, type Consumed, type Request } from "./consume.js";
import { dutyClaims, keepAsLemmas, type Duties, type Duty } from "./duties.js";
import { joinNotes, joinStores } from "./join.js";
import { Ledger, type Claim, type Site, type TrialFailed } from "./ledger.js";
import { coexistence, type Opening } from "./masks.js";
import { emptyNotes, type Exit, type Frame, type Notes } from "./notes.js";
import type { Partners, Preparation } from "./partners.js";
import { produce, receive } from "./produce.js";
import { matchesOf, shareOut, startAnyRound, tidy, withKnowledge } from "./rearrange.js";
import { isInScope, isValueFor } from "./scope.js";
import { Store } from "./store.js";

export class State {
  readonly #ledger: Ledger;
  #store: Store;
  #notes: Notes;
  /** The chunks from which these duties were last shown. */
  #crashSafe: { heap: readonly Chunk[]; duties: Duties } | undefined;

  private constructor(ledger: Ledger, store: Store, notes = emptyNotes()) {
    [this.#ledger, this.#store, this.#notes] = [ledger, store, notes];
  }

  // Starting and reading.

  /** The start of a proof: nothing is owned, known or seen. */
  static begin(session: Session, partners: Partners): State {
    const ledger = new Ledger(partners);
    // A function value may be called many times and from any thread, so it gets only knowledge. Within a `forall`,
    // the index is now one fixed value, which no range may share.
    const refuteSpec = (outer: Store, spec: FormOf<"spec">): string | undefined => {
      const { guard, views, epoch, index } = spec.context;
      const variables = index ? [...outer.variables, index] : outer.variables;
      const [heap, path] = [index ? outer.heap.map(rebound) : outer.heap, and(outer.path, guard)];
      const store = withKnowledge(outer.copy({ heap, path, views, epoch, variables, justCrashed: false }));
      store.advance();
      const outcome = ledger.attempt(() => partners.runSpec(new State(ledger, store), spec));
      return "failed" in outcome ? partners.headline(outcome.failed.failure) : undefined;
    };
    return new State(ledger, new Store(session, partners.search, refuteSpec));
  }

  /** The verdict on all the states that came of one `begin`. */
  get record(): { obligations: readonly Obligation[]; hasFailed: boolean; isTrial: boolean } {
    const { obligations, hasFailed, isTrial } = this.#ledger;
    return { obligations, hasFailed, isTrial };
  }

  /** A copy of the store, to read or to try things on. */
  get store(): Store {
    return this.#store.copy();
  }

  get session(): Session {
    return this.#store.session;
  }

  get notes(): Notes {
    return this.#notes;
  }

  get isDead(): boolean {
    return this.#store.path === FALSE;
  }

  /** The context of the code being executed, or an earlier one at the present views. */
  context(earlier?: Context): Context {
    const { locals, frame } = this.#notes;
    return earlier ? this.#store.refresh(earlier) : { ...this.#store.context(), locals, types: frame.types };
  }

  /** Whether a term that was guessed may be the value of a variable here. */
  allows(context: Context, local: Local, term: Term): boolean {
    return isValueFor(this.#store, context, local, term);
  }

  /** Whether a proof may go by cases on a condition that was guessed. */
  allowsTest(condition: Term): boolean {
    return isInScope(this.#store, condition, BOOL);
  }

  // Learning. The caller answers for these: they are what a precondition, a rule or a branch gives.

  note(changes: Partial<Notes>): void {
    this.#notes = { ...this.#notes, ...changes };
  }

  assume(fact: Term): void {
    this.#store.assume(fact);
  }

  /** Adds an assertion. If it `isChecked`, it must also make sense: no division by zero, for one. */
  produce(goal: Goal, { isChecked = false, justCrashed = false } = {}): void {
    const claims: Claim[] = [];
    this.#store.justCrashed = justCrashed;
    produce(this.#store, goal, isChecked ? { claims } : {});
    this.#store.justCrashed = false;
    this.#makeSense(claims);
  }

  /** Views grow by an unknown amount. */
  advance(names?: readonly string[]): void {
    this.#store.advance(names);
  }

  setViews(views: Views): void {
    this.#store.setViews(views);
  }

  // Proving. A failure is reported, and the proof goes on.

  prove(site: Site, conditions: readonly Condition[]): boolean {
    const claims = conditions.map((condition) => ({ ...condition, facts: this.#store.facts }));
    return this.#discharge(site, claims);
  }

  /** Shows that expressions make sense, each under an error code of its own. */
  proveSense(conditions: readonly Condition[]): void {
    for (const condition of conditions) this.#makeSense([{ ...condition, facts: this.#store.facts }]);
  }

  /** Shows an assertion and takes its resources. */
  consume(site: Site, goal: Goal, hints: Pick<Request, "isLast" | "prefersLast"> = {}): Consumed {
    const before = this.#store.heap;
    const result = this.#consume(site, requestFor(goal, hints));
    if (!hints.isLast) tidy(this.#store, before);
    return result;
  }

  /** Shows that an assertion is in hand, and takes nothing. Predicates that had to be opened stay open. */
  show(site: Site, goal: Goal): Consumed {
    const result = this.#consume(site, requestFor(goal, { mayConvert: false, isLast: true }));
    this.#store.heap = result.opened ?? this.#store.heap;
    return result;
  }

  /** Shows that an assertion could be had, and keeps only the facts that were learnt or shown on the way. */
  check(site: Site, goal: Goal): Consumed {
    const { heap } = this.#store;
    const result = this.#consume(site, requestFor(goal, { isLast: true }));
    this.#store.heap = heap;
    for (const { formula, crashed } of result.claims) if (!crashed) this.assume(formula);
    return result;
  }

  /** The ways in which a resource is in hand. */
  matches(goal: FormOf<"exists">): Context[] {
    return matchesOf(this.#store, goal);
  }

  /** Has an assertion for a moment. If `giveBack` declines, only the knowledge in it stays. */
  borrow(goal: Goal, giveBack: () => boolean): void {
    const before = this.#store.heap;
    this.produce(goal);
    const lent = this.#store.heap.slice(before.length);
    if (lent.every(({ kind }) => kind.knowledge) || giveBack()) return;
    const parts = lent.flatMap((chunk) => (chunk.kind.knowledge ? [chunk] : (chunk.contents ?? [])));
    this.#store.heap = [...before, ...parts.filter(({ kind }) => kind.knowledge)];
  }

  // Choices and copies. What happens to a copy changes nothing here, but its failures count.

  copy(): State {
    const copy = new State(this.#ledger, this.#store.copy(), this.#notes);
    copy.#crashSafe = this.#crashSafe;
    return copy;
  }

  /** A thread at arbitrary views, with only the knowledge that holds of every thread. */
  isolated(): State {
    const { catalog } = this.session;
    const isObjective = ({ kind }: Chunk): boolean =>
      kind.views.every((view) => sharedViews(catalog).includes(view));
    const store = withKnowledge(this.#store.copy({ views: emptyViews(catalog) }), [], isObjective);
    store.advance();
    return new State(this.#ledger, store, { ...this.#notes, buffered: [] });
  }

  /** Runs `body` on a copy, and goes on from there only if nothing in it fails. */
  attempt<T>(body: (state: State) => T): { value: T } | { failed: TrialFailed } {
    const copy = this.copy();
    const outcome = this.#ledger.attempt(() => body(copy));
    if ("value" in outcome) this.#become(copy);
    return outcome;
  }

  /** Runs `body` with a changed frame, and puts the frame back. */
  within<T>(changes: Partial<Frame>, body: () => T): T {
    const { frame } = this.#notes;
    this.note({ frame: { ...frame, ...changes } });
    const result = body();
    this.note({ frame });
    return result;
  }

  /** Runs both sides of a choice, and joins them. */
  branch(test: Term, yes: (state: State) => Term, no: (state: State) => Term): Term {
    const { path } = this.#store;
    const [yesPath, noPath] = [and(path, test), and(path, not(test))];
    if (noPath === FALSE) return yes(this);
    if (yesPath === FALSE) return no(this);
    const [first, second] = [this.copy(), this.copy()];
    first.#store.path = yesPath;
    const firstValue = yes(first);
    Object.assign(second.#store, { path: noPath, facts: first.#store.facts, inlined: first.#store.inlined });
    const secondValue = no(second);
    const [a, b] = [first.#store.path, second.#store.path];
    this.#become(second);
    const value = this.#join(test, { state: first, value: firstValue }, secondValue);
    this.#store.path = a === yesPath && b === noPath ? path : or(a, b);
    return value;
  }

  /** Goes on only where `condition` holds. The caller answers for the other cases. */
  restrict(condition: Term): void {
    this.#store.path = and(this.#store.path, condition);
  }

  /** Joins the paths that left early. If no other way out is left, the path is again `entry`, the one that led in. */
  rejoin(value: Term, exits: readonly Exit[], entry?: Term): Term {
    let joined = value;
    for (const exit of exits) {
      const path = or(exit.state.#store.path, this.#store.path);
      joined = this.#join(exit.state.#store.path, exit, joined);
      this.#store.path = path;
    }
    if (!entry) return joined;
    const reached = this.#store.path;
    this.#store.path = entry;
    this.assume(reached);
    return joined;
  }

  /** Adds the facts of a copy that has run on. */
  learnFrom(other: State): void {
    const [own, theirs] = [this.#store.facts, other.#store.facts];
    const shared = commonTail(own, theirs);
    const news = assumptionsSince(theirs, shared);
    this.#store.facts =
      shared === own ? theirs : news.reduce((rest, one) => addFact(rest, one.fact, one.defines), own);
  }

  // Opening. The proof comes before the contents are produced, since having them twice is a contradiction.

  proveMayOpen(opening: Opening, span: Span, rule: string): void {
    for (const [code, message, formulas] of this.#notes.frame.opened.flatMap((one) =>
      coexistence(one, opening),
    )) {
      const conditions = formulas.map((formula) => ({ formula, blame: {} }));
      this.prove({ code, subject: "that this can be opened here", message, span, rule }, conditions);
    }
  }

  whileOpen<T>(opening: Opening, body: () => T): T {
    const { opened } = this.#notes.frame;
    if (opened.length === 0) this.note({ atomicSteps: 0 });
    return this.within({ opened: [...opened, opening] }, body);
  }

  /** Counts steps of the program. A call, a loop and a thread are `Infinity`. */
  takeSteps(count: number, span: Span): void {
    this.note({ atomicSteps: this.#notes.atomicSteps + count });
    if (this.#notes.frame.opened.length > 0 && this.#notes.atomicSteps > 1)
      throw new Refusal(
        "open.atomic",
        "this block is open for one atomic step only, and this would be more",
        span,
      );
  }

  // Loops and threads.

  /** Becomes the head of any round of a loop. Gives the check that a round has left what is now in hand as it was. */
  startAnyRound(growing?: readonly string[]): (end: State, siteOf: (chunk: Chunk) => Site) => void {
    const wasSafe = this.isCrashSafe && !this.#store.heap.some(({ contents }) => contents?.length);
    startAnyRound(this.#store, growing);
    const { heap, views } = this.#store;
    // Duties that were shown with nothing that the invariant takes hold in every round.
    this.#crashSafe = wasSafe ? { heap, duties: this.#notes.frame.duties } : undefined;
    return (end, siteOf) => {
      for (const chunk of heap.filter(({ kind }) => !kind.knowledge)) {
        const goal = (): Goal => heldGoal(liftViews(chunk, views, end.#store.views), end.#store.context());
        if (end.#store.heap.includes(chunk)) end.#store.replace(chunk);
        else end.#consume(siteOf(chunk), requestFor(goal()));
      }
    };
  }

  /** Starts threads, with this thread's knowledge. If `infers`, each also gets the resources that the search gives it. */
  spawn(threads: readonly Thread[], infers: boolean, continues: boolean): State[] {
    const { search } = this.#store;
    const division = infers
      ? search.divide(this.store, this.context(), threads, continues)
      : { picks: [], portions: [] };
    return shareOut(this.#store, threads.length, division).map(
      (store) => new State(this.#ledger, store, this.#notes),
    );
  }

  /** No choice may depend on what was invented in a period. */
  hide(period: Period): void {
    this.#store.hidden = [...this.#store.hidden, period];
  }

  /** From now on a crash finds what another thread is proved to keep. */
  runBeside(share: CrashShare): void {
    this.#store.heap = [...this.#store.heap, threadChunk(share, this.context())];
  }

  /** Takes back what a thread has at its end. */
  absorb(thread: State): void {
    const own = new Set(this.#store.heap);
    for (const chunk of thread.#store.heap)
      if (!chunk.kind.knowledge || !own.has(chunk)) receive(this.#store, chunk);
  }

  // Crashes.

  /**
   * Whether the duties need no new check. They were shown from some chunks alone, for every crash from then on, and a
   * chunk that is still the same object has not been touched since. Knowledge cannot be lost.
   */
  get isCrashSafe(): boolean {
    const { duties } = this.#notes.frame;
    if (duties.own.length + duties.borrowed.length === 0) return true;
    if (this.#crashSafe?.duties !== duties) return false;
    if (this.#crashSafe.heap === this.#store.heap) return true;
    const held = new Set(this.#store.heap);
    const isKept = (chunk: Chunk): boolean =>
      chunk.kind.knowledge && (chunk.contents ?? []).every(({ kind }) => kind.knowledge);
    return this.#crashSafe.heap.every((chunk) => held.has(chunk) || isKept(chunk));
  }

  /**
   * Shows every duty of the running code for a crash here. While something is open for one step there is no check:
   * its contents are not this thread's to count on, and a crash falls before the block or after it.
   */
  checkCrash(point: Label, isStart = false): void {
    const { duties, opened } = this.#notes.frame;
    if (this.isDead || this.isCrashSafe || opened.length > 0) return;
    const { own, borrowed } = duties;
    const { session, search, heap } = this.#store;
    session.useBuiltin("HTC-ATOMIC", point.span);
    this.#crashSafe = { heap, duties };
    const alone: Duty = {
      name: "the crash condition of an open block",
      rule: "HTC-ATOMIC",
      span: point.span,
    };
    for (const duty of own.length > 0 ? own : [alone]) {
      // Once a duty has failed it would fail at every later step too, to no one's benefit.
      const key = duty === alone ? borrowed : duty;
      if (this.#ledger.failedDuties.has(key)) continue;
      // Shown without some cells, a lone duty needs no check when those are written.
      const spare = new Set(own.length + borrowed.length === 1 ? search.spare(this.store, duty) : []);
      const few = heap.filter((chunk) => !spare.has(chunk));
      const preparations = this.#ledger.partners.crashPreparations(this.copy(), duty);
      const ways = (spare.size > 0 ? [few, heap] : [heap]).flatMap((from) =>
        preparations.map((prepare) => ({ from, prepare })),
      );
      const shown = ways.find(({ from, prepare }, i) => {
        const show = (): boolean => this.#showDuty(from, prepare, duty, point, isStart);
        return i === ways.length - 1 ? show() : "value" in this.#ledger.attempt(show);
      });
      if (!shown) this.#ledger.failedDuties.add(key);
      else if (shown.from === few) this.#crashSafe = { heap: few, duties };
    }
  }

  #showDuty(
    heap: readonly Chunk[],
    prepare: Preparation,
    duty: Duty,
    point: Label,
    isStart: boolean,
  ): boolean {
    const { name, rule, span, recover } = duty;
    this.session.useBuiltin(rule, span);
    const state = new State(this.#ledger, this.#store.copy({ heap }), this.#notes);
    const known = this.#ledger.shown.length;
    prepare(state);
    const { claims, after } = dutyClaims(state.#store, this.#notes.frame.duties, duty);
    const site = { code: "crash.failed", subject: name, span: point.span, rule, atConjunct: isStart, point };
    if ((claims.length > 0 || !recover) && !state.#discharge(site, claims)) return false;
    if (after && recover)
      this.#ledger.partners.runRecovery(
        new State(this.#ledger, after.copy({ justCrashed: false })),
        recover,
        point,
      );
    keepAsLemmas(this.#store, this.#ledger.shown.splice(known));
    return true;
  }

  #discharge(site: Site, claims: readonly Claim[]): boolean {
    return this.isDead || this.#ledger.discharge(this.#store, this.#notes, site, claims);
  }

  #makeSense(claims: readonly Claim[]): void {
    for (const claim of claims) {
      const { own } = claim.blame;
      if (own) this.#discharge({ code: own.code, subject: subjectOf(own.code), span: own.span }, [claim]);
    }
  }

  #consume(site: Site, request: Request): Consumed {
    const result = consume(this.#store, request);
    const claims = forEvery(request.goal.context.index, result.claims);
    this.#discharge(site, claims);
    return { ...result, claims };
  }

  #become(other: State): void {
    [this.#store, this.#notes, this.#crashSafe] = [other.#store.copy(), other.#notes, other.#crashSafe];
  }

  /** Becomes `other` where `test` holds. The facts and the frame stay those of this state, which has run last. */
  #join(test: Term, { state: other, value }: Exit, own: Term): Term {
    const [{ facts }, { frame }] = [this.#store, this.#notes];
    if (other.isDead) return own;
    if (this.isDead) {
      this.#become(other);
      this.#store.facts = facts;
      this.note({ frame });
      return value;
    }
    const isSafe = this.isCrashSafe && other.isCrashSafe && other.#notes.frame.duties === frame.duties;
    this.#store = joinStores(test, other.#store, this.#store);
    this.#notes = joinNotes(test, other.#notes, this.#notes);
    this.#crashSafe = isSafe ? { heap: this.#store.heap, duties: frame.duties } : undefined;
    return ite(test, value, own);
  }
}
