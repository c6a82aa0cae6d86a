import type { Span } from "../../diagnostics/diagnostic.js";
import type { Term } from "../../smt/term.js";
import type { Contract, Expr } from "../../typed/expr.js";
import { consume } from "../assertions/consume.js";
import { rejoin } from "../heap/merge.js";
import type { Duty, Exit, State } from "../heap/state.js";
import { probe } from "../report/probe.js";
import { bind, type Context } from "../values/context.js";
import { checkCrash } from "./crashes.js";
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

/** Once every way out of a construct is joined, the path is again the one that led into it. */
export function restorePath(state: State, path: Term): void {
  const reached = state.path;
  state.path = path;
  state.assume(reached);
}

/** Executes code that may `return`. */
export function executeReturning(state: State, run: () => Term): Term {
  const { path } = state;
  const returns: Exit[] = [];
  const value = rejoin(state, state.within({ returns, breaks: [], continues: [] }, run), returns);
  restorePath(state, path);
  return value;
}

/** From a state that has the precondition and the duties: the crash condition, the body, the postcondition. */
export function runContracted(state: State, owner: Contracted, context: Context, run: () => Term): Context {
  const { name, nameSpan, contract } = owner;
  checkCrash(state, { span: nameSpan, message: "before the first step" }, true);
  const result = executeReturning(state, run);
  const site = {
    code: "postcondition.failed",
    subject: `the postcondition of ${titleOf(name)}`,
    span: nameSpan,
    atConjunct: true,
  };
  const atEnd = bind(state.refresh(context), [contract.result], [result]);
  state.locals = new Map([...state.locals, ...atEnd.locals]);
  if (contract.ensures.length > 0) consume(state.copy(), site, contract.ensures, atEnd, [], { final: true });
  return atEnd;
}

export function runBody(state: State, decl: Contracted & { body: Expr; span: Span }, context: Context): void {
  probe(state, decl.span);
  runContracted(state, decl, context, () => {
    const value = execute(state, decl.body);
    const { end, endLine, endColumn } = decl.span;
    probe(state, { ...decl.span, start: end - 1, line: endLine, column: endColumn - 1 });
    return value;
  });
}
