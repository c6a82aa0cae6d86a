// All predicates are of one sort, and so are all protocols and all functions. This tells their types apart.
import { TRUE } from "../../smt/logic.js";
import { once, walk, type Term } from "../../smt/term.js";
import { bindTypes, partsOf, substituteType, type Type } from "../../typed/types.js";
import type { Context } from "./context.js";
import { functionBehind } from "./functions.js";
import { qualityHolds, referenceOf } from "./references.js";
import { sortOf, typeKey } from "./sorts.js";

/** Whether a value can be used at `type`. One about which nothing is known can be used at any. */
export function hasSignature({ session }: Context, value: Term, type: Type): boolean {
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

/**
 * Whether each predicate or protocol within a term has arguments of the qualities that its laws were proved for. That is
 * demanded where one is written, but only in the cases that reach it, and the search may take it from there.
 */
export function isLawful(term: Term): boolean {
  const [lawful, seen] = [once("lawful terms", () => new Set<Term>()), new Set<Term>()];
  let isBroken = false;
  const lacksQuality = (part: Term): boolean =>
    (referenceOf(part)?.decl.params ?? []).some(({ type }, i) => {
      const arg = part.args[i];
      return (
        arg && type.kind === "pred" && type.qualities.some((quality) => qualityHolds(arg, quality) !== TRUE)
      );
    });
  walk(term, (part) => !lawful.has(part) && !(isBroken ||= lacksQuality(part)), seen);
  if (!isBroken) for (const part of seen) lawful.add(part);
  return !isBroken;
}
