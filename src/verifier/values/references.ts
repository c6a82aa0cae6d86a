import { FALSE, TRUE, alternatives, or } from "../../smt/logic.js";
import { BOOL, argument, makeFn, node, once, type Fn, type Sort, type Term } from "../../smt/term.js";
import type { PredDecl, ProtocolDecl } from "../../typed/program.js";
import type { Quality, Type } from "../../typed/types.js";
import { typeKey } from "./sorts.js";

// Predicates and protocols as values. Each is a symbol applied to its arguments.

export interface Reference {
  decl: PredDecl | ProtocolDecl;
  typeArgs: Type[];
}

const references = (): Map<Fn, Reference> => once("references", () => new Map<Fn, Reference>());
const promised = (): Map<Fn, readonly Quality[]> =>
  once("qualities", () => new Map<Fn, readonly Quality[]>());

export function makeReference(reference: Reference, args: readonly Term[], sort: Sort): Term {
  const { decl, typeArgs } = reference;
  const fn = once(["reference", decl.id, typeKey(typeArgs), args.length], () => {
    const params = args.map((arg) => arg.sort);
    const made = makeFn("declared", decl.name, params, sort, { family: decl.id });
    references().set(made, reference);
    return made;
  });
  return node(fn, args);
}

export const referenceOf = (term: Term): Reference | undefined => references().get(term.fn);

export function recordQualities(term: Term, qualities: readonly Quality[]): void {
  promised().set(term.fn, qualities);
}

export function hasQuality(qualities: readonly Quality[], quality: Quality): boolean {
  return qualities.includes(quality) || (quality === "stable" && qualities.includes("durable"));
}

const ALL_QUALITIES: Quality[] = ["knowledge", "objective", "stable", "durable"];

export function qualitiesOf(term: Term): readonly Quality[] {
  const decl = referenceOf(term)?.decl;
  if (decl?.kind !== "pred") return promised().get(term.fn) ?? [];
  const isPlainFact = decl.body.type.kind === "bool" && !decl.span.file.endsWith(".rules");
  return isPlainFact ? ALL_QUALITIES : decl.qualities;
}

/** Whether a predicate value has a quality. While it has holes the answer waits for them. */
export function qualityHolds(term: Term, quality: Quality): Term {
  if (!term.hasHoles) {
    const cases = [...alternatives(term)];
    if (cases.every(([leaf]) => hasQuality(qualitiesOf(leaf), quality))) return TRUE;
    return or(...cases.map(([leaf, when]) => (hasQuality(qualitiesOf(leaf), quality) ? when : FALSE)));
  }
  const simplify = (args: readonly Term[]): Term => qualityHolds(argument({ args }, 0), quality);
  return node(
    once(["is", quality], () => makeFn("declared", quality, [term.sort], BOOL, { simplify })),
    [term],
  );
}
