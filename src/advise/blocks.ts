import { Lines } from "../source/lines.js";
import type { Range, Syntax, SyntaxOf } from "../syntax/ast.js";
import { tokenize, type Token } from "../syntax/lexer.js";
import { parse } from "../syntax/parse.js";

/** A statement as it is written. Its range is an offset into the file, and takes in its `;`. */
export interface Statement extends Range {
  syntax: Syntax;
  /** Where the next token starts. */
  next: number;
  /** Another statement may follow it as it stands. */
  closed: boolean;
  /** The outermost blocks of program code within it. */
  blocks: Block[];
  /** The arms of a `match` within it that are one operation with no braces. */
  arms: Statement[];
  /** Where the part starts that the variables of a `let` are not in scope in; otherwise its start. */
  valueStart: number;
}

export interface Block extends Range {
  /** Where the token after the opening brace starts. */
  next: number;
  /** The block's value is the last of them. */
  statements: Statement[];
}

const SPECIFICATION_PARTS = new Set(["clauses", "invariants", "hints", "resource"]);
const PROOF_FORMS = new Set(["ghost", "check", "obtain", "onCrash"]);
const BLOCK_LIKE = new Set(["if", "while", "for", "match", "par", "fork", "open", "commit", "block"]);

/** The body of each `fn`, `main` and `recover` of a file. The typed tree has lost where its `;`s and braces are. */
export function readBodies(path: string, text: string): Block[] {
  const tokens = tokenize(text);
  const after = new Map<number, Token | undefined>(tokens.map((token, i) => [token.end, tokens[i + 1]]));
  return parse(new Lines(path, text), "program").declarations.flatMap(({ offset, syntax }) =>
    (syntax.kind === "fn" || syntax.kind === "main" || syntax.kind === "recover") &&
    syntax.body.kind === "block"
      ? [new BodyReader(text, after, offset).block(syntax.body)]
      : [],
  );
}

class BodyReader {
  constructor(
    private readonly text: string,
    private readonly after: ReadonlyMap<number, Token | undefined>,
    private readonly offset: number,
  ) {}

  block(syntax: SyntaxOf<"block">): Block {
    const [start, end] = [this.offset + syntax.start, this.offset + syntax.end];
    const parts = [...syntax.statements, ...(syntax.value ? [syntax.value] : [])];
    return {
      start,
      end,
      next: this.nextAfter(start + 1),
      statements: parts.map((part) => this.statement(part)),
    };
  }

  private statement(syntax: Syntax): Statement {
    const start = this.offset + syntax.start;
    let end = this.offset + syntax.end;
    // The range of a flush leaves out its hints.
    if (syntax.kind === "operation")
      end = Math.max(end, ...syntax.hints.map((hint) => this.offset + hint.end));
    const following = this.after.get(end);
    if (following?.text === ";") end = following.end;
    const inner = syntax.kind === "ghost" ? syntax.body : syntax;
    const statement: Statement = {
      ...{ syntax, start, end, next: this.nextAfter(end), blocks: [], arms: [] },
      closed: following?.text === ";" || BLOCK_LIKE.has(inner.kind),
      valueStart: syntax.kind === "let" ? this.offset + syntax.value.start : start,
    };
    this.gather(syntax, statement);
    return statement;
  }

  private gather(part: unknown, into: Statement): void {
    if (typeof part !== "object" || part === null) return;
    const syntax = part as Syntax;
    if (PROOF_FORMS.has(syntax.kind)) return;
    if (syntax.kind === "block" && this.text[this.offset + syntax.start] === "{") {
      into.blocks.push(this.block(syntax));
    } else if (syntax.kind === "match") {
      this.gather(syntax.subject, into);
      for (const { body } of syntax.arms) {
        if (body.kind === "operation" && body.operation !== "read") into.arms.push(this.statement(body));
        else this.gather(body, into);
      }
    } else {
      for (const [key, value] of Object.entries(part))
        if (!SPECIFICATION_PARTS.has(key)) this.gather(value, into);
    }
  }

  private nextAfter(end: number): number {
    return this.after.get(end)?.start ?? this.text.length;
  }
}
