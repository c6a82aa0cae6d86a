// Loops, by their invariants.
import { add, atMost, int, less, maximum } from "../../smt/arithmetic.js";
import { and, not } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import type { ExprOf } from "../../typed/expr.js";
import type { Chunk } from "../assertions/chunk.js";
import { clausesOf } from "../assertions/forms.js";
import { describeChunk } from "../explain/resources.js";
import type { Site } from "../kernel/ledger.js";
import type { Exit } from "../kernel/notes.js";
import type { State } from "../kernel/state.js";
import { assignedLocals } from "../program/tree.js";
import { bind, invent } from "../values/context.js";
import { execute, unitValue } from "./execute.js";
import { isUnrolled, unroll } from "./unrolling.js";

type Loop = ExprOf<"while" | "for">;

interface Control {
  /** Makes the loop's own variables arbitrary. */
  havoc?: (state: State) => void;
  test: (state: State) => Term;
  step?: (state: State) => void;
}

export function executeWhile(state: State, loop: ExprOf<"while">): undefined {
  if (isUnrolled(loop)) return unroll(state, loop, () => execute(state, loop.condition));
  return executeLoop(state, loop, { test: (at) => execute(at, loop.condition) });
}

export function executeFor(state: State, loop: ExprOf<"for">): undefined {
  const [from, to] = [execute(state, loop.from), execute(state, loop.to)];
  const index = invent(state.context(), loop.index.name, loop.index.type);
  const setIndex = (at: State, value: Term): void =>
    at.note({ locals: bind(at.context(), [loop.index], [value]).locals });
  setIndex(state, from);
  const indexIn = (round: number): Term => add(from, int(round));
  if (isUnrolled(loop))
    return unroll(
      state,
      loop,
      (round) => less(indexIn(round), to),
      (round) => setIndex(state, indexIn(round + 1)),
    );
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
  state.session.useBuiltin("HT-WHILE", span);
  state.takeSteps(Infinity, span);
  const showInvariant = (at: State, code: string, message: string): void => {
    const site = { code, subject: "the loop invariant", message, span, rule: "HT-WHILE", atConjunct: true };
    if (invariants.length > 0) at.consume(site, clausesOf(invariants, at.context()));
  };
  showInvariant(state, "invariant.entry", "the loop invariant may not hold on entry");
  const { path } = state.store;
  const { returns } = state.notes.frame;
  const returned = returns.length;
  havocLocals(state, loop);
  control.havoc?.(state);
  const demandUnchanged = state.startAnyRound();
  state.produce(clausesOf(invariants, state.context()));
  const test = control.test(state);

  const round = state.copy();
  const [breaks, continues]: [Exit[], Exit[]] = [[], []];
  round.restrict(test);
  round.within({ breaks, continues }, () => execute(round, loop.body));
  if (continues.length > 0) round.rejoin(unitValue(round), continues);
  const mayReturn = returns.length > returned;
  if (breaks.length > 0 || mayReturn) state.learnFrom(round);
  if (!round.isDead) {
    control.step?.(round);
    showInvariant(round, "invariant.preserved", "the loop invariant may not hold after the body");
    demandUnchanged(round, (chunk) => unchangedSite(round, chunk, loop));
  }

  state.restrict(not(test));
  state.rejoin(unitValue(state), breaks, mayReturn ? undefined : path);
  return undefined;
}

function havocLocals(state: State, loop: Loop): void {
  const assigned = assignedLocals(loop);
  const context = { ...state.context(), types: new Map() };
  const fresh = [...state.notes.locals].map(
    ([id, old]) =>
      [id, assigned.has(id) ? { ...old, term: invent(context, old.name, old.type) } : old] as const,
  );
  state.note({ locals: new Map(fresh) });
}

function unchangedSite(state: State, chunk: Chunk, { span }: Loop): Site {
  const message = `this loop may change \`${describeChunk(state.store, chunk)}\`, which its invariant does not mention`;
  return {
    code: "invariant.missing",
    subject: "that the loop leaves the rest alone",
    message,
    saysAll: true,
    span,
    rule: "HT-WHILE",
  };
}
