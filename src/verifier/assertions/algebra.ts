// Resources whose argument is an element of an algebra, so that those with one key add up to a single one.
import { ite } from "../../smt/logic.js";
import { argument, type Term } from "../../smt/term.js";
import { algebraMember } from "../values/algebras.js";
import { enter, typeIn, type Context } from "../values/context.js";
import type { Chunk, Kind } from "./chunk.js";
import type { Overlap } from "./indexing.js";

/** Within a range the elements are kept apart, and are taken exactly as they are. */
export const isComposed = ({ kind, index }: Chunk): boolean => !index && kind.roles.includes("composed");

export interface Algebra {
  /** Which argument is the element. */
  position: number;
  valid: (a: Term) => Term;
  compose: (a: Term, b: Term) => Term;
  without: (a: Term, b: Term) => Term;
  total: (parts: readonly Overlap[]) => Term;
}

/** The operations of the algebra whose elements a composed resource holds. */
export function algebraOf(outer: Context, kind: Kind): Algebra {
  const param = kind.resource?.params.find(({ role }) => role === "composed");
  if (!kind.resource || !param) throw new Error(`${kind.name} is not composed`);
  const context = enter(outer, kind.resource, kind.typeArgs, []);
  const type = typeIn(context, param.type);
  const position = kind.roles.indexOf("composed");
  const compose = (a: Term, b: Term): Term => algebraMember(context, type, "compose", [a, b]);
  const unit = algebraMember(context, type, "unit", []);
  return {
    position,
    compose,
    valid: (a) => algebraMember(context, type, "valid", [a]),
    without: (a, b) => algebraMember(context, type, "without", [a, b]),
    total: (parts) => {
      const elements = parts.map(({ other, same }) => ite(same, argument(other, position), unit));
      return elements.length > 0 ? elements.reduce(compose) : unit;
    },
  };
}
