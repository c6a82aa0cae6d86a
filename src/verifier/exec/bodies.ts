// Runs a body against its contract.
import type { Span } from "../../diagnostics/diagnostic.js";
import type { Term } from "../../smt/term.js";
import type { Contract, Expr, Local } from "../../typed/expr.js";
import { clausesOf, someOf } from "../assertions/forms.js";
import { probe } from "../explain/probe.js";
import type { Duty } from "../kernel/duties.js";
import type { Site } from "../kernel/ledger.js";
import type { Exit, Frame } from "../kernel/notes.js";
import type { State } from "../kernel/state.js";
import { bind, bindInvented, type Context } from "../values/context.js";
import { startCrashCode } from "./crash-points.js";
import { execute } from "./execute.js";

/** Anything with a contract: a function, a thread, or a function value. */
export interface Contracted {
  name: string;
  nameSpan: Span;
  contract: Contract;
}

export const THREAD = "this thread";
const titleOf = (name: string): string => (name === THREAD ? name : `\`${name}\``);

export function contractDuties({ name, nameSpan, contract }: Contracted, context: Context): Duty[] {
  if (contract.crash.length === 0) return [];
  const before = contract.crash.map((expr) => ({ expr, context }));
  return [{ name: `the crash condition of ${titleOf(name)}`, rule: "HTC-ATOMIC", span: nameSpan, before }];
}

/** Executes code that may `return`. */
export function executeReturning(state: State, run: () => Term): Term {
  const { path } = state.store;
  const returns: Exit[] = [];
  return state.rejoin(state.within({ returns, breaks: [], continues: [] }, run), returns, path);
}

/** From a state that has the precondition and the duties: the crash condition, the body, the postcondition. */
export function runContracted(state: State, owner: Contracted, context: Context, run: () => Term): Context {
  const { name, nameSpan, contract } = owner;
  const { atomic } = contract;
  const own = atomic ? bindInvented(context, [atomic.call]) : context;
  if (atomic) {
    state.note({ locals: new Map([...state.notes.locals, ...own.locals]) });
    state.produce({ expr: atomic.pending, context: state.context(own) });
  }
  state.checkCrash({ span: nameSpan, message: "before the first step" }, true);
  const result = executeReturning(state, run);
  const site = {
    code: "postcondition.failed",
    subject: `the postcondition of ${titleOf(name)}`,
    span: nameSpan,
    atConjunct: true,
  };
  const atEnd = bind(state.context(own), [contract.result], [result]);
  state.note({ locals: new Map([...state.notes.locals, ...atEnd.locals]) });
  if (atomic)
    state
      .copy()
      .consume(site, someOf(atomic.state, [atomic.committed, ...atomic.afterwards], atEnd), { isLast: true });
  if (contract.ensures.length > 0)
    state.copy().consume(site, clausesOf(contract.ensures, atEnd), { isLast: true });
  return atEnd;
}

export function runBody(state: State, decl: Contracted & { body: Expr; span: Span }, context: Context): void {
  probe(state, decl.span);
  startCrashCode(state, decl.body);
  runContracted(state, decl, context, () => {
    const value = execute(state, decl.body);
    const { end, endLine, endColumn } = decl.span;
    probe(state, { ...decl.span, start: end - 1, line: endLine, column: endColumn - 1 });
    return value;
  });
}

export function setDuties(
  state: State,
  own: readonly Duty[],
  outermost: boolean,
  more: Partial<Frame> = {},
): void {
  state.note({ frame: { ...state.notes.frame, ...more, duties: { own, borrowed: [], outermost } } });
}

/** Takes the clauses for some values of `unknowns`, and gives the context with those. */
export function takeClauses(
  state: State,
  site: Site,
  unknowns: readonly Local[],
  clauses: readonly Expr[],
  context: Context,
): Context {
  return bind(context, unknowns, state.consume(site, someOf(unknowns, clauses, context)).witnesses);
}
