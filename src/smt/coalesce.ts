import { TRUE, and, conjuncts, implies } from "./logic.js";
import { axiom, triggersOf } from "./quantifiers.js";
import { INT, argument, isOp, substitute, variable, type Term } from "./term.js";

interface Group {
  /** Every premise in the group has these conjuncts. */
  guard: readonly Term[];
  triggers: Set<Term>;
  /** The conclusions under each premise. */
  parts: Map<Term, Term[]>;
}

const isOverOneInt = (fact: Term): boolean =>
  isOp(fact, "forall") && fact.args.length === 2 && argument(fact, 1).sort === INT;

/**
 * The same facts, with the quantifiers that share a range and a trigger made one. The solver would instantiate
 * them together anyway, and this way it reads what they have in common once.
 */
export function coalesce(facts: readonly Term[]): readonly Term[] {
  if (facts.filter(isOverOneInt).length < 2) return facts;
  const index = variable("i", INT);
  const groups: Group[] = [];
  const rest = facts.filter((fact) => {
    if (!isOverOneInt(fact)) return true;
    const body = substitute(argument(fact, 0), argument(fact, 1), index);
    const triggers = triggersOf(axiom([index], body)).flat();
    if (triggers.length === 0) return true;
    const [premise, conclusion] = isOp(body, "=>") ? [argument(body, 0), argument(body, 1)] : [TRUE, body];
    const guard = conjuncts(premise);
    const fits = (one: Group): boolean =>
      triggers.some((trigger) => one.triggers.has(trigger)) &&
      one.guard.every((part) => guard.includes(part));
    let group = groups.findLast(fits);
    if (!group) groups.push((group = { guard, triggers: new Set(), parts: new Map() }));
    for (const trigger of triggers) group.triggers.add(trigger);
    group.parts.set(premise, [...(group.parts.get(premise) ?? []), conclusion]);
    return false;
  });
  const bodyOf = ({ parts }: Group): Term =>
    and(...[...parts].map(([premise, conclusions]) => implies(premise, and(...conclusions))));
  return [...rest, ...groups.map((group) => axiom([index], bodyOf(group)))];
}
