import type { Span } from "../diagnostics/diagnostic.js";
import type { Contract, Expr, Hints, Local, ProtocolMember } from "./expr.js";
import type { ObjectDecl } from "./object.js";
import type { Table } from "./table.js";
import type { Quality, Type } from "./types.js";

/** `id` is unique among all declarations of a program, its imports and its table. It is usually `name`. */
export interface Named {
  id: string;
  name: string;
  /** The whole declaration. */
  span: Span;
  nameSpan: Span;
}

export interface Variant {
  name: string;
  /** An enum's fields are named "0", "1", and so on. */
  fields: { name: string; type: Type }[];
}

export interface DataDecl extends Named {
  kind: "struct" | "enum";
  typeParams: string[];
  variants: Variant[];
}

export interface GlobalDecl extends Named {
  kind: "global";
  type: Type;
  /** An `alloc` operation (with its hints) or a `newArray`; for a ghost global, a lemma call. */
  init: Expr;
  ghost: boolean;
}

export interface FunctionDecl extends Named {
  kind: "fn" | "pure" | "lemma" | "main" | "recover";
  typeParams: string[];
  params: Local[];
  contract: Contract;
  decreases: Expr[];
  body: Expr;
  /** A `fn` with no clauses that is not recursive. */
  inline: boolean;
  /** The ids of the functions on a cycle of calls with this one, itself included; empty if none. */
  cycle: string[];
  /** A lemma written `A |- B`, which is its one `requires` and its one `ensures`. */
  entailment: boolean;
  /** It starts with every global, as `main` does. Only the caller of an object's constructor has this. */
  ownsGlobals?: true;
}

export interface PredDecl extends Named {
  kind: "pred";
  typeParams: string[];
  params: Local[];
  body: Expr;
  qualities: Quality[];
  /** Its body is hidden outside its file. */
  abstract: boolean;
  /** It is opened and closed only by `unfold` and `fold`. Its body is no plain fact. */
  manual?: true;
  /** It reaches itself through `pred` or `predValue` nodes; a protocol on the way does not count. */
  recursive: boolean;
}

export interface Definition {
  params: Local[];
  body: Expr;
}

export interface ProtocolDecl extends Named {
  kind: "protocol";
  typeParams: string[];
  params: Local[];
  state: Type;
  value: Type;
  /** Those left out are filled in: `a == b`, `true`, `true` and the identity. */
  members: Record<ProtocolMember, Definition>;
}

/** A resource algebra on the struct or enum `carrier`, which is declared in the same file. */
export interface AlgebraDecl extends Named {
  kind: "algebra";
  carrier: string;
  typeParams: string[];
  members: Record<"unit" | "compose" | "valid" | "without", Definition>;
  /** What a crash makes of an element, if it changes any. A second parameter is the pick. */
  crash?: Definition;
  /** Each is a call of a lemma, on the first of the arbitrary elements that the laws are proved of. */
  laws: Definition[];
}

export type Decl = DataDecl | GlobalDecl | FunctionDecl | PredDecl | ProtocolDecl | AlgebraDecl;

export interface SourceFile {
  /** As in `Span.file`. */
  path: string;
  /** Decoded, so that spans index into it. */
  text: string;
  /** Shipped with the tool, in `proofs/` or `logic/`. */
  packaged: boolean;
  /** One of the packaged proofs, as it was when the tool was built, so an importer need not prove it again. */
  proved: boolean;
  imports: string[];
}

/** A checked file with all that it imports. Plain data: it can be cloned, hashed and stored as JSON. */
export interface Program {
  root: string;
  /** The programs, each after its imports, and the rule tables. */
  files: SourceFile[];
  /** In the order of `files`, then of the source. `Option` and the table's predicates come first. */
  decls: Decl[];
  table: Table;
  /** Those of the root file. */
  objects?: ObjectDecl[];
}

export const NO_HINTS: Hints = { values: [] };
