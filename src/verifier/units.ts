import type { Decl, Program } from "../typed/program.js";
import { Catalog } from "./program/catalog.js";
import { dependenciesOf } from "./program/dependencies.js";
import { mayWrite } from "./program/effects.js";
import { mentionedDecls } from "./program/tree.js";
import type { Unit } from "./results.js";

/** The declarations that need a proof. The packaged ones have had theirs, under the packaged tables. */
export function listUnits(program: Program, { includePackaged = false } = {}): Unit[] {
  const catalog = Catalog.of(program);
  const proved = new Set(program.files.flatMap((file) => (file.proved ? [file.path] : [])));
  const stillHolds = (path: string): boolean =>
    [...catalog.importsOf(path)].every((other) => proved.has(other));
  const isAsPackaged = !includePackaged && !program.table.custom;
  const skipped = [...proved].filter((path) => isAsPackaged && path !== program.root && stillHolds(path));
  const called = new Set(program.decls.flatMap((decl) => [...mentionedDecls(decl)]));
  const needsProof = (decl: Decl): boolean => {
    if (skipped.includes(decl.span.file) || catalog.isInTable(decl.span)) return false;
    if (decl.kind === "fn" && decl.inline) return decl.span.file === program.root && !called.has(decl.id);
    if (decl.kind === "recover") return decl.contract.requires.length > 0 || !catalog.main;
    if (decl.kind === "pred") return decl.qualities.length > 0;
    return !["struct", "enum", "global"].includes(decl.kind);
  };
  // These reach a proof through its types or its resources, not by being named.
  const ambient = program.decls.filter(
    (decl) => "variants" in decl || decl.kind === "algebra" || (decl.kind === "lemma" && decl.entailment),
  );
  return program.decls.filter(needsProof).map((decl) => unitOf(catalog, decl, ambient));
}

function unitOf(catalog: Catalog, decl: Decl, ambient: readonly Decl[]): Unit {
  const isProgram = decl.kind === "main" || decl.kind === "recover";
  const roots = [
    decl,
    ...ambient,
    ...(decl.kind === "fn" && decl.ownsGlobals ? catalog.globals : []),
    ...(isProgram ? [...catalog.globals, ...(catalog.recover ? [catalog.recover] : [])] : []),
  ];
  const { uses, contracts } = dependenciesOf(catalog, roots);
  for (const root of roots) uses.add(root.id);
  // A recovery is checked by whether its callees write, and with no `main` it answers for the globals too.
  const writers = isProgram ? [...contracts].filter((one) => mayWrite(catalog, one)) : [];
  const circumstances = [
    ...writers.map((one) => `${one} writes`),
    ...(isProgram && !catalog.main ? ["no main"] : []),
  ];
  const { id, name, kind, span } = decl;
  const called = [...contracts].filter((one) => !uses.has(one));
  return { id, name, kind, span, uses: [...uses], contracts: called, circumstances: circumstances.sort() };
}
