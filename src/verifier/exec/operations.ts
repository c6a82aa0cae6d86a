// Operations on memory and ghost operations. The table says what each does.
import { atMost, int, less } from "../../smt/arithmetic.js";
import { and } from "../../smt/logic.js";
import { INT, argument, variable, type Term } from "../../smt/term.js";
import type { Expr, ExprOf, Hints, Operation } from "../../typed/expr.js";
import { UNIT, bindTypes, type Type } from "../../typed/types.js";
import type { Site } from "../kernel/ledger.js";
import type { State } from "../kernel/state.js";
import { WRITING } from "../program/effects.js";
import { Refusal } from "../program/refusal.js";
import { applyRule, type Application } from "../rules/interpret.js";
import { applyFitting } from "../rules/select.js";
import { bind, typeIn, type Binding, type Condition } from "../values/context.js";
import { allocationOf, cellRanges, planInnerArrays } from "../values/elements.js";
import { demandQualities, operandsOf, typeArgsIn } from "../values/evaluate.js";
import { arrayLength, elementCell, isElement, newArray, newCell } from "../values/locations.js";
import { viewOf, type Views } from "../values/views.js";
import { execute, executeAll, unitValue, valueOf } from "./execute.js";
import { demandOwnAllocation } from "./recovery.js";

const NOUNS: Record<Operation, string> = {
  alloc: "allocation",
  read: "read",
  write: "write",
  cas: "`cas`",
  faa: "`faa`",
  free: "`free`",
  flush: "flush",
  fence: "fence",
  fence_sync: "`fence_sync`",
  clflush: "`clflush`",
  mfence: "`mfence`",
  stream: "`stream`",
};

const SHARING_HELP =
  "threads share an atomic cell through a protocol, which it gets where it is made: `atomic(v) with P`";

interface Step extends Pick<Application, "args" | "result" | "over"> {
  operation: Operation;
  argTypes: Type[];
  resultType: Type;
  at: Pick<Expr, "span">;
  hints?: Hints;
}

export function evaluateHints(state: State, { values }: Hints): Map<string, Binding> {
  return new Map(
    values.map(({ name, value }) => [
      name,
      { name, type: typeIn(state.context(), value.type), term: valueOf(state, value) },
    ]),
  );
}

/** One physical step. The engine knows nothing of what it does: that is for the table to say. */
function perform(state: State, { operation, at: { span }, hints, ...request }: Step): Term {
  const noun = NOUNS[operation];
  const site: Site = {
    code: `${operation}.unowned`,
    subject: `the premises of this ${noun}`,
    message: `this ${noun} is not allowed`,
    span,
    operation: noun,
  };
  const [target] = request.argTypes;
  if (target?.kind === "cell" && operation !== "alloc") site.cellType = target;
  const hasProtocols = state.session.catalog.rulesOn(({ kind }) => kind === "protocol").length > 0;
  if (
    hasProtocols &&
    !["alloc", "free"].includes(operation) &&
    target?.kind === "cell" &&
    target.mode === "atomic"
  )
    site.help = [SHARING_HELP];
  state.takeSteps(request.over ? Infinity : 1, span);
  const ghost = hints?.ghost;
  const runGhost = (inner: State, result: Term): void => {
    if (!ghost) return;
    inner.note({ locals: bind(inner.context(), [ghost.result], [result]).locals });
    execute(inner, ghost.body);
  };
  const rules = state.session.catalog.rulesOn(
    (trigger) => trigger.kind === "operation" && trigger.operation === operation,
  );
  const before = state.store.views;
  const result = applyFitting(state, rules, {
    ...request,
    site,
    explainedCode: `${operation}.protocol`,
    ghost: runGhost,
    ...(hints && { hints: evaluateHints(state, hints) }),
  });
  noteBuffered(state, before, noun, span);
  return result;
}

/** Keeps track of the operations that wait for a fence, so that an error can name them. */
export function noteBuffered(state: State, before: Views, operation: string, span: Expr["span"]): void {
  const local = state.session.catalog.table.views.filter(({ scope }) => scope === "local");
  if (local.some(({ name }) => viewOf(before, name) !== viewOf(state.store.views, name))) {
    state.note({ buffered: [...state.notes.buffered, { operation, span, views: state.store.views }] });
  }
}

export function executeOperation(state: State, expr: ExprOf<"operation">, cell?: Term): Term {
  const args = executeAll(state, expr.args);
  const { operation, hints } = expr;
  const context = state.context();
  const [target, targetText] = [args[0], expr.args[0]];
  if (state.isDead) return unitValue(state);
  // The text of an index may stand for another element next time.
  if (target && targetText && operation !== "alloc" && !isElement(target))
    state.session.names.give(target, state.session.catalog.text(targetText.span));
  if (target && WRITING.includes(operation)) demandOwnAllocation(state, [target], expr.span);
  const made = operation === "alloc" ? (cell ?? newCell()) : undefined;
  if (made) state.notes.frame.allocated?.push(made);
  const argTypes = expr.args.map((arg) => typeIn(context, arg.type));
  const result = perform(state, {
    operation,
    args,
    argTypes,
    resultType: typeIn(context, expr.type),
    at: expr,
    hints,
    result: made,
  });
  state.checkCrash({ span: expr.span, message: `just after this ${NOUNS[operation]}` });
  return result;
}

export function indexRange(from: Term, to: Term): { index: Term; guard: Term } {
  const index = variable("i", INT);
  return { index, guard: and(atMost(from, index), less(index, to)) };
}

export function executeNewArray(state: State, expr: ExprOf<"newArray">, fixed?: Term): Term {
  const values = new Map<Expr, Term>();
  const lengths: Expr[] = [];
  const run = (made: Expr): void => {
    const operands = made.kind === "newArray" ? [made.length] : operandsOf(made);
    for (const operand of operands) values.set(operand, execute(state, operand));
    if (made.kind !== "newArray") return;
    lengths.push(made.length);
    made.cells.forEach(run);
  };
  const known = (operand: Expr): Term => values.get(operand) as Term;
  run(expr);
  for (const length of lengths) {
    const site = {
      code: "array.length",
      subject: "a length that is not negative",
      message: "the length of this array may be negative",
      span: length.span,
    };
    state.prove(site, [{ formula: atMost(int(0), known(length)), blame: {} }]);
  }
  const array = fixed ?? newArray(known(expr.length), expr);
  state.assume(planInnerArrays(array, expr, known));
  const context = state.context();
  const ranges = cellRanges(context, expr.type, { array, from: int(0), to: known(expr.length) }, expr.span);
  state.notes.frame.allocated?.push(...new Set(ranges.map((range) => range.array)));
  for (const range of ranges) {
    const cell = allocationOf(expr, range);
    const args = cell.args.map(known);
    const over = indexRange(range.from, range.to);
    const types = {
      argTypes: cell.args.map((arg) => typeIn(context, arg.type)),
      resultType: typeIn(context, cell.type),
    };
    if (cell.hints.ghost)
      throw new Refusal("hint.range", "ghost code cannot go with the cells of an array", cell.span);
    perform(state, {
      operation: "alloc",
      args,
      ...types,
      at: cell,
      hints: cell.hints,
      result: elementCell(range.array, over.index, range.field),
      over,
    });
  }
  state.checkCrash({ span: expr.span, message: "just after this allocation" });
  return array;
}

export function executeFlushRange(state: State, expr: ExprOf<"flushRange">): Term {
  const bounds = { args: executeAll(state, [expr.array, expr.from, expr.to]) };
  const [array, from, to] = [argument(bounds, 0), argument(bounds, 1), argument(bounds, 2)];
  const site = {
    code: "index.bounds",
    subject: "a range within bounds",
    message: "this range may be out of bounds",
    span: expr.span,
  };
  state.prove(site, [
    { formula: and(atMost(int(0), from), atMost(from, to), atMost(to, arrayLength(array))), blame: {} },
  ]);
  for (const range of cellRanges(state.context(), expr.array.type, { array, from, to }, expr.span)) {
    const over = indexRange(range.from, range.to);
    perform(state, {
      operation: "flush",
      args: [elementCell(range.array, over.index, range.field)],
      argTypes: [range.type],
      resultType: UNIT,
      at: expr,
      over,
    });
  }
  state.checkCrash({ span: expr.span, message: "just after this flush" });
  return unitValue(state);
}

export function executeGhostOperation(state: State, expr: ExprOf<"ghostOperation">): Term {
  const rules = state.session.catalog.rulesOn(
    (trigger) => trigger.kind === "ghost" && trigger.name === expr.name,
  );
  const [rule] = rules;
  if (!rule) throw new Error(`no rule for ${expr.name}`);
  const args = executeAll(state, expr.args);
  const conditions: Condition[] = [];
  demandQualities({ ...state.context(), conditions }, rule.params, args, expr);
  state.proveSense(conditions);
  const site = { code: "ghost.failed", subject: `the premises of \`${expr.name}\``, span: expr.span };
  if (expr.hints.values.length > 0) {
    const context = state.context();
    return applyFitting(state, rules, {
      args,
      argTypes: expr.args.map((arg) => typeIn(context, arg.type)),
      resultType: typeIn(context, expr.type),
      site: { ...site, operation: `\`${expr.name}\`` },
      hints: evaluateHints(state, expr.hints),
    });
  }
  return applyRule(state, {
    rule,
    types: bindTypes(rule.typeParams, typeArgsIn(state.context(), expr)),
    args,
    site,
  });
}
