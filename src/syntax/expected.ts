import type { MatchResult } from "ohm-js";
import { helpForHabit } from "./habits.js";
import type { Token } from "./lexer.js";
import { CLOSERS, OPENERS, type Dialect } from "./split.js";
import { present, SyntaxProblem, type Chunk } from "./tree.js";
import { kindOf, RESERVED } from "./vocabulary.js";

interface FailedMatch {
  getRightmostFailurePosition(): number;
  getRightmostFailures(): { getPExpr(): { obj?: string; from?: string } }[];
}

const DECLARATION: Record<Dialect, string> = {
  program: "a declaration, such as `global`, `fn`, `pred` or `main`",
  table: "a declaration, such as `rule`, `resource`, `pred` or `modality`",
};

/** Turns a failed match into a message that says, in plain words, what was expected. */
export function explainFailure(
  match: MatchResult,
  chunk: Chunk,
  text: string,
  dialect: Dialect,
): SyntaxProblem {
  const failed = match as unknown as FailedMatch;
  const at = failed.getRightmostFailurePosition();
  const kinds = new Set(
    failed.getRightmostFailures().flatMap((failure) => {
      const { obj, from } = failure.getPExpr();
      const code = obj ?? from;
      // The class of all words starts at the first reserved one.
      return code === undefined ? [] : from && kindOf(from) === RESERVED[0] ? "NAME" : (kindOf(code) ?? []);
    }),
  );
  const found = chunk.tokens[at];
  const previous = chunk.tokens[at - 1];
  const problem = (code: string, message: string, token: Token, help?: string): SyntaxProblem =>
    new SyntaxProblem(
      code,
      message,
      { start: token.start - chunk.offset, end: token.end - chunk.offset },
      help,
    );

  const habit = found && dialect === "program" ? helpForHabit(chunk.tokens, at) : undefined;
  if (found?.kind === "INVALID")
    return problem("syntax.character", describeInvalid(found.text), found, habit);
  const expected = at === 0 || kinds.size === 0 ? DECLARATION[dialect] : describeExpected(kinds);
  if (found === undefined) {
    const open = unclosed(chunk.tokens);
    if (open) return problem("syntax.unclosed", `this \`${open.text}\` is never closed`, open);
    const last = present(previous, "a declaration");
    return problem("syntax.unexpected", `expected ${expected} after \`${last.text}\``, last);
  }
  if (!habit && previous && kinds.has(";") && /[\r\n]/.test(text.slice(previous.end, found.start))) {
    return problem("syntax.unexpected", `expected \`;\` after \`${previous.text}\``, previous);
  }
  const message = `expected ${expected}, found \`${found.text.slice(0, 40)}\``;
  return problem("syntax.unexpected", message, found, habit ?? helpFor(found, previous, kinds));
}

function describeExpected(kinds: Set<string>): string {
  if (kinds.has("NUMBER") && kinds.has("if")) return kinds.has("}") ? "a statement or `}`" : "an expression";
  if (kinds.has("NUMBER") && kinds.has("true")) return "a pattern";
  if (kinds.has("fn") && kinds.has("NAME")) return "a type";
  if (kinds.has("holds")) return "a step, such as `requires` or `ensures`, or `}`";
  const parts: string[] = [];
  // Type parameters and arguments are never what is missing.
  if (kinds.size > 1) kinds.delete("<");
  const isClause = (kind: string): boolean =>
    kinds.has("requires") && ["requires", "ensures", "crash", "given", "decreases"].includes(kind);
  for (const kind of [...kinds].sort((a, b) => Number(CLOSERS.has(a)) - Number(CLOSERS.has(b)))) {
    // After `;`, a `}` goes without saying.
    if (kind === "INVALID" || kind.startsWith(">(") || isClause(kind) || (kind === "}" && kinds.has(";")))
      continue;
    if (kind === "NAME" || kind === "NUMBER") parts.push(`a ${kind.toLowerCase()}`);
    else parts.push(kind === "STRING" ? "a quoted text" : `\`${kind}\``);
  }
  if (kinds.has("requires")) parts.push("a clause such as `requires`");
  const last = parts.pop() ?? "something else";
  return parts.length > 0 ? `${parts.join(", ")} or ${last}` : last;
}

function helpFor(found: Token, previous: Token | undefined, kinds: Set<string>): string | undefined {
  if (previous?.text === "mut") return "declare a variable that changes with `var`";
  if (found.kind === "(" && previous?.text.startsWith("fence")) return `write \`${previous.text};\``;
  if (!previous && ["extends", "rule"].includes(found.text))
    return "a rule table is not a program; `spirea rules check` checks one";
  if (found.kind === "," && kinds.has("requires")) return "join assertions with `**`, or repeat the clause";
  if (found.kind === "::" && kinds.has(":")) return "give each variable its type, as in `exists n: int ::`";
  if (found.kind === "=" && !kinds.has("NUMBER") && (kinds.has("{") || kinds.has(")") || kinds.has(";"))) {
    return "compare with `==`, and write to a cell with `:=`";
  }
  if (found.kind === ";" && kinds.has("requires")) return "a clause does not end in `;`";
  if (kinds.has("NAME") && !kinds.has("NUMBER") && RESERVED.includes(found.text)) {
    return `\`${found.text}\` is a reserved word`;
  }
  return undefined;
}

function describeInvalid(text: string): string {
  if (text === "/*") return "this comment is never closed";
  if (text === '"') return "this quoted text is not closed on its line";
  if (/^\d/.test(text)) return `\`${text.slice(0, 40)}\` is neither a number nor a name`;
  if (text === "'") return "expected one character between single quotes, as in `'a'` or `'\\n'`";
  const code = text.codePointAt(0) ?? 0;
  const hex = (value: number, width: number): string => value.toString(16).toUpperCase().padStart(width, "0");
  if (code >= 0xdc80 && code <= 0xdcff)
    return `the byte 0x${hex(code - 0xdc00, 2)} is not UTF-8, and not in a comment`;
  return `unexpected character ${/\p{C}/u.test(text) ? "" : `\`${text}\` `}(U+${hex(code, 4)})`;
}

function unclosed(tokens: Token[]): Token | undefined {
  const open: Token[] = [];
  for (const token of tokens) {
    if (OPENERS.has(token.kind)) open.push(token);
    else if (CLOSERS.has(token.kind)) open.pop();
  }
  return open.at(-1);
}
