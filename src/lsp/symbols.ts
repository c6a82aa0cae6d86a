import {
  CompletionItemKind,
  SymbolKind,
  type CompletionItem,
  type DocumentSymbol,
} from "vscode-languageserver";
import { outline, type NameInScope, type OutlineItem } from "../loader/navigation.js";
import { withoutBom } from "../source/decode.js";
import { Lines } from "../source/lines.js";
import { RESERVED } from "../syntax/vocabulary.js";
import { markLength, rangeOf } from "./positions.js";

/** The other kinds are functions or rules. */
const SYMBOL_KINDS: Partial<Record<OutlineItem["kind"], SymbolKind>> = {
  struct: SymbolKind.Struct,
  field: SymbolKind.Field,
  enum: SymbolKind.Enum,
  variant: SymbolKind.EnumMember,
  global: SymbolKind.Variable,
  const: SymbolKind.Constant,
  alias: SymbolKind.TypeParameter,
  view: SymbolKind.Variable,
  pred: SymbolKind.Boolean,
  resource: SymbolKind.Boolean,
  modality: SymbolKind.Operator,
  protocol: SymbolKind.Interface,
  algebra: SymbolKind.Interface,
  object: SymbolKind.Class,
  member: SymbolKind.Method,
};

const COMPLETION_KINDS: Record<NameInScope["kind"], CompletionItemKind> = {
  local: CompletionItemKind.Variable,
  global: CompletionItemKind.Variable,
  globals: CompletionItemKind.Variable,
  const: CompletionItemKind.Constant,
  view: CompletionItemKind.Variable,
  variant: CompletionItemKind.EnumMember,
  function: CompletionItemKind.Function,
  ghostOperation: CompletionItemKind.Function,
  oracle: CompletionItemKind.Function,
  builtin: CompletionItemKind.Function,
  pred: CompletionItemKind.Property,
  resource: CompletionItemKind.Property,
  protocol: CompletionItemKind.Interface,
  type: CompletionItemKind.Struct,
};

/** Those of the contextual keywords that programs use. */
const CONTEXTUAL =
  `abstract algebra break check const continue decreases durable enum fold for ghost import lemma logic main manual
  match obtain open pred protocol pure readonly recover return spec struct type unfold with`.split(/\s+/);

export function documentSymbols(path: string, whole: string): DocumentSymbol[] {
  const [text, mark] = [withoutBom(whole), markLength(whole)];
  const lines = new Lines(path, text);
  const symbol = ({ name, kind, span, nameSpan, children }: OutlineItem): DocumentSymbol => ({
    name,
    detail: kind,
    kind: SYMBOL_KINDS[kind] ?? SymbolKind.Function,
    range: rangeOf(span, lines, mark),
    selectionRange: rangeOf(nameSpan, lines, mark),
    children: children.map(symbol),
  });
  return outline(path, text).map(symbol);
}

export function completions(names: NameInScope[]): CompletionItem[] {
  const keywords = [...RESERVED, ...CONTEXTUAL].filter((word) => !names.some(({ name }) => name === word));
  return [
    ...names.map(({ name, kind, detail }) => ({ label: name, kind: COMPLETION_KINDS[kind], detail })),
    ...keywords.map((label) => ({ label, kind: CompletionItemKind.Keyword })),
  ];
}
