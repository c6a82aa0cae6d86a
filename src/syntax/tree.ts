import type { MatchResult } from "ohm-js";
import type { Name, Range } from "./ast.js";
import type { Token } from "./lexer.js";

/** A node of Ohm's concrete syntax tree. Reading it directly takes a fraction of the time of a semantics. */
interface Cst {
  ruleName?: string;
  matchLength: number;
  children?: Cst[];
  childOffsets?: number[];
}

/** The tokens of one declaration, and where it starts in its file. */
export interface Chunk {
  tokens: Token[];
  offset: number;
}

/** A match of one rule, or one token (whose `rule` is empty), with repetitions and options flattened. */
export class Tree {
  readonly rule: string;
  private flattened?: Tree[];

  private constructor(
    private readonly cst: Cst,
    private readonly index: number,
    private readonly chunk: Chunk,
  ) {
    this.rule = cst.ruleName ?? "";
  }

  static of(match: MatchResult, chunk: Chunk): Tree {
    return new Tree((match as MatchResult & { _cst: Cst })._cst, 0, chunk);
  }

  get children(): Tree[] {
    if (this.flattened === undefined) {
      this.flattened = [];
      this.collect(this.cst, this.flattened);
      // Ohm lists `(a b)*` as all the `a`s and then all the `b`s.
      if (this.flattened.length > 2) this.flattened.sort((a, b) => a.index - b.index);
    }
    return this.flattened;
  }

  /** The kind of its first token. */
  get kind(): string {
    return this.token(0).kind;
  }

  get range(): Range {
    const { offset } = this.chunk;
    return { start: this.token(0).start - offset, end: this.token(this.cst.matchLength - 1).end - offset };
  }

  /** Its tokens as one word. */
  get name(): Name {
    let text = "";
    for (let i = 0; i < this.cst.matchLength; i++) text += this.token(i).text;
    const { start, end } = this.range;
    return { text, start, end };
  }

  child(index: number): Tree {
    return present(this.children.at(index), this.rule);
  }

  all(rule: string): Tree[] {
    return this.children.filter((child) => child.rule === rule);
  }

  find(rule: string): Tree | undefined {
    return this.children.find((child) => child.rule === rule);
  }

  get(rule: string, index = 0): Tree {
    return present(index === 0 ? this.find(rule) : this.all(rule)[index], rule);
  }

  /** Whether the rule itself matched a token of this kind. */
  has(kind: string): boolean {
    return this.children.some((child) => child.rule === "" && child.kind === kind);
  }

  private token(index: number): Token {
    return present(this.chunk.tokens[this.index + index], "token");
  }

  private collect(parent: Cst, into: Tree[]): void {
    parent.children?.forEach((child, i) => {
      if (child.ruleName === undefined && child.children !== undefined) this.collect(child, into);
      else into.push(new Tree(child, this.index + (parent.childOffsets?.[i] ?? 0), this.chunk));
    });
  }
}

export function present<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Error(`the grammar promised a part of ${what}`);
  return value;
}

export function between(first: Range, last: Range): Range {
  return { start: first.start, end: last.end };
}

/** A mistake that the grammar lets through. It ends the building of its declaration. */
export class SyntaxProblem extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly range: Range,
    readonly help?: string,
  ) {
    super(message);
  }
}
