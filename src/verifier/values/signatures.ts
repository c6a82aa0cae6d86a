// All predicates are of one sort, and so are all protocols and all functions. This tells their types apart.
import { alternatives } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import { bindTypes, partsOf, substituteType, type Type } from "../../typed/types.js";
import type { Context } from "./context.js";
import { functionBehind } from "./functions.js";
import { referenceOf } from "./references.js";
import { sortOf, typeKey } from "./sorts.js";

/** Whether a value can be used at `type`. One about which nothing is known can be used at any. */
export function hasSignature(context: Context, value: Term, type: Type): boolean {
  return (
    value.sort.kind !== "opaque" || [...alternatives(value).keys()].every((leaf) => fits(context, leaf, type))
  );
}

function fits({ session }: Context, value: Term, type: Type): boolean {
  const known = functionBehind(value);
  if (known) return known.type === typeKey([type]);
  const reference = referenceOf(value);
  if (!reference) return true;
  const { decl, typeArgs } = reference;
  const own =
    decl.kind === "pred"
      ? decl.params.slice(value.args.length).map((param) => param.type)
      : [decl.state, decl.value];
  const bindings = bindTypes(decl.typeParams, typeArgs);
  const sorts = partsOf(type).map((part) => sortOf(session.catalog, part));
  return (
    own.length === sorts.length &&
    own.every((part, i) => sortOf(session.catalog, substituteType(part, bindings)) === sorts[i])
  );
}
