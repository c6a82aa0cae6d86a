import type { Binder, Clauses, Name, Range, Syntax } from "../syntax/ast.js";
import type { Contract, Expr, Local } from "../typed/expr.js";
import type { Type } from "../typed/types.js";
import type { Context } from "./context.js";
import { assertion } from "./expressions.js";
import { isUnit } from "./inference.js";
import { declareBinders } from "./written-types.js";

type Owner = "fn" | "pure" | "lemma" | "entailment" | "main" | "recover" | "thread" | "spec";
type Specified = Range & { clauses: Clauses; name?: Name };

const QUADRUPLE = ["given", "requires", "ensures", "crash"];
const CLAUSES: Record<Owner, [what: string, allowed: string[]]> = {
  fn: ["a program function", [...QUADRUPLE, "atomically", "opens"]],
  thread: ["a thread", QUADRUPLE],
  spec: ["a `spec`", QUADRUPLE],
  pure: ["a pure function", ["requires", "ensures", "decreases"]],
  lemma: ["a lemma", ["given", "requires", "ensures", "decreases"]],
  entailment: ["an entailment", ["given", "decreases"]],
  main: ["`main`", ["ensures", "crash"]],
  recover: ["`recover`", ["requires", "ensures"]],
};

/** Brings the `given` variables into scope. `checkClauses` fills in the rest. */
export function declareContract(
  cx: Context,
  owner: Owner,
  syntax: Specified,
  params: Binder[],
  result: Type,
): Contract {
  const [what, allowed] = CLAUSES[owner];
  const { keywords, given } = syntax.clauses;
  for (const keyword of keywords.filter(({ text }) => !allowed.includes(text))) {
    const help = `it may have ${allowed.map((clause) => `\`${clause}\``).join(", ")}`;
    cx.error(keyword, "clause.misplaced", `${what} cannot have \`${keyword.text}\``, help);
  }
  const crash = owner === "recover" ? syntax.name : keywords.find(({ text }) => text === "crash");
  const { modalities, name } = cx.world.table;
  if (crash && !modalities.some((modality) => modality.name === "PC")) {
    cx.error(
      crash,
      "logic.unsupported",
      `the logic \`${name}\` has no crashes, so it has no \`${crash.text}\``,
    );
  }
  if (given.length > 0) cx.distinct([...params, ...given].map((binder) => binder.name));
  return {
    given: declareBinders(cx, given),
    requires: [],
    ensures: [],
    crash: [],
    result: resultLocal(cx, syntax.name ?? syntax, result),
  };
}

export function resultLocal(cx: Context, { start, end }: Range, type: Type): Local {
  return cx.local({ text: "result", start, end }, type, true);
}

export function checkClauses(cx: Context, syntax: Specified, contract: Contract): void {
  const { requires, ensures, crash } = syntax.clauses;
  contract.requires = requires.map((clause) => assertion(cx, clause));
  if (!contract.atomic) contract.ensures = ensures.map((clause) => checkPostcondition(cx, clause, contract));
  contract.crash = crash.map((clause) => assertion(cx, clause));
}

export function checkPostcondition(cx: Context, clause: Syntax, { result }: Contract): Expr {
  return cx.scoped(clause, () => {
    // With no value to name, a variable or global called `result` stays visible.
    const taken = cx.variable("result") !== undefined || cx.unit.values("result").length > 0;
    if (!taken || !isUnit(result.type)) cx.declare(result);
    return assertion(cx, clause);
  });
}
