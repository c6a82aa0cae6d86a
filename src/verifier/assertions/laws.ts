// The entailments that apply unasked, and the ways in which one fits the chunks in hand.
import { allEqual } from "../../smt/equality.js";
import { FALSE, and } from "../../smt/logic.js";
import { BOOL, argument, type Term } from "../../smt/term.js";
import type { Expr, ExprOf, Local } from "../../typed/expr.js";
import { substituteType, type Type } from "../../typed/types.js";
import type { Catalog } from "../program/catalog.js";
import { starParts } from "../program/tree.js";
import { sharedViews } from "../program/view-use.js";
import type { Session } from "../session.js";
import { baseContext, bind, localTerm, type Context } from "../values/context.js";
import { evaluateAll } from "../values/evaluate.js";
import { qualityHolds } from "../values/references.js";
import { isCountable, matchTypes, typeKey } from "../values/sorts.js";
import { emptyViews, joinViews, viewOf } from "../values/views.js";
import { argumentsWithShare, type Chunk } from "./chunk.js";

type Atom = ExprOf<"resource" | "pred">;

/** An entailment, of the table or a lemma, that the verifier applies unasked. */
export interface Law {
  /** By its conclusion: a fact to learn, what a crash leaves, or a resource to make when it is wanted. */
  use: "fact" | "crash" | "conversion";
  /** Its name in the table. */
  rule?: string;
  /** The lemma that it is. */
  lemma?: string;
  file: string;
  typeParams: string[];
  params: Local[];
  atoms: Atom[];
  conditions: Expr[];
  /** Its premises are these atoms and conditions, and nothing else. */
  isPlain: boolean;
  left: Expr;
  right: Expr;
  afterCrash: boolean;
  outermost: boolean;
}

function useOf(catalog: Catalog, right: Expr): Law["use"] | undefined {
  if (right.type.kind === "bool" || starParts(right).every((part) => part.type.kind === "bool"))
    return "fact";
  if (right.kind === "modal" && catalog.modality(right.name).crash) return "crash";
  return right.kind === "resource" || right.kind === "pred" ? "conversion" : undefined;
}

function lawsOf(catalog: Catalog): Law[] {
  return catalog.remember("laws", () => {
    const make = (
      left: Expr,
      right: Expr,
      rest: Omit<Law, "use" | "atoms" | "conditions" | "isPlain" | "left" | "right">,
    ): Law[] => {
      const conditions = starParts(left).filter((part) => part.type.kind === "bool");
      const atoms = starParts(left).filter(
        (part): part is Atom =>
          part.type.kind !== "bool" && (part.kind === "resource" || part.kind === "pred"),
      );
      const use = useOf(catalog, right);
      const isPlain = atoms.length > 0 && atoms.length + conditions.length === starParts(left).length;
      // A table makes resources, and a lemma predicates.
      if (!use || (use === "conversion" && (right.kind === "pred") !== (rest.lemma !== undefined))) return [];
      return [{ ...rest, use, atoms, conditions, isPlain, left, right }];
    };
    const rules = catalog.table.rules.flatMap((rule) => {
      if (rule.kind !== "entailment" || rule.derived) return [];
      const { name, typeParams, params, afterCrash, outermost, span } = rule;
      return make(rule.left, rule.right, {
        rule: name,
        file: span.file,
        typeParams,
        params,
        afterCrash,
        outermost,
      });
    });
    const lemmas = catalog.program.decls.flatMap((decl) => {
      const [left, right] =
        decl.kind === "lemma" && decl.entailment ? [decl.contract.requires[0], decl.contract.ensures[0]] : [];
      if (decl.kind !== "lemma" || !left || !right) return [];
      const { id, typeParams, span } = decl;
      const params = [...decl.params, ...decl.contract.given];
      return make(left, right, {
        lemma: id,
        file: span.file,
        typeParams,
        params,
        afterCrash: false,
        outermost: false,
      });
    });
    return [...lemmas, ...rules];
  });
}

/** The laws that fire as soon as their premises are in hand. A lemma does so only in the files that import its own. */
export function lawsFor({ catalog, home }: Session, use: "fact" | "crash"): Law[] {
  return catalog.remember(["laws", use, home.file], () => {
    const imported = catalog.importsOf(home.file);
    return lawsOf(catalog).filter(
      (law) => law.use === use && law.isPlain && (!law.lemma || imported.has(law.file)),
    );
  });
}

/** The laws that the search may propose. Code may use the lemmas of its own file too, since no lemma rests on its proof. */
export function lawsToPropose({ catalog, home, isCode }: Session, use: "conversion" | "crash"): Law[] {
  return catalog.remember(["proposed laws", use, home.file, isCode], () => {
    const files = catalog.importsOf(home.file);
    if (isCode) files.add(home.file);
    return lawsOf(catalog).filter(
      (law) => law.use === use && (law.lemma ? files.has(law.file) : use === "conversion"),
    );
  });
}

export interface Instance {
  /** Guarded by all that makes the law apply, at the views of the chunks together. */
  context: Context;
  chunks: Chunk[];
}

export function isAbout(atom: Atom, { kind }: Chunk): boolean {
  return atom.kind === "resource" ? kind.resource?.name === atom.name : kind.pred?.id === atom.id;
}

interface Place {
  session: Session;
  heap: readonly Chunk[];
  epoch: number;
}

/** Gives values for the parameters that no premise has as an argument of its own. */
type Solve = (
  context: Context,
  unknowns: Local[],
  patterns: Expr[],
  terms: Term[],
) => readonly Term[] | undefined;

/** Each way to apply a law to `chunk` and others from `heap`. With `first`, `chunk` is its first premise. */
export function instancesOf(law: Law, chunk: Chunk, at: Place, first: boolean, solve: Solve): Instance[] {
  // A lemma may make a ghost name, and there are not enough of those for every set of names.
  if (law.lemma && law.use === "crash" && chunk.index && !isCountable(chunk.index.sort)) return [];
  return law.atoms.flatMap((atom, position) => {
    if (!isAbout(atom, chunk) || (first && position > 0) || (chunk.index && law.atoms.length > 1)) return [];
    let rows: Chunk[][] = [[]];
    for (const [i, other] of law.atoms.entries()) {
      const choices =
        i === position
          ? [chunk]
          : at.heap.filter((held) => held !== chunk && !held.index && isAbout(other, held));
      rows = rows.flatMap((row) =>
        choices.filter((choice) => !row.includes(choice)).map((choice) => [...row, choice]),
      );
    }
    return rows.flatMap((row) => instantiate(law, row, at, solve) ?? []);
  });
}

function instantiate(
  law: Law,
  chunks: Chunk[],
  { session, epoch }: Place,
  solve: Solve,
): Instance | undefined {
  const types = new Map<string, Type>();
  const typed = law.atoms.every((atom, i) =>
    matchTypes(atom.typeArgs, chunks[i]?.kind.typeArgs ?? [], law.typeParams, types),
  );
  if (!typed || types.size < law.typeParams.length) return undefined;
  // `cell<T>` matches a `ref<T>`, but within another type the two are different sorts.
  const held = chunks.flatMap(({ kind }) => kind.typeArgs);
  const differs = (type: Type, i: number): boolean =>
    type.kind !== "param" && typeKey([substituteType(type, types)]) !== typeKey(held.slice(i, i + 1));
  if (law.atoms.flatMap((atom) => atom.typeArgs).some(differs)) return undefined;
  const views = new Map(emptyViews(session.catalog));
  for (const [name, view] of chunks.flatMap((chunk) => [...chunk.views]))
    views.set(name, joinViews(viewOf(views, name), view));
  const base = { ...baseContext(session, views, epoch), types, index: chunks[0]?.index };
  const patterns = law.atoms.flatMap((atom) => atom.args);
  const actual = chunks.flatMap(argumentsWithShare);
  const positionOf = ({ id }: Local): number =>
    patterns.findIndex((one) => one.kind === "local" && one.id === id);
  const [plain, unknowns] = [
    law.params.filter((p) => positionOf(p) >= 0),
    law.params.filter((p) => positionOf(p) < 0),
  ];
  const known = bind(
    base,
    plain,
    plain.map((param) => argument({ args: actual }, positionOf(param))),
  );
  const solved = unknowns.length > 0 ? solve(known, unknowns, patterns, actual) : [];
  if (!solved) return undefined;
  const context = bind(known, unknowns, solved);
  const qualities = law.params.flatMap(({ id, type }) =>
    type.kind === "pred"
      ? type.qualities.map((quality) => qualityHolds(localTerm(context, id), quality))
      : [],
  );
  const fits = allEqual(evaluateAll(patterns, context), actual);
  // A lemma was proved of a running thread, for which what the shared views promise has come true.
  const promised = law.lemma ? sharedViews(session.catalog).map((name) => viewOf(views, name)) : [];
  const guard = and(
    ...chunks.map((chunk) => chunk.guard),
    ...promised.filter(({ sort }) => sort === BOOL),
    fits,
    ...qualities,
    ...evaluateAll(law.conditions, context),
  );
  return guard === FALSE ? undefined : { context: { ...context, guard }, chunks };
}

export const admitted = (session: Session, law: Law): boolean =>
  law.rule === undefined || session.admits(law.rule);

/** The conversion at `position` among them, if it may be used to make `wanted`, and the context of its parameters. */
export function conversionOf(
  session: Session,
  position: number,
  wanted: Chunk,
  outer: Context,
): { law: Law; context: Context } | undefined {
  const law = lawsToPropose(session, "conversion")[position];
  const right = law?.right.kind === "resource" || law?.right.kind === "pred" ? law.right : undefined;
  const types = new Map<string, Type>();
  if (!law || !right || !isAbout(right, wanted)) return undefined;
  if (!matchTypes(right.typeArgs, wanted.kind.typeArgs, law.typeParams, types)) return undefined;
  // A lemma was proved for one use, by a running thread, for which what the shared views promise has come true.
  const isShifted = sharedViews(session.catalog).some(
    (name) => viewOf(outer.views, name) !== viewOf(emptyViews(session.catalog), name),
  );
  if (law.lemma && (outer.index || isShifted || types.size < law.typeParams.length)) return undefined;
  // While a quality is proved by induction, only the instances in hand have it, and not one that a premise would fold.
  const needsQuality = law.params.some(({ type }) => type.kind === "pred" && type.qualities.length > 0);
  if (needsQuality && session.subject.kind === "pred" && session.subject.recursive) return undefined;
  return admitted(session, law) ? { law, context: { ...outer, locals: new Map(), types } } : undefined;
}
