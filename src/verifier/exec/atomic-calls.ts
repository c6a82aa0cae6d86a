// Calls of functions with an atomic contract. The blocks around such a call stand for the moment of its commit.
import type { Span } from "../../diagnostics/diagnostic.js";
import type { Term } from "../../smt/term.js";
import type { AtomicContract, Expr, ExprOf, Hints, Pattern } from "../../typed/expr.js";
import { clausesOf, someOf } from "../assertions/forms.js";
import { describeChunk } from "../explain/resources.js";
import type { Site } from "../kernel/ledger.js";
import type { Opening } from "../kernel/masks.js";
import type { State } from "../kernel/state.js";
import type { Catalog } from "../program/catalog.js";
import { Refusal } from "../program/refusal.js";
import { eachExpr, mentionedLocals } from "../program/tree.js";
import { bind, enter, invent, localTerm, type Context } from "../values/context.js";
import type { Contracted } from "./bodies.js";
import {
  checkedTypeArgs,
  crashInside,
  runCallee,
  takePrecondition,
  type CallSite,
  type Effects,
} from "./calls.js";
import { listedBy } from "./commits.js";
import { execute, executeAll } from "./execute.js";
import { isClosable, type Block } from "./open.js";
import { demandOwnAllocation } from "./recovery.js";

/** A call that has started. It is the outermost of the things that are open. */
interface Running extends Opening {
  call: Expr | undefined;
  /** What happens where the call is written. */
  reach: (state: State) => Term;
}

const runningCall = ({ notes }: State): Running | undefined =>
  notes.frame.opened.find((opening): opening is Running => "reach" in opening);

/** Ghost code that runs at a commit cannot know of anything that is decided after the call returns. */
export function refuseAfterCall(state: State, span: Span): void {
  if (runningCall(state))
    throw new Refusal("open.atomic", "this cannot share a block with the call of an atomic function", span);
}

/** The value of `expr`, if it is the call that the blocks around it have started. */
export function reachCall(state: State, expr: Expr): Term | undefined {
  const running = runningCall(state);
  return running?.call === expr ? running.reach(state) : undefined;
}

/** With no block around it, the caller owns the atomic precondition throughout, so that no peek can change anything. */
export function callOwning(
  state: State,
  owner: Contracted,
  callee: Context,
  at: CallSite,
  effects: Effects,
): Term {
  const { name, contract } = owner;
  const { atomic } = contract;
  if (!atomic) throw new Error(`${name} has no atomic contract`);
  state.session.useBuiltin("ATOMIC-CALL", at.span);
  const both = {
    ...contract,
    given: [...contract.given, ...atomic.state],
    requires: [...contract.requires, ...atomic.requires],
  };
  const before = takePrecondition(state, { ...owner, contract: both }, callee, at, effects);
  crashInside(state, name, [...contract.crash, ...atomic.requires], before, at.span);
  const context = withResult(owner, before);
  const reach = (inner: State): Term => takeEffect(inner, owner, atomic, context, at.hints);
  const running: Running = { open: listedBy(atomic, context), call: undefined, reach };
  const result = state.whileOpen(running, () => reach(state));
  finish(state, owner, atomic, context, at.span);
  return result;
}

/** Runs an `open`, a `commit` or a `peek`. If its one step is an atomic call, that starts before it and ends after it. */
export function aroundAtomicCall(state: State, block: Expr, run: () => Term): Term {
  const { catalog } = state.session;
  const call = state.notes.frame.opened.length === 0 ? atomicCallIn(catalog, block) : undefined;
  const decl = call && catalog.function(call.id);
  const atomic = decl?.contract.atomic;
  if (!call || !atomic) return run();
  const { span } = call;
  state.session.useBuiltin("ATOMIC-CALL", span);
  refuseInnerVariables(block, call);
  const args = executeAll(state, call.args);
  const callee = enter(state.context(), decl, checkedTypeArgs(state, call, args), args);
  demandOwnAllocation(state, [undefined], span);
  let context = takePrecondition(state, decl, callee, call, { isGhost: false, writes: false });
  // Peeks are the rounds of a loop, in which the caller takes no step and so sees nothing new.
  const demandUnchanged = state.startAnyRound([]);
  crashInside(state, decl.name, decl.contract.crash, context, span);

  let isReached = false;
  const reach = (inner: State): Term => {
    inner.takeSteps(1, span);
    const subject = `the atomic precondition of \`${decl.name}\``;
    const site = { code: "precondition.failed", subject, span, rule: "ATOMIC-CALL", operation: "call" };
    const { witnesses } = inner.consume(site, someOf(atomic.state, atomic.requires, inner.context(context)));
    context = withResult(decl, bind(context, atomic.state, witnesses));
    const peeked = inner.copy();
    peeked.produce(clausesOf(atomic.requires, peeked.context(context)));
    closeAfterPeek(peeked, demandUnchanged, decl.name, span);
    isReached = true;
    return takeEffect(inner, decl, atomic, context, call.hints);
  };
  const running: Running = { open: listedBy(atomic, context), call, reach };
  const value = state.whileOpen(running, run);
  if (isReached) finish(state, decl, atomic, context, span);
  return value;
}

const PEEK_HELP = [
  "ghost code before the call runs at every peek; put what changes something after the call",
  "a peek gives back the atomic precondition alone: what that leaves open with `_` or `exists` may have changed",
];

/** Every block closes, and the caller again has what it had before they opened. */
function closeAfterPeek(
  state: State,
  demandUnchanged: ReturnType<State["startAnyRound"]>,
  name: string,
  span: Span,
): void {
  const site = (message: string): Site => ({
    ...{ code: "call.peek", subject: "that a peek changes nothing", rule: "ATOMIC-CALL" },
    ...{ message, span, help: PEEK_HELP },
  });
  const blocks = state.notes.frame.opened
    .filter((opening): opening is Block => "close" in opening)
    .toReversed();
  const closeAll = (some: Block[]): void =>
    some.forEach(({ close }) =>
      close(state, site(`the blocks around this call may not close again if \`${name}\` only peeks`)),
    );
  // What the caller keeps is set aside early, lest an invariant be closed with it. But a pending call must be back first.
  const inner = blocks.findIndex(({ limit }) => limit) + 1;
  closeAll(blocks.slice(0, inner));
  demandUnchanged(state, (chunk) => ({
    ...site(`\`${describeChunk(state.store, chunk)}\` may change each time that \`${name}\` peeks`),
    saysAll: true,
  }));
  closeAll(blocks.slice(inner));
}

function withResult({ name, contract: { result } }: Contracted, context: Context): Context {
  return bind(context, [result], [invent(context, `${name}(…)`, result.type)]);
}

function takeEffect(
  state: State,
  { contract }: Contracted,
  atomic: AtomicContract,
  context: Context,
  { ghost }: Hints,
): Term {
  const result = localTerm(context, contract.result.id);
  state.produce(clausesOf(atomic.ensures, state.context(context)));
  if (ghost) {
    state.note({ locals: bind(state.context(), [ghost.result], [result]).locals });
    execute(state, ghost.body);
  }
  return result;
}

/** From the commit to the return. */
function finish(state: State, owner: Contracted, atomic: AtomicContract, context: Context, span: Span): void {
  runCallee(state, owner, context, span);
  state.produce(clausesOf(atomic.afterwards, state.context(context)));
}

/** The call of an atomic function that is the first thing that `expr` runs, within blocks that a peek can close. */
function atomicCallIn(catalog: Catalog, expr: Expr): ExprOf<"call"> | undefined {
  switch (expr.kind) {
    case "call":
      return catalog.function(expr.id).contract.atomic && expr;
    case "open":
      return isClosable(catalog, expr) ? atomicCallIn(catalog, expr.body) : undefined;
    case "commit":
      return atomicCallIn(catalog, expr.body);
    case "let":
    case "assign":
      return atomicCallIn(catalog, expr.value);
    case "block":
      return atomicCallIn(catalog, expr.statements.find(({ kind }) => kind !== "ghost") ?? expr.value);
    default:
      return undefined;
  }
}

const boundBy = (pattern: Pattern): string[] =>
  pattern.kind === "bind"
    ? [pattern.local.id]
    : pattern.kind === "record"
      ? pattern.fields.flatMap(boundBy)
      : [];

/** The call starts before the blocks open, so what it is given cannot depend on what they find. */
function refuseInnerVariables(block: Expr, call: ExprOf<"call">): void {
  const mentioned = mentionedLocals([call.args, call.hints.values]);
  eachExpr(block, (expr) => {
    const locals = expr.kind === "obtain" ? expr.locals : expr.kind === "commit" ? expr.state : [];
    const bound = expr.kind === "let" ? boundBy(expr.pattern) : locals.map(({ id }) => id);
    if (bound.some((id) => mentioned.has(id))) {
      const message =
        "this call starts before the blocks around it open, so it cannot be given a variable of theirs";
      throw new Refusal("call.early", message, call.span);
    }
    return expr !== call;
  });
}
