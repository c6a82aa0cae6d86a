import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Contract } from "../typed/expr.js";
import type { Decl, FunctionDecl, Program } from "../typed/program.js";
import { Catalog } from "../verifier/program/catalog.js";
import { reachableFrom } from "../verifier/program/dependencies.js";
import { eachExpr } from "../verifier/program/tree.js";
import { within } from "./operands.js";

/** What the declarations of the root file are for, which decides who judges it and what may be taken from it. */
export interface Roles {
  /** It has no contract, invariant, protocol or ghost code, and it has something that the explorer can run. */
  explorable: boolean;
  /** It has a `main` or a `recover` that the explorer can run, whatever its annotations. */
  closed: boolean;
  concurrent: boolean;
  /** Its program has no loop, function value or call by contract, so that on one thread the verifier is exact. */
  straight: boolean;
  /** It has a `main` but no `recover`, and no contract: nothing says what a crash must leave. */
  crashBlind: boolean;
  /** Functions with no contract that code elsewhere may call. Nothing here says what their flushes are for. */
  unspecified: FunctionDecl[];
  /** Functions that have a contract, and no caller in a program here. */
  uncalled: FunctionDecl[];
}

function hasClauses({ given, requires, ensures, crash, atomic }: Contract): boolean {
  return atomic !== undefined || given.length + requires.length + ensures.length + crash.length > 0;
}

function isAnnotated(decl: Decl): boolean {
  if (["protocol", "lemma", "algebra"].includes(decl.kind) || (decl.kind === "global" && decl.ghost))
    return true;
  let found = "contract" in decl && decl.kind !== "pure" && hasClauses(decl.contract);
  eachExpr(decl, (expr) => {
    const threads = expr.kind === "par" ? expr.threads : expr.kind === "fork" ? [expr.thread] : [];
    found ||=
      ["ghost", "open", "commit"].includes(expr.kind) ||
      ("invariants" in expr && expr.invariants.length > 0) ||
      ("hints" in expr && (expr.hints.values.length > 0 || expr.hints.ghost !== undefined)) ||
      threads.some(({ contract }) => hasClauses(contract));
  });
  return found;
}

/** All that the root file has of program code. */
function functionsOf({ decls, root }: Program): FunctionDecl[] {
  return decls.filter(
    (decl): decl is FunctionDecl => decl.span.file === root && ["fn", "main", "recover"].includes(decl.kind),
  );
}

/** What a function must be given, and cannot see to by itself. */
const UNPROVIDED = /\.unowned$|^(index|precondition|division|shift|array|assert|input)\./;

/** The functions that are proved on their own with no `requires`, and have an error that one could cure. */
export function lackingPreconditions(program: Program, diagnostics: readonly Diagnostic[]): FunctionDecl[] {
  const catalog = Catalog.of(program);
  const functions = functionsOf(program);
  const used = reachableFrom(catalog, functions);
  const places = diagnostics
    .filter(({ severity, code }) => severity === "error" && UNPROVIDED.test(code))
    .flatMap(({ span, related = [] }) => [span, ...related.map((label) => label.span)]);
  return functions.filter(
    ({ kind, id, inline, contract, span }) =>
      kind === "fn" &&
      contract.requires.length === 0 &&
      !(inline && used.has(id)) &&
      places.some((place) => place.file === span.file && within(place, span)),
  );
}

export function rolesOf(program: Program): Roles {
  const catalog = Catalog.of(program);
  const own = program.decls.filter(({ span }) => span.file === program.root);
  const functions = own.filter((decl): decl is FunctionDecl => decl.kind === "fn");
  const entries = own.filter(({ kind }) => kind === "main" || kind === "recover");
  const run = reachableFrom(catalog, entries);
  const hasObjects = (program.objects ?? []).length > 0;

  // In a file with no program, any function can be inlined by a file that imports it. An `object` is
  // checked only for small clients. Otherwise the functions that nothing here uses are the open doors.
  const used = reachableFrom(catalog, [
    ...entries,
    ...functions.filter(({ contract }) => hasClauses(contract)),
  ]);
  const bare = functions.filter(({ contract }) => !hasClauses(contract));
  const doors = bare.filter(({ id }) => entries.length === 0 || hasObjects || !used.has(id));
  const behind = reachableFrom(catalog, doors);

  let concurrent = hasObjects;
  const running = [...run].map((id) => catalog.decl(id));
  let straight = running.every((decl) => decl.kind !== "fn" || decl.inline);
  eachExpr([entries, running], ({ kind }) => {
    straight &&= !["while", "for", "apply"].includes(kind);
    concurrent ||= kind === "par" || kind === "fork";
  });
  const annotated = own.some(isAnnotated);
  return {
    // The explorer knows the packaged memory models, and not what a user's rules mean.
    explorable: (entries.length > 0 || hasObjects) && !annotated && !program.table.custom,
    closed: entries.length > 0 && !program.table.custom,
    concurrent,
    straight,
    crashBlind: entries.length > 0 && !catalog.recover && !annotated && !hasObjects,
    unspecified: bare.filter((decl) => doors.includes(decl) || behind.has(decl.id)),
    uncalled: functions.filter(({ id, contract }) => hasClauses(contract) && !run.has(id)),
  };
}
