// Symbolic execution of expressions and statements.
import { construct } from "../../smt/datatypes.js";
import { FALSE } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import type { Expr, ExprOf } from "../../typed/expr.js";
import { UNIT } from "../../typed/types.js";
import { someOf } from "../assertions/forms.js";
import { probe } from "../explain/probe.js";
import type { Site } from "../kernel/ledger.js";
import type { Exit } from "../kernel/notes.js";
import type { State } from "../kernel/state.js";
import { isEffectFree } from "../program/effects.js";
import { bind, invent, typeIn, type Condition, type Context } from "../values/context.js";
import { combine, evaluate, operandsOf, whenRightIsNeeded } from "../values/evaluate.js";
import { functionValue } from "../values/functions.js";
import { armCases, fit, type Case } from "../values/patterns.js";
import { extended } from "../values/scopes.js";
import { sortOf } from "../values/sorts.js";
import { aroundAtomicCall, reachCall } from "./atomic-calls.js";
import { executeCall } from "./calls.js";
import { executeCommit } from "./commits.js";
import { noteCrashCode } from "./crash-points.js";
import { executeFold, executeUnfold } from "./folds.js";
import { executeForallBy } from "./forall.js";
import { applyValue } from "./function-values.js";
import { executeInput } from "./inputs.js";
import { executeFor, executeWhile } from "./loops.js";
import { executeOpen } from "./open.js";
import { executeFlushRange, executeGhostOperation, executeNewArray, executeOperation } from "./operations.js";
import { executeFork, executePar } from "./threads.js";

export const unitValue = (state: State): Term => construct(sortOf(state.session.catalog, UNIT), 0, []);
export const executeAll = (state: State, exprs: readonly Expr[]): Term[] =>
  exprs.map((expr) => execute(state, expr));

/** Computes a value, and shows that doing so cannot go wrong. */
function safely(state: State, compute: (context: Context) => Term): Term {
  const conditions: Condition[] = [];
  const value = compute({ ...state.context(), conditions, running: true });
  state.proveSense(conditions);
  return value;
}

export const valueOf = (state: State, expr: Expr): Term =>
  safely(state, (context) => evaluate(expr, context));

/** Runs an expression in `state`. On a path that has ended, the value is arbitrary. */
export function execute(state: State, expr: Expr): Term {
  const arbitrary = (): Term => invent(state.context(), "unreachable", expr.type);
  if (state.isDead) return arbitrary();
  if (isEffectFree(state.session.catalog, expr)) return valueOf(state, expr);
  state.session.place = expr.span;
  const value = executeForm(state, expr);
  return value && !state.isDead ? value : state.isDead ? arbitrary() : unitValue(state);
}

/** Gives nothing for a statement. */
function executeForm(state: State, expr: Expr): Term | undefined {
  switch (expr.kind) {
    case "block":
      return executeBlock(state, expr);
    case "let": {
      const { locals, terms } = fit(expr.pattern, execute(state, expr.value), state.context());
      const { names, catalog } = state.session;
      // A variable that the checker made up would mean nothing to the user.
      locals.forEach(
        ({ name, span }, i) => terms[i] && catalog.text(span) === name && names.give(terms[i], name),
      );
      state.note({ locals: bind(state.context(), locals, terms).locals });
      return undefined;
    }
    case "assign": {
      const [term, old] = [execute(state, expr.value), state.notes.locals.get(expr.id)];
      if (old) state.note({ locals: extended(state.notes.locals, [[expr.id, { ...old, term }]]) });
      return undefined;
    }
    case "if":
      return state.branch(
        execute(state, expr.condition),
        (yes) => execute(yes, expr.then),
        (no) => execute(no, expr.else),
      );
    case "match": {
      const subject = execute(state, expr.subject);
      return executeCases(state, armCases(subject, expr.arms, state.context()));
    }
    case "binary": {
      const left = execute(state, expr.left);
      const withRight = (inner: State): Term => {
        const right = execute(inner, expr.right);
        return safely(inner, (context) => combine(expr, [left, right], context));
      };
      // When the right side is not needed, the value is the same whatever it is.
      return state.branch(whenRightIsNeeded(expr, left), withRight, (inner) =>
        combine(expr, [left, FALSE], inner.context()),
      );
    }
    case "assert": {
      const site = {
        code: "assert.failed",
        subject: "this assertion",
        message: `this assertion may fail${expr.message ? `: ${expr.message}` : ""}`,
        span: expr.span,
      };
      const formula = execute(state, expr.condition);
      if (state.prove(site, [{ formula, blame: { conjunct: expr.condition } }])) state.assume(formula);
      return undefined;
    }
    case "break":
      return leave(state, state.notes.frame.breaks, unitValue(state));
    case "continue":
      return leave(state, state.notes.frame.continues, unitValue(state));
    case "anyInt":
      return executeInput(state, expr);
    case "return":
      return leave(state, state.notes.frame.returns, execute(state, expr.value));
    case "ghost":
      execute(state, expr.body);
      return undefined;
    case "check":
    case "obtain":
      return executeCheck(state, expr);
    case "fold":
      return executeFold(state, expr);
    case "unfold":
      return executeUnfold(state, expr);
    case "forallBy":
      return executeForallBy(state, expr);
    case "onCrash":
      return noteCrashCode(state, expr);
    case "operation":
      return executeOperation(state, expr);
    case "newArray":
      return executeNewArray(state, expr);
    case "flushRange":
      return executeFlushRange(state, expr);
    case "ghostOperation":
      return executeGhostOperation(state, expr);
    case "open":
      return aroundAtomicCall(state, expr, () => executeOpen(state, expr));
    case "commit":
      return aroundAtomicCall(state, expr, () => executeCommit(state, expr));
    case "while":
      return executeWhile(state, expr);
    case "for":
      return executeFor(state, expr);
    case "fork":
      return executeFork(state, expr);
    case "par":
      return executePar(state, expr);
    case "closure":
    case "function":
      return functionValue(expr, state.context());
    case "apply": {
      const [callee, args] = [execute(state, expr.callee), executeAll(state, expr.args)];
      return state.isDead
        ? undefined
        : applyValue(state, callee, args, expr, typeIn(state.context(), expr.callee.type));
    }
    default: {
      const started = reachCall(state, expr);
      if (started) return started;
      const args = executeAll(state, operandsOf(expr));
      if (state.isDead) return undefined;
      if (expr.kind === "call" && state.session.catalog.function(expr.id).kind !== "pure")
        return executeCall(state, expr, args);
      return safely(state, (context) => combine(expr, args, context));
    }
  }
}

function executeBlock(state: State, { statements, value, span }: ExprOf<"block">): Term {
  const outer = state.notes.locals;
  const { onCrash } = state.notes.frame;
  if (statements.length > 1) state.session.useBuiltin("HT-BIND", span);
  for (const statement of statements) {
    probe(state, statement.span);
    execute(state, statement);
  }
  // A block without a last expression has a made-up one, which stands for its closing line.
  const isWritten = value.kind !== "record" || value.fields.length > 0;
  probe(state, isWritten ? value.span : { ...span, line: span.endLine });
  const result = execute(state, value);
  if (state.notes.frame.onCrash !== onCrash) state.note({ frame: { ...state.notes.frame, onCrash } });
  if (state.notes.locals.size > outer.size)
    state.note({ locals: new Map([...state.notes.locals].filter(([id]) => outer.has(id))) });
  return result;
}

function executeCases(state: State, [first, ...rest]: readonly Case[]): Term {
  if (!first) throw new Error("a match has no arms");
  const run = (inner: State): Term => {
    inner.note({ locals: first.context.locals });
    return execute(inner, first.body);
  };
  return rest.length === 0 ? run(state) : state.branch(first.condition, run, (no) => executeCases(no, rest));
}

function leave(state: State, exits: Exit[], value: Term): undefined {
  if (!state.isDead) exits.push({ state: state.copy(), value });
  state.restrict(FALSE);
  return undefined;
}

/** Shows an assertion without taking anything, and keeps what was learnt on the way. */
function executeCheck(state: State, expr: ExprOf<"check" | "obtain">): undefined {
  const site: Site = {
    code: "check.failed",
    subject: `this \`${expr.kind}\``,
    span: expr.span,
    atConjunct: true,
  };
  if (expr.kind === "check" && expr.message) site.message = `this \`check\` may fail: ${expr.message}`;
  const [locals, context] = [expr.kind === "obtain" ? expr.locals : [], state.context()];
  const { witnesses } = state.check(site, someOf(locals, [expr.assertion], context));
  state.note({ locals: bind(context, locals, witnesses).locals });
  return undefined;
}
