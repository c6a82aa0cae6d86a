import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Program } from "../typed/program.js";
import type { ProofState, Unit } from "../verifier/results.js";
import { explainInterruption, type Executor, type Limits } from "./executor.js";
import { startOf } from "./results.js";

export type StateResult =
  | { status: "verified"; state: ProofState; within: string }
  | { status: "invalid" | "failed" | "unknown" | "fault"; diagnostics: Diagnostic[] };

/** The proof state before the statement on a line of the root file. */
export async function stateAt(
  program: Program,
  line: number,
  executor: Executor,
  limits: Limits,
): Promise<StateResult> {
  const { listUnits } = await import("../verifier/units.js");
  const file = program.root;
  const covers = ({ span }: Pick<Unit, "span">): boolean =>
    span.file === file && span.line <= line && line <= span.endLine;
  const around = program.decls.filter(covers).map(({ id }) => id);
  const units = listUnits(program);
  // An inlined function, or a recovery with no precondition, is proved within the code that runs it.
  const callers = units.filter((unit) => !covers(unit) && unit.uses.some((id) => around.includes(id)));
  const isRun = program.decls.some(
    (decl) => covers(decl) && "inline" in decl && (decl.inline || decl.kind === "recover"),
  );

  for (const unit of [...units.filter(covers), ...(isRun ? callers : [])]) {
    const input = { unitId: unit.id, disabledRules: [], probe: { file, line } };
    const outcome = await executor.run("unit", program, input, limits);
    if (outcome.kind !== "done") return explainInterruption(outcome, `checking \`${unit.name}\``, unit.span);
    const { state, status, diagnostics } = outcome.value;
    if (state) return { status: "verified", state, within: state.afterCrash ? "recover" : unit.name };
    if (status !== "verified") return { status, diagnostics };
  }
  const message = `the proof reaches no statement on line ${line}`;
  const span = { ...startOf(file), line, endLine: line };
  return { status: "invalid", diagnostics: [{ severity: "error", code: "state.none", message, span }] };
}
