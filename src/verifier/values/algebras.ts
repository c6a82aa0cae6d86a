import type { Term } from "../../smt/term.js";
import type { AlgebraDecl } from "../../typed/program.js";
import { showType, type Type } from "../../typed/types.js";
import { Refusal } from "../program/refusal.js";
import { enter, type Context } from "./context.js";
import { evaluate } from "./evaluate.js";

export function algebraMember(
  context: Context,
  type: Type,
  member: keyof AlgebraDecl["members"],
  args: readonly Term[],
): Term {
  const algebra = context.session.catalog.algebras.find(
    (decl) => type.kind === "data" && decl.carrier === type.id,
  );
  if (!algebra || type.kind !== "data") {
    const message = `no algebra is declared for the type \`${showType(type)}\``;
    throw new Refusal("algebra.missing", message, context.blame.conjunct?.span);
  }
  const { params, body } = algebra.members[member];
  const inner = enter(context, { typeParams: algebra.typeParams, params }, type.args, args);
  return evaluate(body, { ...inner, conditions: undefined });
}
