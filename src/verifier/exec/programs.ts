// Closed programs: their globals, `main`, and what the recovery asks of every crash.
import { int } from "../../smt/arithmetic.js";
import type { Term } from "../../smt/term.js";
import type { FunctionDecl, GlobalDecl } from "../../typed/program.js";
import type { Type } from "../../typed/types.js";
import type { Duty } from "../kernel/duties.js";
import { State } from "../kernel/state.js";
import { dependenciesOf } from "../program/dependencies.js";
import { Refusal } from "../program/refusal.js";
import { applyRule } from "../rules/interpret.js";
import { bindInvented } from "../values/context.js";
import { cellRanges } from "../values/elements.js";
import { globalTerm } from "../values/globals.js";
import { arrayLength, elementCell } from "../values/locations.js";
import { matchTypes } from "../values/sorts.js";
import { contractDuties, runBody, setDuties, takeClauses } from "./bodies.js";
import { execute } from "./execute.js";
import { executeNewArray, executeOperation, indexRange } from "./operations.js";

/** What the recovery asks of every crash. */
export function recoveryDuties(state: State): Duty[] {
  const { recover } = state.session.catalog;
  if (!recover) return [];
  const { requires, given } = recover.contract;
  const head = { rule: "HTR-IDEMPOTENCE", span: recover.nameSpan };
  if (requires.length === 0) return [{ ...head, name: "the crash condition", recover }];
  const context = { ...state.context(), locals: new Map() };
  return [
    {
      ...head,
      name: "the precondition of `recover`, after a crash,",
      after: requires.map((expr) => ({ expr, context })),
      unknowns: given,
    },
  ];
}

export function withGlobals(start: State): State {
  const state = start.copy();
  for (const global of state.session.catalog.globals) initialise(state, global);
  return state;
}

/** Proves a closed program from its globals. One with no `main` can only crash before its first step. */
export function proveProgram(start: State, main: FunctionDecl | undefined): void {
  const state = withGlobals(start);
  const { session } = state;
  const site = {
    code: "precondition.failed",
    subject: "the precondition of `main`",
    span: session.home,
    atConjunct: true,
  };
  const { requires = [], given = [] } = main?.contract ?? {};
  // Nothing comes before `main`, so a precondition of it is a claim about the globals.
  const context =
    requires.length > 0
      ? takeClauses(state.copy(), site, given, requires, state.context())
      : bindInvented(state.context(), given);
  state.note({ locals: context.locals });
  const own = [...(main ? contractDuties(main, context) : []), ...recoveryDuties(state)];
  setDuties(state, own, true);
  if (main) runBody(state, main, context);
  else state.checkCrash({ span: session.home, message: "before the first step" }, true);
}

function initialise(state: State, global: GlobalDecl): void {
  const { init, type, span } = global;
  if (global.ghost) {
    const { catalog } = state.session;
    const soFar = catalog.globals
      .slice(0, catalog.globals.indexOf(global) + 1)
      .map((earlier) => earlier.init);
    // Otherwise its value could be made to depend on itself.
    const isUnused = !dependenciesOf(catalog, [...soFar, ...catalog.algebras]).uses.has(global.id);
    const value = isUnused ? execute(state, init) : undefined;
    if (value && globalTerm(state.context(), global.id, value) === value) return;
    const message = `\`${global.name}\` is used before it has a value; declare it before the globals whose protocols speak of it`;
    throw new Refusal("global.order", message, global.nameSpan);
  }
  const term = globalTerm(state.context(), global.id);
  const settle = (cell: Term, cellType: Type, over?: ReturnType<typeof indexRange>): void => {
    for (const rule of state.session.catalog.rulesOn((trigger) => trigger.kind === "global")) {
      const types = new Map<string, Type>();
      if (
        !matchTypes(
          rule.params.map((param) => param.type),
          [cellType],
          rule.typeParams,
          types,
        )
      )
        continue;
      applyRule(state, {
        rule,
        types,
        args: [cell],
        over,
        site: { code: "global.failed", subject: "the premises of this global", span },
      });
    }
  };
  if (init.kind === "operation") {
    settle(executeOperation(state, init, term), type);
  } else if (init.kind === "newArray") {
    executeNewArray(state, init, term);
    const whole = { array: term, from: int(0), to: arrayLength(term) };
    for (const range of cellRanges(state.context(), type, whole, span)) {
      const over = indexRange(range.from, range.to);
      settle(elementCell(range.array, over.index, range.field), range.type, over);
    }
  }
}
