import { add, atMost, int, less, maximum } from "../../smt/arithmetic.js";
import { FALSE, and, not } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import type { ExprOf } from "../../typed/expr.js";
import { Attempt, mark } from "../assertions/attempt.js";
import { consume } from "../assertions/consume.js";
import { produceAll, receive } from "../assertions/produce.js";
import type { Chunk } from "../heap/chunk.js";
import { isCrashSafe, liftViews, rejoin } from "../heap/merge.js";
import type { Exit, State } from "../heap/state.js";
import { assignedLocals } from "../program/tree.js";
import { discharge } from "../report/discharge.js";
import { describeChunk } from "../report/resources.js";
import { useBuiltin } from "../rules/interpret.js";
import { bind, invent } from "../values/context.js";
import type { Views } from "../values/views.js";
import { restorePath } from "./bodies.js";
import { takeAgain } from "./crashes.js";
import { execute, unitValue } from "./execute.js";
import { refuseWhileOpen } from "./operations.js";

type Loop = ExprOf<"while" | "for">;

interface Control {
  /** Makes the loop's own variables arbitrary. */
  havoc?: (state: State) => void;
  test: (state: State) => Term;
  step?: (state: State) => void;
}

export function executeWhile(state: State, loop: ExprOf<"while">): undefined {
  return executeLoop(state, loop, { test: (at) => execute(at, loop.condition) });
}

export function executeFor(state: State, loop: ExprOf<"for">): undefined {
  const [from, to] = [execute(state, loop.from), execute(state, loop.to)];
  const index = invent(state.context(), loop.index.name, loop.index.type);
  const setIndex = (at: State, value: Term): void =>
    void (at.locals = bind(at.context(), [loop.index], [value]).locals);
  setIndex(state, from);
  const havoc = (at: State): void => {
    setIndex(at, index);
    at.assume(and(atMost(from, index), atMost(index, maximum(from, to))));
  };
  return executeLoop(state, loop, {
    havoc,
    test: () => less(index, to),
    step: (at) => setIndex(at, add(index, int(1))),
  });
}

/** What the invariant does not take stays in hand, and each round must leave it exactly as it was. */
function executeLoop(state: State, loop: Loop, control: Control): undefined {
  if (state.isDead) return undefined;
  const { span, invariants } = loop;
  useBuiltin(state, "HT-WHILE", span);
  refuseWhileOpen(state, span);
  const showInvariant = (at: State, code: string, message: string): void => {
    const site = { code, subject: "the loop invariant", message, span, rule: "HT-WHILE", atConjunct: true };
    if (invariants.length > 0) consume(at, site, invariants, at.context());
  };
  showInvariant(state, "invariant.entry", "the loop invariant may not hold on entry");
  const { path, views: entry } = state;
  const frameIsSafe = isCrashSafe(state);
  const returned = state.frame.returns.length;
  havocLocals(state, loop);
  control.havoc?.(state);
  state.advance();
  const { views: head } = state;
  const lifted = state.heap.map((chunk) => (chunk.kind.knowledge ? chunk : liftViews(chunk, entry, head)));
  // A round may open a predicate, change what it hides, and fold it again.
  const isFolded = (chunk: Chunk): boolean => chunk.contents !== undefined && !chunk.kind.knowledge;
  state.heap = lifted.filter((chunk) => !isFolded(chunk));
  for (const chunk of lifted.filter(isFolded)) receive(state, { ...chunk, contents: undefined });
  const frame = state.heap;
  produceAll(state, invariants, state.context());
  // Duties that were shown with nothing that the invariant takes hold in every round.
  state.crashSafe = frameIsSafe && !lifted.some(isFolded) ? frame : undefined;
  const test = control.test(state);

  const round = state.copy();
  const breaks: Exit[] = [];
  round.path = and(state.path, test);
  const continues: Exit[] = [];
  round.within({ breaks, continues }, () => execute(round, loop.body));
  if (continues.length > 0) rejoin(round, unitValue(round), continues);
  const { facts } = round;
  if (!round.isDead) {
    control.step?.(round);
    showInvariant(round, "invariant.preserved", "the loop invariant may not hold after the body");
    demandUnchanged(round, frame, head, loop);
  }

  const mayReturn = state.frame.returns.length > returned;
  if (breaks.length > 0 || mayReturn) state.facts = facts;
  state.path = and(state.path, not(test));
  rejoin(state, unitValue(state), breaks);
  if (!mayReturn) restorePath(state, path);
  return undefined;
}

function havocLocals(state: State, loop: Loop): void {
  const assigned = assignedLocals(loop);
  const context = { ...state.context(), types: new Map() };
  const fresh = [...state.locals].map(
    ([id, old]) =>
      [id, assigned.has(id) ? { ...old, term: invent(context, old.name, old.type) } : old] as const,
  );
  state.locals = new Map(fresh);
}

function demandUnchanged(state: State, frame: readonly Chunk[], head: Views, { span }: Loop): void {
  for (const chunk of frame) {
    if (chunk.kind.knowledge) continue;
    if (state.heap.includes(chunk)) {
      state.replace(chunk);
      continue;
    }
    const [attempt, since] = [new Attempt(state, {}), mark()];
    if (chunk.payload) attempt.claim({ ...state.context(), guard: chunk.guard }, FALSE);
    else takeAgain(attempt, liftViews(chunk, head, state.views));
    attempt.close(since);
    const message = `this loop may change \`${describeChunk(state, chunk)}\`, which its invariant does not mention`;
    const site = {
      code: "invariant.missing",
      subject: "that the loop leaves the rest alone",
      message,
      span,
      rule: "HT-WHILE",
    };
    discharge(
      state,
      site,
      attempt.claims.map((claim) => ({ ...claim, blame: {} })),
    );
  }
}
