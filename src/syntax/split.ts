import type { Token } from "./lexer.js";
import type { Chunk } from "./tree.js";
import { isName } from "./vocabulary.js";

export type Dialect = "program" | "table";

const words = (text: string): Set<string> => new Set(text.split(" "));
const MODIFIERS = words(
  "abstract manual knowledge objective stable durable pure ghost private exclusive crash extend derived builtin",
);
const KEYWORDS: Record<Dialect, Set<string>> = {
  program: words(
    "fn global pred lemma struct enum protocol algebra object logic import main recover const type",
  ),
  table: words("rule pred resource modality view oracle extends model"),
};
const INFIX_WORDS = words("in with where decreases");
export const OPENERS = words("( [ { |->[");
export const CLOSERS = words(") ] }");

/** Cuts a file into declarations, so that each is matched, cached and found wrong on its own. */
export function splitDeclarations(text: string, tokens: Token[], dialect: Dialect): Chunk[] {
  const chunks: Chunk[] = [];
  let depth = 0;
  let current: Token[] = [];

  const startsDeclaration = (index: number, token: Token): boolean => {
    const previous = tokens[index - 1]?.kind;
    if (previous === undefined) return true;
    const afterEnd = previous === ";" || previous === "}";
    const topLevel = afterEnd && depth === 0;
    // After an unclosed bracket or a missing `;`, a head at the left margin still starts afresh.
    const atMargin = text[token.start - 1] === "\n" || text[token.start - 1] === "\r";
    if (!topLevel && (!atMargin || MODIFIERS.has(previous))) return false;
    let at = index;
    while (at < index + MODIFIERS.size && MODIFIERS.has(tokens[at]?.kind ?? "")) at++;
    const keyword = tokens[at]?.kind ?? "";
    if (!KEYWORDS[dialect].has(keyword)) return false;
    if (topLevel) return true;
    const next = tokens[at + 1]?.kind ?? "";
    if (keyword === "main" || keyword === "recover") return afterEnd && (next === "{" || next === "requires");
    if (keyword === "const" || keyword === "type")
      return isName(next) && [":", "="].includes(tokens[at + 2]?.kind ?? "");
    return next === "STRING" || (isName(next) && !INFIX_WORDS.has(next));
  };

  tokens.forEach((token, index) => {
    if (startsDeclaration(index, token)) {
      current = [];
      depth = 0;
      chunks.push({ tokens: current, offset: token.start });
    }
    current.push(token);
    if (OPENERS.has(token.kind)) depth++;
    else if (CLOSERS.has(token.kind)) depth = Math.max(0, depth - 1);
  });
  return chunks;
}

const STATEMENT_WORDS = words("check return break");
const AMBIGUOUS_NEXT = words("( [ - < || ; , }");

/**
 * `check (x)` and `return -1` are also a call and a subtraction. They are read so wherever the word is
 * declared: by the file as a function or global, or by the declaration as a variable.
 */
export function preferDeclaredNames(chunks: Chunk[]): void {
  const declaredIn = (tokens: Token[], by: string[]): string[] =>
    tokens
      .filter(({ kind }, i) => {
        if (!STATEMENT_WORDS.has(kind)) return false;
        return by.includes(tokens[i - 1]?.kind ?? "") || (by.includes("let") && tokens[i + 1]?.kind === ":");
      })
      .map((token) => token.kind);
  const fileWide = new Set(chunks.flatMap(({ tokens }) => declaredIn(tokens.slice(0, 3), ["fn", "global"])));
  for (const { tokens } of chunks) {
    const declared = new Set([...fileWide, ...declaredIn(tokens, ["let", "var"])]);
    if (declared.size === 0) continue;
    tokens.forEach((token, i) => {
      if (declared.has(token.kind) && AMBIGUOUS_NEXT.has(tokens[i + 1]?.kind ?? "")) token.kind = "NAME";
    });
  }
}
