import type { FunctionDecl, Program } from "../../typed/program.js";
import type { EntailmentRule } from "../../typed/table.js";
import { UNIT } from "../../typed/types.js";

/** No declaration can have this id. */
export const DERIVATION = "derived rule";

/** The table with the rule as a lemma. The verifier never applies a derived rule, so none can prove itself. */
export function asLemma(
  program: Program,
  { name, span, typeParams, params, left, right }: EntailmentRule,
): Program {
  const result = { id: DERIVATION, name: "result", type: UNIT, ghost: true, span };
  const lemma: FunctionDecl = {
    kind: "lemma",
    id: DERIVATION,
    name,
    span,
    nameSpan: span,
    typeParams,
    params,
    contract: { given: [], requires: [left], ensures: [right], crash: [], result },
    decreases: [],
    body: { kind: "record", variant: 0, fields: [], type: UNIT, span },
    inline: false,
    cycle: [],
    entailment: false,
  };
  return { ...program, decls: [...program.decls, lemma] };
}
