import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../source/limits.js";
import type { Lines } from "../source/lines.js";
import type { Declaration, Placed, Range } from "./ast.js";
import { buildProgramDeclaration } from "./build-declarations.js";
import { buildTableDeclaration } from "./build-table.js";
import { explainFailure } from "./expected.js";
import { grammar } from "./grammar.js";
import { tokenize } from "./lexer.js";
import { tooDeep } from "./operators.js";
import { RecentCache } from "./recent-cache.js";
import { CLOSERS, OPENERS, preferDeclaredNames, splitDeclarations, type Dialect } from "./split.js";
import { SyntaxProblem, Tree, type Chunk } from "./tree.js";
import { codeOf } from "./vocabulary.js";

export interface Parsed {
  /** Those that have no syntax error. */
  declarations: Placed[];
  diagnostics: Diagnostic[];
}

/** Bounded by the length of the texts, which the size of their trees follows. */
const cache = new RecentCache<Declaration>(400_000);

export function parse(lines: Lines, dialect: Dialect): Parsed {
  const text = lines.source;
  const chunks = splitDeclarations(text, tokenize(text), dialect);
  preferDeclaredNames(chunks);
  const parsed: Parsed = { declarations: [], diagnostics: [] };
  let previousEnd = 0;
  for (const chunk of chunks) {
    const { offset } = chunk;
    const end = chunk.tokens.at(-1)?.end ?? offset;
    const result = parseChunk(chunk, end, text, dialect);
    if (result instanceof SyntaxProblem) {
      const { code, message, range, help } = result;
      const span = lines.span(offset + range.start, offset + range.end);
      parsed.diagnostics.push({ severity: "error", code, message, span, ...(help && { help: [help] }) });
      if (parsed.diagnostics.length >= LIMITS.errorsPerFile) break;
    } else {
      parsed.declarations.push({
        offset,
        doc: commentAbove(text.slice(previousEnd, offset), previousEnd),
        syntax: result,
      });
    }
    previousEnd = end;
  }
  return parsed;
}

function parseChunk(chunk: Chunk, end: number, text: string, dialect: Dialect): Declaration | SyntaxProblem {
  const first = { start: 0, end: chunk.tokens[0]?.text.length ?? 0 };
  if (chunk.tokens.length > LIMITS.declarationTokens) {
    const message = `a declaration may have at most ${LIMITS.declarationTokens} tokens`;
    return new SyntaxProblem("limit.size", message, first);
  }
  const codes = chunk.tokens.map((token) => codeOf(token.kind)).join("");
  const key = `${dialect}${codes}\n${text.slice(chunk.offset, end)}`;
  const known = cache.get(key);
  if (known) return known;
  // A slice keeps its whole string alive, so the cached names are cut from the key, not from the file.
  const shift = key.length - end;
  for (const token of chunk.tokens) token.text = key.slice(token.start + shift, token.end + shift);
  try {
    checkBrackets(chunk);
    const match = grammar().match(codes, `${dialect}Declaration`);
    if (match.failed()) return explainFailure(match, chunk, text, dialect);
    const build = dialect === "program" ? buildProgramDeclaration : buildTableDeclaration;
    const declaration = build(Tree.of(match, chunk).child(0));
    checkDepth(declaration, 0);
    cache.set(key, declaration);
    return declaration;
  } catch (error) {
    if (error instanceof SyntaxProblem) return error;
    // Nesting with no brackets, as in `if if if ...`, shows only when the matcher runs out of stack.
    if (isStackOverflow(error))
      return new SyntaxProblem("limit.nesting", "this declaration is nested too deeply", first);
    throw error;
  }
}

function isStackOverflow(error: unknown): boolean {
  return (error as Error).name === "RangeError";
}

function checkBrackets({ tokens, offset }: Chunk): void {
  let depth = 0;
  for (const { kind, start, end } of tokens) {
    if (CLOSERS.has(kind)) depth--;
    if (OPENERS.has(kind) && ++depth > LIMITS.brackets) {
      const message = `brackets are nested more than ${LIMITS.brackets} deep`;
      throw new SyntaxProblem("limit.nesting", message, { start: start - offset, end: end - offset });
    }
  }
}

function checkDepth(node: object, depth: number): void {
  const isLevel = "kind" in node;
  if (isLevel && depth > LIMITS.depth) throw tooDeep(node as object as Range);
  for (const part of Object.values(node) as unknown[]) {
    if (typeof part === "object" && part !== null) checkDepth(part, isLevel ? depth + 1 : depth);
  }
}

function commentAbove(gap: string, gapStart: number): string {
  // The gap's first line belongs to the declaration before it, and its last is this one's indentation.
  const above = gap.split(/\r\n?|\n/).slice(gapStart === 0 ? 0 : 1, -1);
  const from = above.findLastIndex((line) => !line.trimStart().startsWith("//")) + 1;
  return above
    .slice(from)
    .map((line) => line.replace(/^\s*\/+/, "").trim())
    .join(" ");
}
