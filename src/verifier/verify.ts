import { resetTerms } from "../smt/term.js";
import type { Program } from "../typed/program.js";
import { proveDeclaration } from "./declarations.js";
import { Catalog } from "./program/catalog.js";
import { Refusal } from "./report/refusal.js";
import type { UnitOptions, UnitResult } from "./results.js";
import { Session } from "./session.js";

export { listUnits } from "./units.js";

const GAVE_UP = /^(solver\.unknown|limit\.)/;

/** Proves one declaration against the contracts of the others. */
export function verifyUnit(program: Program, unitId: string, options: UnitOptions): UnitResult {
  const catalog = Catalog.of(program);
  const decl = catalog.decl(unitId);
  resetTerms();
  const session = new Session(catalog, options, decl.nameSpan);
  try {
    proveDeclaration(session, decl);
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
  const { diagnostics, obligations, entries, probed } = session;
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  if (decl.kind === "fn" && decl.inline)
    for (const error of errors) error.help = [...(error.help ?? []), whyAlone(decl.name)];
  const status =
    errors.length === 0 ? "verified" : errors.every(({ code }) => GAVE_UP.test(code)) ? "unknown" : "failed";
  const used = { queries: session.prover.queries, rulesUsed: [...session.rulesUsed] };
  return { status, diagnostics, obligations, entries, ...used, ...(probed && { state: probed.state }) };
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
