// `fork` and `par`. Each thread is proved on its own, from its share of the resources.
import type { Span } from "../../diagnostics/diagnostic.js";
import { nextSymbolId } from "../../smt/term.js";
import type { ExprOf, Thread } from "../../typed/expr.js";
import { clausesOf } from "../assertions/forms.js";
import type { State } from "../kernel/state.js";
import { Refusal } from "../program/refusal.js";
import { applyRule } from "../rules/interpret.js";
import type { Context } from "../values/context.js";
import { THREAD, runContracted, setDuties, takeClauses } from "./bodies.js";
import { startCrashCode } from "./crash-points.js";
import { execute } from "./execute.js";
import { noteBuffered } from "./operations.js";
import { crashPartOf, type CrashPart } from "./thread-duties.js";

interface Child {
  thread: Thread;
  state: State;
  context: Context;
  crash: CrashPart;
}

/** Takes each thread's resources out of `parent`. Knowledge is the only thing that is copied. */
function spawn(parent: State, threads: readonly Thread[], span: Span, continues: boolean): Child[] {
  parent.session.useBuiltin("HT-FORK", span);
  parent.takeSteps(Infinity, span);
  const stated = threads.map((thread) => {
    const site = {
      code: "precondition.failed",
      subject: "the precondition of this thread",
      span: thread.span,
      rule: "HT-FORK",
      atConjunct: true,
    };
    return {
      thread,
      context: takeClauses(parent, site, thread.contract.given, thread.contract.requires, parent.context()),
    };
  });
  // What a forked thread does not ask for may be what its parent needs next.
  const asks = continues && threads.some(({ contract }) => contract.requires.length > 0);
  const states = parent.spawn(threads, !asks, continues);
  const children = stated.map(({ thread, context }, i) => {
    const state = states[i];
    if (!state) throw new Error("a thread has no state");
    state.note({ locals: context.locals });
    state.produce(clausesOf(thread.contract.requires, state.context(context)));
    return { thread, state, context };
  });
  return children.map((child) => {
    const heaps = [parent, ...children.filter((other) => other !== child).map(({ state }) => state)].flatMap(
      ({ store }) => store.heap,
    );
    const others = heaps.filter(({ kind }) => !kind.knowledge);
    return { ...child, crash: crashPartOf(parent, child.state, child.thread, child.context, others) };
  });
}

/** Each thread starts from the parent's facts alone: that another never ends must not help it. */
function run({ thread, state, context, crash }: Child): void {
  setDuties(state, crash.duties, false, { isShareInferred: thread.contract.requires.length === 0 });
  startCrashCode(state, thread.body);
  const owner = { name: THREAD, nameSpan: thread.span, contract: thread.contract };
  runContracted(state, owner, context, () => execute(state, thread.body));
}

export function executeFork(state: State, expr: ExprOf<"fork">): undefined {
  for (const child of spawn(state, [expr.thread], expr.span, true)) {
    state.runBeside(child.crash.share);
    state.checkCrash({ span: expr.span, message: "while this thread runs" });
    run(child);
  }
  return undefined;
}

export function executePar(state: State, expr: ExprOf<"par">): undefined {
  const { span } = expr;
  const [join] = state.session.catalog.rulesOn((trigger) => trigger.kind === "join");
  if (!join)
    throw new Refusal(
      "rule.missing",
      `the logic \`${state.session.catalog.table.name}\` has no rule for the end of a \`par\``,
      span,
    );
  const children = spawn(state, expr.threads, span, false);
  const during = state.copy();
  for (const { crash } of children) during.runBeside(crash.share);
  during.checkCrash({ span, message: "while these threads run" });
  const from = nextSymbolId();
  for (const child of children) {
    // Their facts meet at the join, so a choice that depended on another's values could contradict them.
    child.state.hide({ from, to: nextSymbolId() });
    run(child);
  }

  const { views } = state.store;
  const site = { code: "join.failed", subject: "the premises of this `par`", span };
  for (const child of children) {
    state.learnFrom(child.state);
    applyRule(state, { rule: join, types: new Map(), args: [...child.state.store.views.values()], site });
    state.absorb(child.state);
  }
  noteBuffered(state, views, "end of the `par`", span);
  return undefined;
}
