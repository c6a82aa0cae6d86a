import type { Span } from "../../diagnostics/diagnostic.js";
import { TRUE } from "../../smt/logic.js";
import { addFact, factsSince } from "../../smt/facts.js";
import type { ExprOf, Thread } from "../../typed/expr.js";
import { consume } from "../assertions/consume.js";
import { produceAll, receive } from "../assertions/produce.js";
import { makeChunk, plainKind } from "../heap/chunk.js";
import type { State } from "../heap/state.js";
import { Refusal } from "../report/refusal.js";
import { applyRule, useBuiltin } from "../rules/interpret.js";
import type { Context } from "../values/context.js";
import { THREAD, runContracted } from "./bodies.js";
import { checkCrash } from "./crashes.js";
import { execute } from "./execute.js";
import { noteBuffered, refuseWhileOpen } from "./operations.js";
import { inferShares } from "./shares.js";
import { crashShare, type CrashShare } from "./thread-duties.js";

interface Child {
  thread: Thread;
  state: State;
  context: Context;
  crash: CrashShare;
}

/** Takes each thread's resources out of `parent`. Knowledge is the only thing that is copied. */
function spawn(parent: State, threads: readonly Thread[], span: Span, continues: boolean): Child[] {
  useBuiltin(parent, "HT-FORK", span);
  refuseWhileOpen(parent, span);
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
      context: consume(parent, site, thread.contract.requires, parent.context(), thread.contract.given),
    };
  });
  // What a forked thread does not ask for may be what its parent needs next.
  const asks = continues && threads.some(({ contract }) => contract.requires.length > 0);
  const shares = asks ? [] : inferShares(parent, threads, continues);
  const children = stated.map(({ thread, context }, i) => {
    const state = parent.copy();
    state.heap = [...parent.heap.filter(({ kind }) => kind.knowledge), ...(shares[i] ?? [])];
    state.locals = context.locals;
    produceAll(state, thread.contract.requires, state.refresh(context));
    return { thread, state, context };
  });
  return children.map((child) => {
    const heaps = [parent, ...children.filter((other) => other !== child).map(({ state }) => state)].flatMap(
      ({ heap }) => heap,
    );
    const others = heaps.filter(({ kind }) => !kind.knowledge);
    return { ...child, crash: crashShare(parent, child.state, child.thread, child.context, others) };
  });
}

/** Each thread starts from the parent's facts alone: that another never ends must not help it. */
function run({ thread, state, context, crash }: Child): void {
  state.frame = {
    ...state.frame,
    duties: { own: crash.duties, borrowed: [], outermost: false },
    isShareInferred: thread.contract.requires.length === 0,
  };
  const owner = { name: THREAD, nameSpan: thread.span, contract: thread.contract };
  runContracted(state, owner, context, () => execute(state, thread.body));
}

export function executeFork(state: State, expr: ExprOf<"fork">): undefined {
  for (const child of spawn(state, [expr.thread], expr.span, true)) {
    const payload = { kind: "thread", give: child.crash.give } as const;
    state.heap = [
      ...state.heap,
      { ...makeChunk(plainKind("thread", "thread"), [], state.context()), payload },
    ];
    checkCrash(state, { span: expr.span, message: "while this thread runs" });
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
  for (const { crash } of children) crash.give(during, TRUE);
  checkCrash(during, { span, message: "while these threads run" });
  children.forEach(run);

  const { facts, heap, views } = state;
  const site = { code: "join.failed", subject: "the premises of this `par`", span };
  for (const child of children) {
    state.facts = factsSince(child.state.facts, facts).reduce(
      (rest, fact) => addFact(rest, fact),
      state.facts,
    );
    applyRule(state, { rule: join, types: new Map(), args: [...child.state.views.values()], site });
    for (const chunk of child.state.heap) if (!heap.includes(chunk)) receive(state, chunk);
  }
  noteBuffered(state, views, "end of the `par`", span);
  state.crashSafe = undefined;
  return undefined;
}
