import type { Quality } from "../typed/types.js";

/** Offsets from the start of the enclosing declaration, so that a tree stays valid when its text moves. */
export interface Range {
  start: number;
  end: number;
}

export interface Name extends Range {
  text: string;
}

export type TypeSyntax = Range &
  (
    | { kind: "named"; name: Name; args: TypeSyntax[] }
    | { kind: "tuple"; items: TypeSyntax[] }
    | { kind: "function"; params: TypeSyntax[]; result?: TypeSyntax }
    | { kind: "pred"; params: TypeSyntax[]; qualities: Quality[] }
  );

export interface Binder {
  name: Name;
  type: TypeSyntax;
}

export interface LooseBinder {
  name: Name;
  type?: TypeSyntax;
}

export interface Path {
  /** The enum, in `Tree::Leaf`. */
  qualifier?: Name;
  name: Name;
}

export type PatternSyntax = Range &
  (
    | ({ kind: "name"; fields?: PatternSyntax[] } & Path)
    | { kind: "literal"; value: Syntax }
    | { kind: "tuple"; items: PatternSyntax[] }
    | { kind: "struct"; name: Name; fields: { name: Name; pattern: PatternSyntax }[]; rest: boolean }
  );

export type Hint = Range & ({ kind: "value"; name: Name; value: Syntax } | { kind: "ghost"; body: Syntax });

export interface Clauses {
  /** The keyword of each clause, for errors about those that do not belong. */
  keywords: Name[];
  given: Binder[];
  requires: Syntax[];
  ensures: Syntax[];
  crash: Syntax[];
  decreases: Syntax[];
  opens: Syntax[];
  atomically: AtomicSyntax[];
}

/** Its range is that of the word `atomically`. */
export interface AtomicSyntax extends Range {
  binders: Binder[];
  requires: Syntax[];
  ensures: Syntax[];
}

export interface ThreadSyntax extends Range {
  clauses: Clauses;
  body: Syntax;
}

type ValueSyntax =
  | { kind: "number"; value: string }
  | { kind: "boolean"; value: boolean }
  | ({ kind: "name"; typeArgs?: TypeSyntax[] } & Path)
  | { kind: "paren"; inner: Syntax }
  | { kind: "tuple"; items: Syntax[] }
  | { kind: "sequence"; items: Syntax[] }
  | { kind: "struct"; name: Name; fields: { name: Name; value: Syntax }[] }
  | { kind: "unary"; operator: "-" | "not" | "~"; operand: Syntax }
  | { kind: "binary"; operator: string; left: Syntax; right: Syntax }
  | { kind: "call"; callee: Syntax; args: Syntax[]; hints: Hint[] }
  | { kind: "field"; record: Syntax; name: Name }
  | { kind: "index"; subject: Syntax; index: Syntax }
  | { kind: "update"; subject: Syntax; index: Syntax; value: Syntax }
  | { kind: "slice"; subject: Syntax; from?: Syntax; to?: Syntax }
  | { kind: "closure"; params: LooseBinder[]; body: Syntax }
  /** With a `pattern`, it is `if let pattern = condition`. */
  | { kind: "if"; pattern?: PatternSyntax; condition: Syntax; then: Syntax; else?: Syntax }
  | { kind: "match"; subject: Syntax; arms: { pattern: PatternSyntax; body: Syntax }[] }
  | { kind: "block"; statements: Syntax[]; value?: Syntax };

type StatementSyntax =
  | { kind: "let"; pattern: PatternSyntax; type?: TypeSyntax; value: Syntax; mutable: boolean }
  | { kind: "assign"; name: Name; value: Syntax }
  /** `target += value` and its kin; `operator` lacks the `=`. */
  | { kind: "modify"; operator: string; target: Syntax; value: Syntax }
  | {
      kind: "operation";
      operation: "read" | "write" | "flush" | "fence" | "fence_sync";
      args: Syntax[];
      hints: Hint[];
    }
  | { kind: "assert" | "check"; condition: Syntax; message?: string }
  | { kind: "obtain"; binders: Binder[]; body: Syntax }
  | { kind: "fold" | "unfold"; pred: Syntax }
  | { kind: "forallBy"; binders: Binder[]; triggers: Syntax[][]; claim: Syntax; proof: Syntax }
  | { kind: "onCrash"; body: Syntax }
  | { kind: "while"; pattern?: PatternSyntax; condition: Syntax; invariants: Syntax[]; body: Syntax }
  | { kind: "for"; index: Name; from: Syntax; to: Syntax; invariants: Syntax[]; body: Syntax }
  | { kind: "break" }
  | { kind: "return"; value?: Syntax }
  | { kind: "fork" | "par"; threads: ThreadSyntax[] }
  | { kind: "ghost"; body: Syntax }
  | { kind: "open"; resource: Syntax; body: Syntax }
  /** With no `result`, it is a `peek`. */
  | { kind: "commit"; call: Syntax; result?: Syntax; condition?: Syntax; body: Syntax };

type AssertionSyntax =
  /** `words` are those of `durable`, `flushed` and `readonly` that precede it. */
  | { kind: "pointsTo"; words: string[]; cell: Syntax; share?: Syntax; value: Syntax }
  | { kind: "modal"; name: Name; args: Syntax[]; body: Syntax }
  | { kind: "exists" | "forall"; binders: Binder[]; triggers?: Syntax[][]; body: Syntax }
  /** A set has a condition alone. */
  | { kind: "comprehension"; binder: Binder; condition?: Syntax; value?: Syntax }
  | { kind: "spec"; callee: Syntax; params: Binder[]; result?: TypeSyntax; clauses: Clauses }
  | { kind: "mentioned"; resource: Syntax }
  | { kind: "where"; resource: Syntax; filter: Syntax };

/** Expressions, statements and assertions share one syntax; the checker tells them apart. */
export type Syntax = Range & (ValueSyntax | StatementSyntax | AssertionSyntax);
export type SyntaxOf<K extends Syntax["kind"]> = Syntax & { kind: K };

export interface Head extends Range {
  name: Name;
  typeParams: Name[];
  params: Binder[];
  /** The words before the keyword, such as `abstract`, `private` or `ghost`. */
  modifiers: string[];
}

/** `name by lemma;` */
export interface LawSyntax {
  name: Name;
  lemma: Name;
}

export interface MemberSyntax {
  name: Name;
  params: LooseBinder[];
  body: Syntax;
}

export interface ViewUpdateSyntax {
  view: Name;
  value: Syntax;
}

export type StepSyntax = Range &
  (
    | { kind: "given" | "fresh"; binders: Binder[] }
    | { kind: "let"; binder: LooseBinder; value: Syntax }
    | { kind: "requires" | "holds"; assertion: Syntax; message?: string }
    | { kind: "ensures" | "borrow" | "returns"; value: Syntax }
    | { kind: "advance"; views: Name[] }
    | { kind: "update"; updates: ViewUpdateSyntax[] }
    | { kind: "enter"; modality: Name }
    | { kind: "if"; condition: Syntax; then: StepSyntax[]; else: StepSyntax[] }
    | { kind: "suppose" | "isolated"; steps: StepSyntax[] }
    | { kind: "each"; binders: Binder[]; resource: Syntax; steps: StepSyntax[] }
    | { kind: "choose"; binder: Binder; otherwise?: Syntax; steps: StepSyntax[] }
    | { kind: "ghost" }
    | { kind: "body"; atomic: boolean; crash?: Syntax }
  );

type ProgramDeclaration =
  | { kind: "struct"; fields: Binder[] }
  | { kind: "enum"; variants: { name: Name; fields: TypeSyntax[] }[] }
  | { kind: "const"; type?: TypeSyntax; value: Syntax }
  | { kind: "alias"; type: TypeSyntax }
  | { kind: "global"; type: TypeSyntax; value: Syntax; hints: Hint[] }
  | {
      kind: "fn" | "pure" | "lemma" | "main" | "recover";
      result?: TypeSyntax;
      clauses: Clauses;
      body: Syntax;
      entailment: boolean;
    }
  | { kind: "pred"; body: Syntax }
  | { kind: "protocol"; state?: TypeSyntax; value: TypeSyntax; members: MemberSyntax[] }
  | { kind: "algebra"; members: MemberSyntax[]; laws: LawSyntax[] }
  | { kind: "object"; entries: (Range & { key: Name; subject?: Name; value: Name })[] };

type TableDeclaration =
  | { kind: "view"; type: TypeSyntax; scope: "thread" | "shared" | "local" }
  | { kind: "oracle"; result: TypeSyntax }
  | { kind: "resource"; roles: string[]; views: Name[]; missing?: string }
  | { kind: "modality"; when?: Syntax; updates: ViewUpdateSyntax[] }
  | { kind: "builtin" }
  | { kind: "steps"; trigger: Name; subject?: Name; result?: TypeSyntax; steps: StepSyntax[] }
  | { kind: "entailment"; left: Syntax; right: Syntax; afterCrash: boolean; outermost: boolean };

/** A directive's `name` is its argument; `quoted` tells a path from a word. */
type Directive = { kind: "logic" | "import" | "extends" | "model"; quoted: boolean };

export type Declaration = Head & (ProgramDeclaration | TableDeclaration | Directive);
export type DeclarationOf<K extends Declaration["kind"]> = Declaration & { kind: K };

/** A declaration at its place in a file. */
export interface Placed<D extends Declaration = Declaration> {
  offset: number;
  /** The comment lines right above it. */
  doc: string;
  syntax: D;
}

export function unparenthesised(syntax: Syntax): Syntax {
  return syntax.kind === "paren" ? unparenthesised(syntax.inner) : syntax;
}
