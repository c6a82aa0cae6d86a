// The verifier's entry: it joins the kernel to the search, the executor and the messages, and gives a verdict.
import { resetTerms } from "../smt/term.js";
import type { Program } from "../typed/program.js";
import { proveDeclaration } from "./declarations.js";
import { crashPreparations } from "./exec/crash-points.js";
import { runSpec } from "./exec/function-values.js";
import { runRecovery } from "./exec/recovery.js";
import { headline, reportFailure } from "./explain/failure.js";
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
  resetTerms();
  const session = new Session(catalog, options, decl.nameSpan, ["fn", "main", "recover"].includes(decl.kind));
  const start = State.begin(session, {
    search,
    runSpec,
    runRecovery,
    crashPreparations,
    report: reportFailure,
    headline,
  });
  try {
    proveDeclaration(start, decl);
  } catch (error) {
    const refusal = error instanceof RangeError && /call stack/.test(error.message) ? tooDeep() : error;
    if (!(refusal instanceof Refusal)) throw error;
    const { code, message, span, about } = refusal;
    const place = span && !catalog.isInTable(span) ? span : session.place;
    session.report({
      severity: "error",
      code,
      message,
      span: place,
      ...(about.rule && { rule: about.rule }),
    });
  } finally {
    session.prover.close();
    resetTerms();
  }
  const { diagnostics, entries, probed } = session;
  const { obligations, hasFailed } = start.record;
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  if (decl.kind === "fn" && decl.inline)
    for (const error of errors) error.help = [...(error.help ?? []), whyAlone(decl.name)];
  const isProved = !hasFailed && errors.length === 0;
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
