import type { Placed } from "../syntax/ast.js";
import type { ObjectDecl } from "../typed/object.js";
import type { DataDecl, Decl } from "../typed/program.js";
import { declareAlias, declareConstant } from "./abbreviations.js";
import { checkDatatypes } from "./datatypes.js";
import {
  contextFor,
  draftAlgebra,
  draftData,
  draftFunction,
  draftGlobal,
  draftPred,
  draftProtocol,
  inOrderOfUse,
  type Draft,
} from "./declarations.js";
import { startObjectProof } from "./object-proofs/proof.js";
import { checkObject } from "./objects.js";
import { checkRecursion } from "./recursion.js";
import {
  addName,
  mergeNames,
  noNames,
  placeOf,
  type Alias,
  type Entry,
  type Names,
  type Unit,
} from "./world.js";

export interface CheckedFile {
  /** In the order of the source. */
  decls: Decl[];
  names: Names;
  objects: ObjectDecl[];
}

/** Checks one program file. `imported` has the names of all that it imports, directly or not. */
export function checkProgramFile(
  unit: Unit,
  declarations: Placed[],
  imported: Names[],
  isRoot: boolean,
): CheckedFile {
  const { world } = unit;
  const names = noNames();
  const proof = startObjectProof(unit, declarations);
  unit.layers = [names, ...(proof ? [proof.names] : []), mergeNames(imported), ...world.outerNames(false)];
  if (unit.index) unit.index.layers = unit.layers;

  const aliases = declarations.flatMap((placed) => {
    if (placed.syntax.kind !== "alias") return [];
    return declareType(unit, names, declareAlias(contextFor(unit, placed), placed.syntax));
  });
  const data = declareData(unit, declarations, names);
  const constants = declarations.flatMap((placed) => {
    if (placed.syntax.kind !== "const") return [];
    const decl = declareConstant(contextFor(unit, placed), placed.syntax);
    define(unit, names, decl.name, { kind: "const", decl });
    return decl;
  });
  const drafts: Draft[] = [...data];
  const entryPoints = new Map<string, Decl>();
  for (const draft of draftValues(unit, declarations, names)) {
    const { decl } = draft;
    drafts.push(draft);
    if (decl.kind === "main" || decl.kind === "recover") {
      const first = entryPoints.get(decl.kind);
      if (first) unit.duplicate(decl.kind, decl.nameSpan, first.nameSpan);
      entryPoints.set(decl.kind, decl);
      if (!isRoot) continue;
    }
    world.decls.set(decl.id, decl);
    const entry = draft.entry ?? entryOf(decl);
    if (entry) define(unit, names, draft.syntax.name.text, entry);
  }

  for (const abbreviation of [...aliases, ...constants]) abbreviation.meaning();
  if (proof && !proof.prepare(drafts)) return { decls: [], names, objects: [] };
  // A global's protocol and a predicate's type are read off their bodies by those that use them.
  const globals = drafts.filter(({ decl }) => decl.kind === "global");
  const preds = drafts.filter(({ decl }) => decl.kind === "pred");
  const rest = drafts.filter(({ decl }) => decl.kind !== "global" && decl.kind !== "pred");
  for (const draft of [...globals, ...inOrderOfUse(preds), ...rest]) if (!unit.full) draft.checkBody();

  const decls = drafts
    .map((draft) => draft.decl)
    .filter((decl) => world.decls.get(decl.id) === decl)
    .concat(proof?.finish(isRoot) ?? [])
    .sort((a, b) => a.span.start - b.span.start);
  if (!unit.abandoned) checkRecursion(unit, decls);
  for (const check of unit.pending) check();
  return { decls, names, objects: declarations.flatMap((placed) => checkObject(unit, placed)) };
}

function declareType<D extends DataDecl | Alias>(unit: Unit, names: Names, decl: D): D {
  const first = names.types.get(decl.name)?.[0];
  if (first) unit.duplicate(decl.name, decl.nameSpan, first.nameSpan);
  else addName(names.types, decl.name, decl);
  return decl;
}

function declareData(unit: Unit, declarations: Placed[], names: Names): Draft<DataDecl>[] {
  const drafts = declarations.flatMap((placed) => {
    const { syntax } = placed;
    if (syntax.kind !== "struct" && syntax.kind !== "enum") return [];
    const cx = contextFor(unit, placed);
    const draft = draftData(cx, syntax);
    const { decl } = draft;
    unit.world.decls.set(decl.id, decl);
    declareType(unit, names, decl);
    (syntax.kind === "enum" ? syntax.variants : []).forEach(({ name }, index) => {
      addName(names.values, name.text, { kind: "variant", decl, index, span: cx.span(name) });
    });
    return draft;
  });
  for (const draft of drafts) draft.resolveFields();
  checkDatatypes(
    unit,
    drafts.map((draft) => draft.decl),
  );
  return drafts;
}

/** One at a time, since each takes an id that those before it have left free. */
function* draftValues(unit: Unit, declarations: Placed[], names: Names): Generator<Draft> {
  for (const placed of declarations) yield* [draftValue(unit, placed, names) ?? []].flat();
}

function draftValue(unit: Unit, placed: Placed, names: Names): Draft | Draft[] | undefined {
  const { syntax } = placed;
  switch (syntax.kind) {
    case "global":
      return draftGlobal(contextFor(unit, placed), syntax);
    case "pred":
      return draftPred(contextFor(unit, placed), syntax);
    case "protocol":
      return draftProtocol(contextFor(unit, placed), syntax);
    case "algebra": {
      const carrier = names.types.get(syntax.name.text)?.find((decl) => decl.kind !== "alias");
      return draftAlgebra(contextFor(unit, placed), syntax, carrier);
    }
    case "fn":
    case "pure":
    case "lemma":
    case "main":
    case "recover":
      return draftFunction(contextFor(unit, placed), syntax);
    default:
      return undefined;
  }
}

function entryOf(decl: Decl): Entry | undefined {
  switch (decl.kind) {
    case "global":
      // A part of a global struct has no name of its own.
      return decl.name.includes(".") ? undefined : { kind: "global", decl };
    case "pred":
      // Nor has the predicate that names the calls of an atomic function.
      return decl.name.includes("::") ? undefined : { kind: "pred", decl };
    case "protocol":
      return { kind: "protocol", decl };
    case "fn":
    case "pure":
    case "lemma":
      return { kind: "function", decl };
    default:
      return undefined;
  }
}

function define(unit: Unit, names: Names, name: string, entry: Entry): void {
  const first = names.values.get(name)?.[0];
  const span = placeOf(entry);
  if (first && span) unit.duplicate(name, span, placeOf(first));
  else addName(names.values, name, entry);
}
