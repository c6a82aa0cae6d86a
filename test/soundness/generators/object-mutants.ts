// The proved objects, each with one flush, fence or check dropped, or one `cas` made a write.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { exploreFile } from "../../../src/linearizability/explore-file.js";
import { loadProgram } from "../../../src/loader/load.js";
import type { SolverSession } from "../../../src/solver/z3.js";
import { packageRoot } from "../../../src/source/package-root.js";
import type { Expr, ExprOf } from "../../../src/typed/expr.js";
import { NO_HINTS, type Program } from "../../../src/typed/program.js";
import { BOOL, UNIT } from "../../../src/typed/types.js";
import { eachExpr } from "../../../src/verifier/program/tree.js";
import { listUnits, verifyUnit } from "../../../src/verifier/verify.js";

export interface ObjectMutant {
  name: string;
  /** The id of the function that is changed. */
  changed: string;
  build(): Program;
}

const truth = (value: boolean, { span }: Expr): Expr => ({ kind: "boolean", value, type: BOOL, span });
const nothing = ({ span }: Expr): Expr => ({ kind: "record", variant: 0, fields: [], type: UNIT, span });

function after(statement: Expr, value: Expr): Expr {
  return { kind: "block", statements: [statement], value, type: value.type, span: value.span };
}

/** The write keeps the ghost code of the `cas`, which is told that it has succeeded. */
function asWrite(cas: ExprOf<"operation">): Expr {
  const { span, args, hints } = cas;
  const write = {
    ...cas,
    operation: "write" as const,
    args: args.toSpliced(1, 1),
    hints: NO_HINTS,
    type: UNIT,
  };
  const won = truth(true, cas);
  if (!hints.ghost) return after(write, won);
  const { result, body } = hints.ghost;
  const pattern = { kind: "bind" as const, local: result };
  const told: Expr = { kind: "let", pattern, value: won, mutable: false, type: UNIT, span };
  const ghost = { result: { ...result, id: "unused", type: UNIT }, body: after(told, body) };
  return after({ ...write, hints: { ...NO_HINTS, ghost } }, won);
}

function mutation(expr: Expr): [what: string, becomes: Expr] | undefined {
  if (expr.kind === "flushRange") return ["no flush", nothing(expr)];
  if (expr.kind === "operation" && /^(flush|fence)/.test(expr.operation))
    return [`no ${expr.operation}`, nothing(expr)];
  if (expr.kind === "operation" && expr.operation === "cas") return ["a write for a cas", asWrite(expr)];
  if (expr.kind !== "if") return undefined;
  const { condition } = expr;
  const passed = condition.kind !== "binary" || condition.operator !== "!=";
  return ["no check", { ...expr, condition: after(condition, truth(passed, expr)) }];
}

function replaced<T>(tree: T, old: Expr, becomes: Expr): T {
  if (tree === old) return becomes as T;
  if (typeof tree !== "object" || tree === null) return tree;
  if (Array.isArray(tree)) return tree.map((part: unknown) => replaced(part, old, becomes)) as T;
  return Object.fromEntries(
    Object.entries(tree).map(([key, part]) => [key, replaced(part, old, becomes)]),
  ) as T;
}

function mutantsOf(file: string, program: Program): ObjectMutant[] {
  const found: ObjectMutant[] = [];
  for (const decl of program.decls.filter(({ kind, span }) => kind === "fn" && span.file === program.root)) {
    const visit = (expr: Expr): boolean => {
      const [what, becomes] = mutation(expr) ?? [];
      if (becomes) {
        const build = (): Program => ({
          ...program,
          decls: program.decls.map((each) => (each === decl ? replaced(decl, expr, becomes) : each)),
        });
        found.push({ name: `${file}:${expr.span.line}: ${what}`, changed: decl.id, build });
      }
      // The ghost code of a step is no part of the program either.
      if (expr.kind === "operation") eachExpr(expr.args, visit);
      return expr.kind !== "ghost" && expr.kind !== "operation";
    };
    eachExpr(decl, visit);
  }
  return found;
}

export function objectMutants(): ObjectMutant[] {
  const folder = join(packageRoot(), "proofs/objects");
  const files = readdirSync(folder).filter((file) => file.endsWith(".spr"));
  return files.sort().flatMap((file) => {
    const { program } = loadProgram(join(folder, file));
    if (!program) throw new Error(`${file} does not load`);
    return mutantsOf(file, program);
  });
}

/** `refused` if its proof fails. Otherwise what the bounded check says, which must not be `unsafe`. */
export function judgeMutant(
  mutant: ObjectMutant,
  openSolver: () => SolverSession,
  operations: number,
): string {
  const program = mutant.build();
  const isRefused = ({ id }: { id: string }): boolean => {
    const solver = openSolver();
    try {
      return verifyUnit(program, id, { solver, disabledRules: [] }).status !== "verified";
    } finally {
      solver.close();
    }
  };
  const affected = listUnits(program).filter(({ uses }) => uses.includes(mutant.changed));
  return affected.some(isRefused) ? "refused" : exploreFile(program, { operations, maxSeconds: 100 }).status;
}
