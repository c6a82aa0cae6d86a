import type { Span } from "../diagnostics/diagnostic.js";
import type { Placed } from "../syntax/ast.js";
import { parse } from "../syntax/parse.js";
import { besides, nameSpan, packagedProof, type Files, type Location, type OpenFile } from "./files.js";
import { preparedName, readPrepared } from "./prepared-store.js";
import { referTo, type TableReference } from "./tables.js";

const DEFAULT_LOGIC = "spirea";

export interface ParsedFile {
  file: OpenFile;
  declarations: Placed[];
  logic: TableReference;
  /** Where it is first imported. */
  wantedAt: Span;
  /** All that it imports, directly or not. */
  imports: Set<ParsedFile>;
}

/** Reads and parses a program and all that it imports. Each file comes after its imports. */
export function parseWithImports(files: Files, root: Location, start: Span): ParsedFile[] {
  const done = new Map<OpenFile, ParsedFile>();

  const visit = (location: Location, wantedAt: Span, importers: OpenFile[]): ParsedFile | undefined => {
    // Later stages know a table by its name, and prove nothing in one.
    if ([location.shown, location.absolute].some((path) => path.endsWith(".rules"))) {
      const [message, help] =
        importers.length > 0
          ? ["a rule table is not imported", "name it in the first line, after `logic`"]
          : ["a `.rules` file is a rule table, not a program", "`spirea rules check` checks one"];
      files.error(wantedAt, "import.table", message, help);
      return undefined;
    }
    const file = files.open(location, wantedAt);
    if (file === undefined || done.has(file)) return file && done.get(file);
    if (importers.includes(file)) {
      const chain = [...importers.slice(importers.indexOf(file)), file]
        .map(({ shown }) => shown)
        .join(" imports ");
      files.error(wantedAt, "import.cycle", `files import each other: ${chain}`);
      return undefined;
    }
    const declarations = parseProgram(files, file);
    const imports = new Set<ParsedFile>();
    for (const placed of declarations.filter(({ syntax }) => syntax.kind === "import")) {
      const path = placed.syntax.name.text;
      const span = nameSpan(file, placed);
      const target = path.startsWith("std/") ? packagedProof(path.slice("std/".length)) : besides(file, path);
      const imported = visit(target, span, [...importers, file]);
      if (imported === undefined) continue;
      if (!file.source.imports.includes(imported.file.shown)) file.source.imports.push(imported.file.shown);
      for (const each of [...imported.imports, imported]) imports.add(each);
    }
    const parsed = { file, declarations, logic: logicOf(files, file, declarations), wantedAt, imports };
    done.set(file, parsed);
    return parsed;
  };

  visit(root, start, []);
  return [...done.values()];
}

function parseProgram(files: Files, file: OpenFile): Placed[] {
  const prepared =
    file.shown.startsWith("std/") && readPrepared<Placed[]>(preparedName(file.shown), file.source.text);
  if (prepared) return prepared;
  const { declarations, diagnostics } = parse(file.lines, "program");
  files.report(diagnostics);
  return declarations;
}

function logicOf(files: Files, file: OpenFile, [first, ...rest]: Placed[]): TableReference {
  for (const late of rest.filter(({ syntax }) => syntax.kind === "logic")) {
    files.error(nameSpan(file, late), "syntax.order", "`logic` comes once, before all other declarations");
  }
  if (first?.syntax.kind !== "logic") return referTo(DEFAULT_LOGIC, file, file.lines.span(0, 0));
  return referTo(first.syntax.name.text, file, nameSpan(file, first));
}
