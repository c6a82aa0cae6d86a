import { and, implies } from "../../smt/logic.js";
import { axiom } from "../../smt/quantifiers.js";
import { BOOL, argument, makeFn, node, once, variable, type Fn, type Term } from "../../smt/term.js";
import type { Expr, ExprOf, ProtocolMember } from "../../typed/expr.js";
import { bind, enter, type Context } from "./context.js";
import { combine } from "./evaluate.js";
import { referenceOf } from "./references.js";

/** The definition of a member, if the protocol is a known one. */
export function protocolMember(
  protocol: Term,
  member: ProtocolMember,
  args: readonly Term[],
  context: Context,
): { body: Expr; context: Context } | undefined {
  const reference = referenceOf(protocol);
  if (reference?.decl.kind !== "protocol") return undefined;
  const { params, body } = reference.decl.members[member];
  const inner = enter(context, reference.decl, reference.typeArgs, protocol.args);
  return { body, context: bind(inner, params, args) };
}

/** The order or the state change of a protocol that is a parameter, or a witness still to be found. */
export function abstractProtocolMember(
  expr: ExprOf<"member">,
  protocol: Term,
  args: readonly Term[],
  context: Context,
): Term {
  const state = argument({ args }, 0).sort;
  if (protocol.hasHoles) {
    const simplify = (found: readonly Term[]): Term =>
      combine(expr, found, { ...context, conditions: undefined });
    const sort = expr.member === "order" ? BOOL : state;
    return node(
      makeFn(
        "declared",
        expr.member,
        [protocol, ...args].map((term) => term.sort),
        sort,
        { simplify },
      ),
      [protocol, ...args],
    );
  }
  const { order, crash } = once(["members", state.name], (): { order: Fn; crash: Fn } => {
    const fns = {
      order: makeFn("declared", "order", [protocol.sort, state, state], BOOL),
      crash: makeFn("declared", "crash", [protocol.sort, state], state),
    };
    // Every protocol that a program declares is proved to obey these.
    fns.order.axioms = (): Term[] => {
      const p = variable("p", protocol.sort);
      const [a, b, c] = [variable("a", state), variable("b", state), variable("c", state)];
      const le = (x: Term, y: Term): Term => node(fns.order, [p, x, y]);
      const [crashA, crashB] = [node(fns.crash, [p, a]), node(fns.crash, [p, b])];
      return [
        axiom([p, a], le(a, a), le(a, a)),
        axiom([p, a, b, c], implies(and(le(a, b), le(b, c)), le(a, c)), le(a, b), le(b, c)),
        axiom([p, a, b], implies(le(a, b), le(crashA, crashB)), crashA, crashB),
      ];
    };
    return fns;
  });
  return node(expr.member === "order" ? order : crash, [protocol, ...args]);
}
