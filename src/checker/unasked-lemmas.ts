// A lemma written with `|-` applies unasked, even halfway through a rule, while a write still owes its assertion.
import type { Expr } from "../typed/expr.js";
import type { Decl } from "../typed/program.js";
import type { Table } from "../typed/table.js";
import { someExpr, walk } from "../typed/walk.js";
import { reachable } from "./graph.js";
import type { Unit } from "./world.js";

/** The ghost operations that give what a protocol's write holds. */
function emptiersOfProtocols({ rules }: Table): string[] {
  const isHeld = (expr: Expr): boolean => expr.kind === "member" && ["kept", "handed"].includes(expr.member);
  return rules.flatMap((rule) =>
    rule.kind === "steps" &&
    rule.trigger.kind === "ghost" &&
    rule.steps.some((step) => step.kind === "ensures" && someExpr(step.assertion, isHeld))
      ? [rule.trigger.name]
      : [],
  );
}

/** One that emptied a protocol there would get the very assertion that is owed. */
export function checkUnaskedLemma(unit: Unit, lemma: Decl, targets: (decl: Decl) => Decl[]): void {
  const barred = emptiersOfProtocols(unit.world.table);
  if (barred.length === 0) return;
  const used = new Set<string>();
  walk([...reachable([lemma], (decl) => targets(decl).filter(({ kind }) => kind === "lemma"))], (expr) => {
    if (expr.kind === "ghostOperation" && barred.includes(expr.name)) used.add(expr.name);
  });
  for (const name of used) {
    const message = `a lemma written with \`|-\` applies unasked, so neither it nor one that it calls can use \`${name}\``;
    unit.error(
      lemma.nameSpan,
      "lemma.unasked",
      message,
      "write it with `requires` and `ensures`, and call it",
    );
  }
}
