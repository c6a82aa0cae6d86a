import type { Span } from "../diagnostics/diagnostic.js";
import type { Type } from "./types.js";

/** A parameter or variable. `id` is unique within its top-level declaration, so nothing is captured. */
export interface Local {
  id: string;
  name: string;
  type: Type;
  ghost: boolean;
  span: Span;
}

export type Pattern =
  | { kind: "wildcard" }
  | { kind: "bind"; local: Local }
  | { kind: "literal"; value: Expr }
  /** A tuple or a struct has variant 0. Every field is present, in declaration order. */
  | { kind: "record"; type: Type; variant: number; fields: Pattern[] };

// prettier-ignore
export type Operation =
  | "alloc" | "read" | "write" | "cas" | "faa" | "free" | "flush" | "fence" | "fence_sync"
  /** x86 only. */
  | "clflush" | "mfence" | "stream";

/** A cache line is 64 bytes, and a cell 8. */
export const CELLS_PER_LINE = 8;

// prettier-ignore
export type BinaryOperator =
  | "+" | "-" | "*" | "/" | "%" | "==" | "!=" | "<" | "<=" | ">" | ">=" | "&&" | "||" | "==>"
  /** On two's complement without bound. `~x` is `x ^ -1`. */
  | "&" | "|" | "^" | "<<" | ">>";

// prettier-ignore
export type Builtin =
  | "min" | "max"
  /** The length of a sequence or an array. */
  | "len"
  /** `[a, b]`, `s ++ t`, `s[i]`, `s[i := v]`, `s[lo..hi]`, `repeat(n, v)`. */
  | "seq" | "concat" | "nth" | "update" | "slice" | "repeat"
  /** `x in s` on a sequence (the item first). */
  | "contains"
  /** `set(a, b)`, `x in s`, `range(lo, hi)` and the named operations. */
  | "set" | "member" | "range" | "union" | "intersection" | "difference" | "subset"
  /** `multiset(a, b)` and `m[x]`. A multiset also has `member`, `size` and the operations above. */
  | "multiset" | "count"
  /** `size` is of a set or a multiset, `to_set` of a sequence or a multiset, and `keys` of a map. */
  | "size" | "finite" | "to_set" | "to_multiset" | "keys"
  /** `map()`, `k in m` (the key first), `m[k]`, `m[k := v]`, `remove(m, k)`. */
  | "map" | "has" | "get" | "put" | "remove"
  /** `bottom()`, `join(v, w)` and `included(v, w)`, on views. */
  | "bottom" | "join" | "included"
  /** `compose(a, b)` and `valid(a)`, by the algebra of the type of `a`. */
  | "compose" | "valid"
  /** Tables only: `after_crash(g, a)` by the algebra's `crash`; `crash_pick(g)`; `is_pick(a, k)`, by their types. */
  | "after_crash" | "crash_pick" | "is_pick"
  /** Tables only: `cache_line(c)`, a number for the cell's line; 0 if it has the line to itself. */
  | "cache_line"
  /** Tables only: `flush_free(p)`, whether a protocol's assertions ignore every persist-order view. */
  | "flush_free";

/** What follows `with`. `with P` is short for `with (protocol = P)`. Execution ignores all of it. */
export interface Hints {
  values: { name: string; value: Expr }[];
  /** `with ghost { ... }`; `result` names the value of the operation. */
  ghost?: { result: Local; body: Expr };
}

/** Repeated clauses are kept apart, and mean their `**`. */
export interface Contract {
  given: Local[];
  requires: Expr[];
  ensures: Expr[];
  crash: Expr[];
  result: Local;
  atomic?: AtomicContract;
}

/** `opens ... atomically state { requires ... ensures ... }`. Only a `fn` has one. */
export interface AtomicContract {
  /** The id of a predicate with the function's parameters and `given`s. Its values name calls, and are never applied. */
  calls: string;
  /** `this_call`. */
  call: Local;
  state: Local[];
  opens: ExprOf<"resource">[];
  requires: Expr[];
  ensures: Expr[];
  /** The ordinary `ensures` clauses, which are kept here since they may speak of `state`. */
  afterwards: Expr[];
  /** What the body starts with, and what it ends with. */
  pending: Expr;
  committed: Expr;
}

export interface Thread {
  contract: Contract;
  body: Expr;
  span: Span;
}

export interface Arm {
  pattern: Pattern;
  body: Expr;
}

/** Forms that any context may use. In an assertion, `if`, `match` and `block` may have type assertion. */
type PureNode =
  /** Of type int or frac. */
  | { kind: "number"; value: string }
  | { kind: "boolean"; value: boolean }
  | { kind: "local"; id: string; name: string }
  | { kind: "global"; id: string }
  | { kind: "unary"; operator: "-" | "not"; operand: Expr }
  /** On values only: the connectives of assertions have nodes of their own. */
  | { kind: "binary"; operator: BinaryOperator; left: Expr; right: Expr }
  /** Unit, a tuple, a struct (variant 0) or an enum value; fields in declaration order. */
  | { kind: "record"; variant: number; fields: Expr[] }
  /** A field of a tuple or a struct. */
  | { kind: "field"; record: Expr; index: number }
  /** `a[i]` on an array: a cell, or a struct of cells. */
  | { kind: "element"; array: Expr; index: Expr }
  | { kind: "builtin"; name: Builtin; args: Expr[] }
  | { kind: "if"; condition: Expr; then: Expr; else: Expr }
  /** Exhaustive; the first arm that fits is taken. */
  | { kind: "match"; subject: Expr; arms: Arm[] }
  | { kind: "block"; statements: Expr[]; value: Expr }
  /** `let` or `var`, with a pattern that always fits. Only among the statements of a block. */
  | { kind: "let"; pattern: Pattern; value: Expr; mutable: boolean }
  /** A call of a `fn`, `pure fn` or `lemma`. A lemma call always lies within a `ghost` node or a lemma. */
  | { kind: "call"; id: string; typeArgs: Type[]; args: Expr[]; hints: Hints };

type ProgramNode =
  | { kind: "assign"; id: string; name: string; value: Expr }
  /** `mode` is that of the cell; the fences have none. */
  | { kind: "operation"; operation: Operation; mode?: "ref" | "atomic"; args: Expr[]; hints: Hints }
  /** `array(n, ref(v))`: for each leaf of the element an `alloc` operation or a `newArray`, its operands evaluated once.
   * `packed_array` lays the cells out in order from the start of a cache line. */
  | { kind: "newArray"; length: Expr; cells: Expr[]; packed?: true }
  /** `flush a[lo..hi]`: every cell of those elements. */
  | { kind: "flushRange"; array: Expr; from: Expr; to: Expr }
  | { kind: "assert"; condition: Expr; message?: string }
  /** `any_int(from, to)`: an input, which may be each integer of the range. The range must not be empty. */
  | { kind: "anyInt"; from: Expr; to: Expr }
  | { kind: "while"; condition: Expr; invariants: Expr[]; body: Expr }
  /** `for i in lo..hi`. The bounds are evaluated once; an invariant sees the next index. */
  | { kind: "for"; index: Local; from: Expr; to: Expr; invariants: Expr[]; body: Expr }
  | { kind: "break" | "continue" }
  | { kind: "return"; value: Expr }
  | { kind: "fork"; thread: Thread }
  | { kind: "par"; threads: Thread[] }
  /** Captures by value. `captures` lists the ids of its free locals, ghost ones left out. */
  | { kind: "closure"; params: Local[]; captures: string[]; body: Expr }
  /** A named function used as a value. */
  | { kind: "function"; id: string; typeArgs: Type[] }
  | { kind: "apply"; callee: Expr; args: Expr[]; hints: Hints }
  /** `open R { ... }`. Execution runs the body; `resource` is a `resource` node. */
  | { kind: "open"; resource: Expr; body: Expr }
  /** `commit`, or with no `outcome` a `peek`, of a pending call of the function `id`. Execution runs the body.
   * `state` names the atomic variables, and `value` the value of the body. */
  | {
      kind: "commit";
      id: string;
      resource: ExprOf<"resource">;
      state: Local[];
      body: Expr;
      value: Local;
      outcome?: { result: Expr; when: Expr };
    };

/** Execution skips a `ghost` node. The others lie within one, or in a lemma. */
type GhostNode =
  /** One ghost statement. What a `let` or an `obtain` directly inside binds stays in scope after it. */
  | { kind: "ghost"; body: Expr }
  | { kind: "check"; assertion: Expr; message?: string }
  /** `obtain x: T :: P;` shows `P` for some `x`, and names it. */
  | { kind: "obtain"; locals: Local[]; assertion: Expr }
  /** `locals` are the arguments that are written `_`. */
  | { kind: "fold" | "unfold"; locals: Local[]; pred: ExprOf<"pred"> }
  /** `forall x: T :: P by { proof }`. The claim is a `forall` of type bool, whose variables the proof sees. */
  | { kind: "forallBy"; claim: Expr; proof: Expr }
  /** From here to the end of the block, `code` runs before a crash condition is shown. */
  | { kind: "onCrash"; code: Expr }
  /** A call of a table's ghost operation. */
  | { kind: "ghostOperation"; name: string; typeArgs: Type[]; args: Expr[]; hints: Hints };

/** Wherever an assertion is expected, an expression of type bool may stand. */
type AssertionNode =
  /** `**`, and `&&` when a side is no bool. */
  | { kind: "star"; left: Expr; right: Expr }
  /** `||` when a side is no bool. */
  | { kind: "either"; left: Expr; right: Expr }
  /** `==>` when the right side is no bool. */
  | { kind: "when"; condition: Expr; body: Expr }
  /** Of type bool if the body is. `_` as an argument becomes an `exists` around its atom. */
  | { kind: "exists" | "forall"; locals: Local[]; triggers?: Expr[][]; body: Expr }
  /** The set of the values of `local` that meet the condition; or, with `value`, a map with those keys. */
  | { kind: "comprehension"; local: Local; condition?: Expr; value?: Expr }
  /** `<M> P` or `<M(args)> P`; `P @ V` is `<at(V)> P`. */
  | { kind: "modal"; name: string; typeArgs: Type[]; args: Expr[]; body: Expr }
  /** A predicate of the program or the table, with all its arguments. Its type is assertion. */
  | { kind: "pred"; id: string; typeArgs: Type[]; args: Expr[] }
  /** A predicate as a value: its name with its first arguments, or none. */
  | { kind: "predValue"; id: string; typeArgs: Type[]; args: Expr[] }
  | { kind: "predApply"; pred: Expr; args: Expr[] }
  | { kind: "protocolValue"; id: string; typeArgs: Type[]; args: Expr[] }
  /** `p.order(a, b)`, `p.kept(s, v)`, `p.handed(s, v)` or `p.crash(s)`. */
  | { kind: "member"; protocol: Expr; member: ProtocolMember; args: Expr[] }
  /** A resource of the table. Only a table may give a `where` filter. */
  | { kind: "resource"; name: string; typeArgs: Type[]; args: Expr[]; where?: Expr }
  /** `spec f(x: T) -> U { clauses }`: the knowledge that a function value meets a contract. */
  | { kind: "spec"; callee: Expr; params: Local[]; contract: Contract };

export type ProtocolMember = "order" | "kept" | "handed" | "crash";

type TableNode =
  | { kind: "view"; name: string }
  | { kind: "oracle"; name: string; typeArgs: Type[]; args: Expr[] }
  /** `old(e)`: with the oracles as they were before the last crash. */
  | { kind: "old"; operand: Expr }
  /** `mentioned R`: a resource that an earlier conjunct of the same assertion owns. */
  | { kind: "mentioned"; resource: Expr };

export type Expr = { type: Type; span: Span } & (
  PureNode | ProgramNode | GhostNode | AssertionNode | TableNode
);

export type ExprOf<K extends Expr["kind"]> = Expr & { kind: K };
