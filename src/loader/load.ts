import { resolve } from "node:path";
import { checkProgramFile, type CheckedFile } from "../checker/program-file.js";
import { wideCells } from "../typed/widths.js";
import { OPTION, Unit, World, type NameIndex } from "../checker/world.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Dependency, Overlay } from "../source/dependency.js";
import { useGrammarRecipe } from "../syntax/grammar.js";
import type { Decl, Program, SourceFile } from "../typed/program.js";
import { Files, givenLocation, startOf } from "./files.js";
import { parseWithImports, type ParsedFile } from "./imports.js";
import { readPrepared } from "./prepared-store.js";
import { GRAMMAR_FILE } from "./prepared.js";
import { loadTableFile, referTo, type LoadedTable } from "./tables.js";

export { preparedFiles } from "./prepared.js";

export interface LoadOptions {
  /** By absolute path: a text that replaces a file, or stands for one that does not exist. */
  overlay?: Overlay;
  /** Filled in with the names of the root file, for an editor. */
  index?: NameIndex;
}

export interface Loaded {
  /** Present if there is no error. Its table is shared between loads, and must not be changed. */
  program?: Program;
  diagnostics: Diagnostic[];
  /** All files that were read, even if there are errors. */
  sources: SourceFile[];
  /** What was read or looked for. */
  dependencies: Dependency[];
}

useGrammarRecipe((source) => readPrepared(GRAMMAR_FILE, source));

/** Reads, parses and checks a program with its imports and its rule table. */
export function loadProgram(path: string, options: LoadOptions = {}): Loaded {
  const files = new Files(options.overlay);
  const location = givenLocation(path);
  const parsed = parseWithImports(files, location, startOf(location));
  const root = parsed.at(-1);
  const table = root && loadTableFile(files, root.logic);
  if (root === undefined || table === undefined) return outcome(files);
  for (const each of parsed) checkSameLogic(files, each, table);
  // An editor wants the names of a file even while a declaration of it is half written.
  const broken = files.diagnostics.length > 0;
  if (broken && !options.index) return outcome(files);

  const world = new World(table.logic);
  const checked = new Map<ParsedFile, CheckedFile>();
  for (const each of parsed) {
    const unit = new Unit(world, each.file.lines, false, each === root ? options.index : undefined);
    const imported = [...each.imports].flatMap((file) => checked.get(file)?.names ?? []);
    checked.set(each, checkProgramFile(unit, each.declarations, imported, each === root));
    if (!broken) files.report(unit.diagnostics);
    if (unit.abandoned) break;
  }
  const decls = [...checked.values()].flatMap((file) => file.decls);
  const objects = checked.get(root)?.objects ?? [];
  const program = { ...assemble(path, table, parsed, decls), objects };
  if (program.table.model === "x86" && files.diagnostics.length === 0) files.report(wideCells(program));
  return outcome(files, program);
}

/** Loads a packaged table by its name, or a user's by a path that ends in `.rules`. */
export function loadTable(nameOrPath: string, options: LoadOptions = {}): Loaded {
  const files = new Files(options.overlay);
  const here = { shown: "-", absolute: resolve("-") };
  const reference = referTo(nameOrPath, here, startOf(givenLocation(nameOrPath)));
  if (nameOrPath.endsWith(".rules")) reference.location = givenLocation(nameOrPath);
  const table = loadTableFile(files, reference, options.index);
  return outcome(files, table && assemble(reference.location.shown, table, [], []));
}

function checkSameLogic(files: Files, { file, logic, wantedAt }: ParsedFile, table: LoadedTable): void {
  const wanted = files.identify(logic.location);
  if (table.lineage.some(({ identity }) => identity === wanted)) return;
  const message = `\`${file.shown}\` is written for the logic \`${logic.name}\`, not for \`${table.logic.table.name}\``;
  files.error(
    wantedAt,
    "import.logic",
    message,
    "a file can be imported under its own logic, or one that extends it",
  );
}

function assemble(
  root: string,
  { logic, lineage }: LoadedTable,
  parsed: ParsedFile[],
  decls: Decl[],
): Program {
  const files = [...parsed.map(({ file }) => file), ...lineage.toReversed()].map(({ source }) => source);
  return { root, files, decls: [OPTION, ...logic.preds, ...decls], table: logic.table };
}

function outcome({ diagnostics, sources, dependencies }: Files, program?: Program): Loaded {
  return {
    ...(diagnostics.length === 0 && { program }),
    diagnostics,
    sources,
    dependencies: [...dependencies.values()],
  };
}
