// A recovery with no precondition, which is run from what each crash leaves.
import type { Label, Span } from "../../diagnostics/diagnostic.js";
import { isVariant, select } from "../../smt/datatypes.js";
import { equal } from "../../smt/equality.js";
import { FALSE, TRUE, and, implies, or } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import type { FunctionDecl } from "../../typed/program.js";
import { State } from "../kernel/state.js";
import { bindInvented, type Condition } from "../values/context.js";
import { arrayId, locationSort } from "../values/locations.js";
import { contractDuties, runBody, setDuties } from "./bodies.js";

/** Runs a recovery that has no precondition from what one crash of `main` has left. */
export function runRecovery(state: State, recover: FunctionDecl, point: Label): void {
  const context = bindInvented(state.context(), recover.contract.given);
  state.note({ locals: context.locals });
  setDuties(state, contractDuties(recover, context), true, {
    allocated: [],
    crash: { point, heap: state.store.heap },
  });
  const { decls } = state.session.catalog.program;
  const changing = decls.find((decl) => decl.kind === "algebra" && decl.crash);
  if (changing && recover.contract.ensures.length + recover.contract.crash.length > 0) {
    const reason = `this recovery has clauses, and each crash changes the ghost state of \`${changing.name}\``;
    demandOneCrashIsEnough(state, recover.nameSpan, reason, [{ formula: FALSE, blame: {} }]);
  }
  runBody(state, recover, context);
}

/**
 * Such a recovery is checked against one crash only. That covers its own crashes too as long as it
 * leaves the surviving cells as they were.
 */
export function demandOwnAllocation(
  state: State,
  cells: readonly (Term | undefined)[],
  span: Span,
  guards: readonly Term[] = [],
): void {
  const { allocated } = state.notes.frame;
  if (!allocated) return;
  const isOwn = (cell: Term): Term =>
    or(
      ...allocated.map((made) =>
        made.sort === locationSort()
          ? equal(cell, made)
          : and(isVariant(cell, 1), equal(select(cell, 1, 0), arrayId(made))),
      ),
    );
  const claims = cells.map((cell, i) => ({
    formula: implies(guards[i] ?? TRUE, cell ? isOwn(cell) : FALSE),
    blame: {},
  }));
  demandOneCrashIsEnough(state, span, "this recovery writes to a cell that it did not allocate", claims);
}

function demandOneCrashIsEnough(
  state: State,
  span: Span,
  reason: string,
  claims: readonly Condition[],
): void {
  const site = {
    code: "recover.writes",
    subject: "that the recovery writes only to its own cells",
    message: `${reason}, so it needs a precondition: \`recover requires R\``,
    span,
    rule: "HTR-IDEMPOTENCE",
    help: ["a crash can strike during recovery too; `R` says what every crash leaves, those included"],
  };
  state.prove(site, claims);
}
