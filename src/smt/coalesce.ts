import { TRUE, and, conjuncts, implies } from "./logic.js";
import { axiom, instantiate, openForSolver } from "./quantifiers.js";
import { triggersOf } from "./triggers.js";
import { INT, argument, isOp, variable, type Term } from "./term.js";

interface Group {
  /** Every premise in the group has these conjuncts. */
  guard: readonly Term[];
  triggers: Set<Term>;
  /** The conclusions under each premise. */
  parts: Map<Term, Term[]>;
}

function isOverOneInt(fact: Term): boolean {
  const { variables, triggers } = openForSolver(fact);
  return variables.length === 1 && variables[0]?.sort === INT && triggers.length === 0;
}

/**
 * The same facts, with the quantifiers that share a range and a trigger made one. The solver would instantiate
 * them together anyway, and this way it reads what they have in common once.
 */
export function coalesce(facts: readonly Term[]): readonly Term[] {
  const isForall = (fact: Term): boolean => isOp(fact, "forall");
  const mergeable = new Set(
    facts.filter(isForall).length < 2 ? [] : facts.filter(isForall).filter(isOverOneInt),
  );
  if (mergeable.size < 2) return facts;
  const index = variable("i", INT);
  const groups: Group[] = [];
  const rest = facts.filter((fact) => {
    if (!mergeable.has(fact)) return true;
    const body = instantiate(fact, [index]);
    const triggers = triggersOf({ variables: [index], body, triggers: [] }).flat();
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
