import { readdirSync } from "node:fs";
import { join } from "node:path";
import { didYouMean } from "../checker/suggest.js";
import { checkTableFile } from "../checker/table-file.js";
import type { CheckedTable, NameIndex } from "../checker/world.js";
import type { Span } from "../diagnostics/diagnostic.js";
import { parse } from "../syntax/parse.js";
import { RecentCache } from "../syntax/recent-cache.js";
import { besides, nameSpan, packagedTable, type Files, type Location, type OpenFile } from "./files.js";
import { packageRoot } from "../source/package-root.js";
import { givingWay } from "./newer-names.js";
import { preparedName, readPrepared } from "./prepared-store.js";

/** A table as `logic` or `extends` names it. */
export interface TableReference {
  name: string;
  location: Location;
  span: Span;
}

export interface LoadedTable {
  logic: CheckedTable;
  /** Its own file, then that of each table that it extends. */
  lineage: OpenFile[];
}

/** A checked table, with the files that it extends as they then were. */
export interface StoredTable {
  logic: CheckedTable;
  bases: { name: string; shown: string; text: string }[];
}

const stored = new RecentCache<StoredTable>(200_000);

export function packagedTableNames(): string[] {
  const files = readdirSync(join(packageRoot(), "logic")).filter((file) => file.endsWith(".rules"));
  return files.map((file) => file.slice(0, -".rules".length)).sort();
}

/** A name that ends in `.rules` is a path from `from`, and any other that of a packaged table. */
export function referTo(name: string, from: Location, span: Span): TableReference {
  return { name, location: name.endsWith(".rules") ? besides(from, name) : packagedTable(name), span };
}

export function openTable(files: Files, { name, location, span }: TableReference): OpenFile | undefined {
  if (name.endsWith(".rules")) return files.open(location, span);
  const known = packagedTableNames();
  if (known.includes(name)) return files.open(location, span);
  const help =
    didYouMean(name, known) ?? `the packaged logics are ${known.join(", ")}; a table's path ends in .rules`;
  files.error(span, "logic.unknown", `there is no logic \`${name}\``, help);
  return undefined;
}

export function loadTableFile(
  files: Files,
  reference: TableReference,
  index?: NameIndex,
): (LoadedTable & StoredTable) | undefined {
  return load(files, reference, [], index);
}

function load(
  files: Files,
  reference: TableReference,
  extenders: OpenFile[],
  index?: NameIndex,
): (LoadedTable & StoredTable) | undefined {
  const file = openTable(files, reference);
  if (file === undefined) return undefined;
  if (extenders.includes(file)) {
    const chain = [...extenders.slice(extenders.indexOf(file)), file]
      .map(({ shown }) => shown)
      .join(" extends ");
    files.error(reference.span, "import.cycle", `rule tables extend each other: ${chain}`);
    return undefined;
  }
  const key = [reference.name, file.shown, file.absolute, file.source.text].join("\0");
  const known = index
    ? undefined
    : (stored.get(key) ?? readPrepared<StoredTable>(preparedName(file.shown), file.source.text));
  const lineage = known?.logic.table.name === reference.name ? reopen(files, file, known) : undefined;
  if (known && lineage) {
    stored.set(key, known);
    return { ...known, lineage };
  }

  const reported = files.diagnostics.length;
  const { declarations, diagnostics } = parse(file.lines, "table");
  files.report(diagnostics);
  const [first, ...rest] = declarations;
  for (const late of rest.filter(({ syntax }) => syntax.kind === "extends")) {
    files.error(nameSpan(file, late), "syntax.order", "`extends` comes once, before all other declarations");
  }
  const parent =
    first?.syntax.kind === "extends"
      ? referTo(first.syntax.name.text, file, nameSpan(file, first))
      : undefined;
  const base = parent && load(files, parent, [...extenders, file]);
  if (files.diagnostics.length > reported) return undefined;

  const custom =
    !file.source.packaged || reference.name.endsWith(".rules") || base?.logic.table.custom === true;
  const { logic, unit } = checkTableFile(
    file.lines,
    declarations,
    { name: reference.name, custom },
    base && (file.source.packaged ? base.logic : givingWay(base.logic, declarations)),
    index,
  );
  files.report(unit.diagnostics);
  if (files.diagnostics.length > reported) return undefined;
  const [above] = base?.lineage ?? [];
  const bases =
    parent && base && above
      ? [{ name: parent.name, shown: above.shown, text: above.source.text }, ...base.bases]
      : [];
  file.source.imports = above ? [above.shown] : [];
  stored.set(key, { logic, bases });
  return { logic, bases, lineage: [file, ...(base?.lineage ?? [])] };
}

/** The files of a stored table, if none of them has changed. */
function reopen(files: Files, file: OpenFile, { bases }: StoredTable): OpenFile[] | undefined {
  const lineage = [file];
  const reported = files.diagnostics.length;
  let child = file;
  for (const { name, shown, text } of bases) {
    const base = openTable(files, referTo(name, child, child.lines.span(0, 0)));
    // The full load reports a missing file, at its `extends`.
    files.diagnostics.length = reported;
    if (base?.source.text !== text || base.shown !== shown) return undefined;
    child.source.imports = [shown];
    lineage.push((child = base));
  }
  return lineage;
}
