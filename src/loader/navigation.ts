import { BUILTIN_NAMES } from "../checker/builtins.js";
import type { Entry, NameIndex } from "../checker/world.js";
import { BUILT_IN_TYPE_NAMES } from "../checker/written-types.js";
import type { Span } from "../diagnostics/diagnostic.js";
import { Lines } from "../source/lines.js";
import type { Declaration, Name, Range } from "../syntax/ast.js";
import { tokenize } from "../syntax/lexer.js";
import { parse } from "../syntax/parse.js";
import { splitDeclarations, type Dialect } from "../syntax/split.js";
import { isName } from "../syntax/vocabulary.js";
import type { Local } from "../typed/expr.js";
import { showType } from "../typed/types.js";
import { loadProgram, loadTable, type Loaded, type LoadOptions } from "./load.js";

export interface OutlineItem {
  name: string;
  kind: Declaration["kind"] | "field" | "variant" | "member";
  span: Span;
  nameSpan: Span;
  children: OutlineItem[];
}

export interface NameInScope {
  name: string;
  kind: Entry["kind"] | "local" | "type" | "builtin";
  /** Its type or signature, or nothing. */
  detail: string;
}

/** Offsets index into the decoded text of the file. */
export interface Navigation {
  loaded: Loaded;
  /** Where the name at this offset is declared. */
  definitionAt(offset: number): Span | undefined;
  /** Innermost first, each name once. */
  namesAt(offset: number): NameInScope[];
}

const DIRECTIVES = ["logic", "import", "extends", "model"];

function dialectOf(path: string): Dialect {
  return path.endsWith(".rules") ? "table" : "program";
}

/** The declarations of one text that have no syntax error. */
export function outline(path: string, text: string): OutlineItem[] {
  const lines = new Lines(path, text);
  const { declarations } = parse(lines, dialectOf(path));
  return declarations
    .filter(({ syntax }) => !DIRECTIVES.includes(syntax.kind))
    .map(({ offset, syntax }) => {
      const span = ({ start, end }: Range): Span => lines.span(offset + start, offset + end);
      const item = (kind: OutlineItem["kind"], name: Name, whole: Range = name): OutlineItem => {
        return { name: name.text, kind, span: span(whole), nameSpan: span(name), children: [] };
      };
      const children = [
        ...("fields" in syntax ? syntax.fields.map(({ name }) => item("field", name)) : []),
        ...("variants" in syntax ? syntax.variants.map(({ name }) => item("variant", name)) : []),
        ...("members" in syntax ? syntax.members.map(({ name }) => item("member", name)) : []),
      ];
      return { ...item(syntax.kind, syntax.name, syntax), children };
    });
}

/** Loads a program or a table for an editor. In a program, what has no syntax error is still resolved. */
export function navigate(path: string, options: LoadOptions = {}): Navigation {
  const index: NameIndex = { links: [], locals: [], layers: [] };
  const loaded = (dialectOf(path) === "table" ? loadTable : loadProgram)(path, { ...options, index });
  const text = loaded.sources[0]?.text ?? "";
  const definitionAt = (offset: number): Span | undefined =>
    index.links.find(({ from }) => from.start <= offset && offset <= from.end)?.to;
  const namesAt = (offset: number): NameInScope[] => {
    const all: NameInScope[] = [
      ...variablesAt(index, text, dialectOf(path), offset),
      ...index.layers.flatMap(({ values, types }): NameInScope[] => [
        ...[...values].flatMap(([name, entries]) =>
          entries.map((entry) => ({ name, kind: entry.kind, detail: describe(entry) })),
        ),
        ...[...types.keys()].map((name) => ({ name, kind: "type" as const, detail: "" })),
      ]),
      ...[...BUILTIN_NAMES].map((name) => ({ name, kind: "builtin" as const, detail: "" })),
      ...BUILT_IN_TYPE_NAMES.map((name) => ({ name, kind: "type" as const, detail: "" })),
    ];
    const seen = new Set<string>();
    return all.filter(({ name }) => !seen.has(name) && seen.add(name));
  };
  return { loaded, definitionAt, namesAt };
}

function variablesAt({ locals }: NameIndex, text: string, dialect: Dialect, offset: number): NameInScope[] {
  const checked = locals.filter(({ start, end }) => start <= offset && offset <= end).reverse();
  if (checked.length > 0) {
    return checked.map(({ local }) => ({ name: local.name, kind: "local", detail: showType(local.type) }));
  }
  // A declaration that is being typed has no tree, but its tokens show what it has bound so far.
  const chunk = splitDeclarations(text, tokenize(text), dialect).findLast((each) => each.offset <= offset);
  if (chunk === undefined || locals.some(({ start }) => start >= chunk.offset && start <= offset)) return [];
  const { tokens } = chunk;
  const binds = (i: number): boolean =>
    ["let", "var", "for"].includes(tokens[i - 1]?.kind ?? "") || (i > 2 && tokens[i + 1]?.kind === ":");
  return tokens
    .filter((token, i) => token.end < offset && isName(token.kind) && binds(i))
    .map((token) => ({ name: token.text, kind: "local" as const, detail: "" }))
    .reverse();
}

function describe(entry: Entry): string {
  const list = (params: Local[]): string =>
    `(${params.map(({ name, type }) => `${name}: ${showType(type)}`).join(", ")})`;
  switch (entry.kind) {
    case "global":
    case "view":
      return showType(entry.decl.type);
    case "globals":
    case "const": {
      const value = entry.decl.meaning();
      return value ? showType(value.type) : "";
    }
    case "variant":
      return entry.decl.name;
    case "function":
      return `${list(entry.decl.params)} -> ${showType(entry.decl.contract.result.type)}`;
    case "ghostOperation":
      return `${list(entry.decl.params)} -> ${showType(entry.decl.result.type)}`;
    case "oracle":
    case "pred":
    case "protocol":
    case "resource":
      return list(entry.decl.params);
  }
}
