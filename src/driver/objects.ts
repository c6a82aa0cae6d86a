// What `verify` says of each object: whether it is proved, and if its proof fails, whether its code is wrong.
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { MODELS } from "../explorer/memory/models.js";
import { CRITERIA, hasInvariant, type Criterion, type ObjectDecl } from "../typed/object.js";
import type { Program } from "../typed/program.js";
import type { Executor } from "./executor.js";
import type { ObjectReport } from "./results.js";

const SEARCH_SECONDS = 5;
const LAST_RESORT_SECONDS = 20;

function criterionOf({ table }: Program, { entries }: ObjectDecl): Criterion {
  const word = (key: string): string | undefined => {
    const value = entries.find((entry) => entry.key === key)?.value;
    return value?.kind === "name" ? value.name : undefined;
  };
  const crashes = MODELS.get(word("model") ?? table.model)?.crashes;
  return CRITERIA.find((each) => each === word("criterion")) ?? (crashes ? "durable" : "linearizable");
}

/** An object rests on every declaration but `main` and `recover`, which its clients do not run. */
export function reportObjects(program: Program, isProved: boolean): ObjectReport[] {
  return (program.objects ?? []).map((object) => ({
    name: object.name,
    criterion: criterionOf(program, object),
    attempted: hasInvariant(object),
    proved: isProved && hasInvariant(object),
  }));
}

export interface BoundedCheck {
  outcome: NonNullable<ObjectReport["bounded"]>;
  /** The history that is wrong, or the run in which a call fails. */
  diagnostics: Diagnostic[];
}

/** Runs the bounded check on the object that has an invariant, and on nothing else. */
export async function checkWithinBounds(
  program: Program,
  executor: Executor,
  signal?: AbortSignal,
): Promise<BoundedCheck> {
  const alone = {
    ...program,
    decls: program.decls.filter(({ kind }) => kind !== "main" && kind !== "recover"),
    objects: program.objects?.filter(hasInvariant),
  };
  const options = { maxSeconds: SEARCH_SECONDS, outcomes: false };
  const run = await executor.run("explore", alone, options, { timeout: LAST_RESORT_SECONDS, signal });
  if (run.kind !== "done" || (run.value.status !== "safe" && run.value.status !== "unsafe"))
    return { outcome: "unknown", diagnostics: [] };
  const errors = run.value.diagnostics.filter(({ severity }) => severity === "error");
  return { outcome: run.value.status, diagnostics: errors.map((error) => ({ ...error, blame: "program" })) };
}
