// A loop with no invariant, run round by round until the solver shows that it has ended.
import type { Span } from "../../diagnostics/diagnostic.js";
import { not } from "../../smt/logic.js";
import { once, type Term } from "../../smt/term.js";
import type { ExprOf } from "../../typed/expr.js";
import type { Decl } from "../../typed/program.js";
import type { Exit } from "../kernel/notes.js";
import type { State } from "../kernel/state.js";
import type { Catalog } from "../program/catalog.js";
import { dependenciesOf } from "../program/dependencies.js";
import { eachExpr } from "../program/tree.js";
import { execute, unitValue } from "./execute.js";

const MOST_ROUNDS = 64;
/** In one proof, where a recovery's loops are run again from each crash. */
const MOST_ROUNDS_IN_ALL = 2048;

/** Ends a proof by unrolling, which is then done the usual way. */
export class Unbounded extends Error {
  constructor(span: Span, bound: string) {
    super(`the loop on line ${span.line} may go on for more than ${bound}, so it needs an \`invariant\``);
  }
}

const unrolling = (): { roundsLeft?: number } => once("unrolling", () => ({}));

/** For the rest of this proof, loops with no invariant are unrolled. */
export function startUnrolling(): void {
  unrolling().roundsLeft = MOST_ROUNDS_IN_ALL;
}

export const isUnrolled = ({ invariants }: ExprOf<"while" | "for">): boolean =>
  invariants.length === 0 && unrolling().roundsLeft !== undefined;

/** Whether a closed program's `main` or `recover` has one thread, and reaches such a loop. */
export function canUnroll(catalog: Catalog, decl: Decl): boolean {
  if (decl.kind !== "main" && decl.kind !== "recover") return false;
  const roots = [decl, ...(catalog.recover ? [catalog.recover] : [])];
  const kinds = new Set<string>();
  eachExpr([...roots, ...[...dependenciesOf(catalog, roots).uses].map((id) => catalog.decl(id))], (expr) => {
    kinds.add(
      (expr.kind === "while" || expr.kind === "for") && expr.invariants.length === 0
        ? "bare loop"
        : expr.kind,
    );
  });
  return kinds.has("bare loop") && !kinds.has("par") && !kinds.has("fork");
}

/** `test` and `step` are told the number of the round. */
export function unroll(
  state: State,
  { body, span }: ExprOf<"while" | "for">,
  test: (round: number) => Term,
  step?: (round: number) => void,
): undefined {
  state.session.useBuiltin("HT-WHILE", span);
  state.takeSteps(Infinity, span);
  const { path } = state.store;
  const { returns } = state.notes.frame;
  const [returned, budget, exits] = [returns.length, unrolling(), [] as Exit[]];
  const isShown = (formula: Term, subject: string): boolean =>
    state.store.proves(formula) &&
    state.prove({ code: "invariant.missing", subject, span, rule: "HT-WHILE" }, [{ formula, blame: {} }]);
  for (let round = 0; !state.isDead; round++) {
    const goesOn = test(round);
    if (isShown(not(goesOn), "that this loop has ended")) break;
    budget.roundsLeft = (budget.roundsLeft ?? 0) - 1;
    if (round >= MOST_ROUNDS || budget.roundsLeft < 0) {
      const bound =
        round >= MOST_ROUNDS ? `${MOST_ROUNDS} rounds` : `${MOST_ROUNDS_IN_ALL} rounds of all loops together`;
      throw new Unbounded(span, bound);
    }
    if (!isShown(goesOn, "that this loop goes on")) {
      const ended = state.copy();
      ended.restrict(not(goesOn));
      exits.push({ state: ended, value: unitValue(state) });
      state.restrict(goesOn);
    }
    const continues: Exit[] = [];
    state.within({ breaks: exits, continues }, () => execute(state, body));
    state.rejoin(unitValue(state), continues);
    step?.(round);
  }
  state.rejoin(unitValue(state), exits, returns.length > returned ? undefined : path);
  return undefined;
}
