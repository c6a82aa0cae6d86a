// The verifier's entry: it joins the kernel to the search, the executor and the messages, and gives a verdict.
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { resetTerms } from "../smt/term.js";
import type { Decl, Program } from "../typed/program.js";
import { proveDeclaration } from "./declarations.js";
import { crashPreparations } from "./exec/crash-points.js";
import { runSpec } from "./exec/function-values.js";
import { runRecovery } from "./exec/recovery.js";
import { Unbounded, canUnroll, startUnrolling } from "./exec/unrolling.js";
import { explainEffort } from "./explain/effort.js";
import { headline, reportFailure } from "./explain/failure.js";
import { isCause } from "./explain/sharing.js";
import type { Search } from "./kernel/partners.js";
import { State } from "./kernel/state.js";
import { Catalog } from "./program/catalog.js";
import { Refusal } from "./program/refusal.js";
import type { UnitOptions, UnitResult } from "./results.js";
import { SEARCH } from "./search/search.js";
import { Session } from "./session.js";

export { listUnits } from "./units.js";

const GAVE_UP = /^(solver\.unknown|limit\.)/;

/** Proves one declaration against the contracts of the others. */
export function verifyUnit(
  program: Program,
  unitId: string,
  options: UnitOptions,
  search: Search = SEARCH,
): UnitResult {
  const catalog = Catalog.of(program);
  const decl = catalog.decl(unitId);
  const run = (way?: Way): UnitResult => prove(catalog, decl, options, search, way);
  if (!canUnroll(catalog, decl) || options.profileSeconds) return run();
  // A loop that leaves all alone needs no unrolling, however long it runs; and that is the quicker proof.
  const usual = run({ stopsAtFailure: true });
  if (usual.status === "verified") return usual;
  try {
    return run({ unrolls: true });
  } catch (error) {
    if (!(error instanceof Unbounded)) throw error;
    const result = run();
    const first = result.diagnostics.find(({ severity }) => severity === "error");
    if (first) first.help = [...(first.help ?? []), error.message];
    return result;
  }
}

interface Way {
  unrolls?: boolean;
  stopsAtFailure?: boolean;
}

/** Ends a proof that has failed already. */
class Stop extends Error {}

function prove(
  catalog: Catalog,
  decl: Decl,
  options: UnitOptions,
  search: Search,
  { unrolls, stopsAtFailure }: Way = {},
): UnitResult {
  resetTerms();
  if (unrolls) startUnrolling();
  const session = new Session(catalog, options, decl);
  const start = State.begin(session, {
    search,
    runSpec,
    runRecovery,
    crashPreparations,
    report(failure): void {
      if (!stopsAtFailure) reportFailure(failure);
      // A recovery that writes is proved anew with a precondition, so it need not be run from every other crash.
      if (stopsAtFailure || options.profileSeconds || (unrolls && failure.site.code === "recover.writes"))
        throw new Stop();
    },
    headline,
  });
  try {
    proveDeclaration(start, decl);
  } catch (error) {
    if (!(error instanceof Stop)) reportRefusal(session, error);
  } finally {
    session.prover.close();
  }
  const shown = session.diagnostics.flatMap((diagnostic, i) =>
    isCause(diagnostic, i) ? [{ diagnostic, entry: session.entries[i] }] : [],
  );
  resetTerms();
  const diagnostics = shown.map(({ diagnostic }) => diagnostic);
  const entries = Object.fromEntries(shown.flatMap(({ entry }, i) => (entry ? [[i, entry]] : [])));
  const { probed } = session;
  const { obligations, hasFailed } = start.record;
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  if (decl.kind === "fn" && decl.inline)
    for (const error of errors) error.help = [...(error.help ?? []), whyAlone(decl.name)];
  const isProved = !hasFailed && session.diagnostics.every(({ severity }) => severity !== "error");
  const status = isProved
    ? "verified"
    : errors.every(({ code }) => GAVE_UP.test(code))
      ? "unknown"
      : "failed";
  const used = { queries: session.prover.queries, rulesUsed: [...session.rulesUsed] };
  return {
    status,
    diagnostics,
    obligations: [...obligations],
    entries,
    ...used,
    ...(probed && { state: probed.state }),
  };
}

function reportRefusal(session: Session, error: unknown): void {
  const refusal = error instanceof RangeError && /call stack/.test(error.message) ? tooDeep() : error;
  if (!(refusal instanceof Refusal)) throw error;
  const { code, message, span, about } = refusal;
  const place = span && !session.catalog.isInTable(span) ? span : session.place;
  const diagnostic: Diagnostic = {
    severity: "error",
    code,
    message,
    span: place,
    ...(about.rule && { rule: about.rule }),
  };
  if (code === "limit.time") explainEffort(session, diagnostic);
  session.report(diagnostic);
}

function whyAlone(name: string): string {
  return name === "main" || name === "recover"
    ? `this is an ordinary function, which nothing calls; write \`${name} { ... }\`, with no \`fn\``
    : `nothing calls \`${name}\` and it has no contract, so it is checked on its own, owning nothing`;
}

function tooDeep(): Refusal {
  return new Refusal(
    "limit.depth",
    "this proof is too deep; split the function, or give a callee a contract",
    undefined,
  );
}
