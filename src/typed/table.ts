import type { Span } from "../diagnostics/diagnostic.js";
import type { Expr, Local, Operation } from "./expr.js";
import type { Type } from "./types.js";

/**
 * A view of type View is an element of a semilattice. A view of type bool stands for whether the view
 * lies within the cut of the coming crash, so its least value is `true` and its join is `&&`.
 */
export interface ViewDecl {
  name: string;
  type: Type;
  /** `shared`: the same for every thread. `local`: never handed to another thread. */
  scope: "thread" | "shared" | "local";
}

/** A function that the run fixes but the proof does not know. A crash replaces it by a new one. */
export interface OracleDecl {
  name: string;
  typeParams: string[];
  params: Local[];
  result: Type;
  span: Span;
}

/** `key` tells resources apart; those with one key `agree`, add up their `share`, or are `composed`. */
export type Role = "key" | "agree" | "share" | "composed";

export interface ResourceDecl {
  name: string;
  typeParams: string[];
  params: (Local & { role: Role })[];
  knowledge: boolean;
  /** At most one exists for a key. */
  exclusive: boolean;
  /** The views that it depends on (`at S, F`); none if it is objective. */
  views: string[];
  /** What an error says when it is missing; `{l}` stands for the argument `l`. */
  missing?: string;
  span: Span;
}

export interface ViewUpdate {
  view: string;
  value: Expr;
}

export interface ModalityDecl {
  name: string;
  typeParams: string[];
  params: Local[];
  /** The operand holds after a crash. */
  crash: boolean;
  /** The operand holds only if this does. */
  when?: Expr;
  /** Simultaneous. For a crash modality they give the views after it, and the rest start empty. */
  updates: ViewUpdate[];
  span: Span;
}

export type Step = { span: Span } & (
  | { kind: "given" | "fresh"; locals: Local[] }
  | { kind: "let"; local: Local; value: Expr }
  /** `requires` takes the resources; `holds` leaves them. */
  | { kind: "requires" | "holds"; assertion: Expr; message?: string }
  | { kind: "ensures" | "borrow"; assertion: Expr }
  | { kind: "returns"; value: Expr }
  | { kind: "advance"; views: string[] }
  | { kind: "update"; updates: ViewUpdate[] }
  | { kind: "enter"; modality: string }
  | { kind: "if"; condition: Expr; then: Step[]; else: Step[] }
  | { kind: "suppose" | "isolated"; steps: Step[] }
  | { kind: "each"; locals: Local[]; resource: Expr; steps: Step[] }
  | { kind: "choose"; local: Local; otherwise?: Expr; steps: Step[] }
  | { kind: "ghost" }
  | { kind: "body"; atomic: boolean; crash?: Expr }
);

export type Trigger =
  | { kind: "operation"; operation: Operation }
  /** A ghost operation, called by `name`. */
  | { kind: "ghost"; name: string }
  /** `open R { }`; the rule's parameters are the arguments of the resource. */
  | { kind: "open"; resource: string }
  /** A side condition of each declared protocol, or of each algebra. */
  | { kind: "protocol" | "algebra" }
  /** Runs on each global once it is allocated. */
  | { kind: "global" }
  /** The end of a `par`, once a branch. The parameters are the branch's last views, in declared order. */
  | { kind: "join" };

interface RuleHead {
  name: string;
  /** The comment above the rule. */
  doc: string;
  span: Span;
  typeParams: string[];
  params: Local[];
}

export interface StepRule extends RuleHead {
  kind: "steps";
  trigger: Trigger;
  result: Local;
  steps: Step[];
}

export interface EntailmentRule extends RuleHead {
  kind: "entailment";
  left: Expr;
  right: Expr;
  /** `after crash`: it holds only of the memory as a crash has just left it. */
  afterCrash: boolean;
  /** `outermost`: it serves only the crash condition of the whole program, once all others are shown. */
  outermost: boolean;
  /** `derived`: it follows from the definitions, so no proof has to apply it. */
  derived: boolean;
}

/** A structural rule that the engine implements, and uses only if the table lists it. */
export interface BuiltinRule extends RuleHead {
  kind: "builtin";
}

export type Rule = StepRule | EntailmentRule | BuiltinRule;

/** A rule table with all that it extends folded in. Its predicates are among `Program.decls`. */
export interface Table {
  /** `spirea`, `igps`, or the path of a user's table as written. */
  name: string;
  /** It, or a table that it extends, is a user's. */
  custom: boolean;
  /** The memory model that the explorer runs. */
  model: string;
  views: ViewDecl[];
  oracles: OracleDecl[];
  resources: ResourceDecl[];
  modalities: ModalityDecl[];
  /** Several may share a name, as cases of one rule. Replacements keep the place; new rules come last. */
  rules: Rule[];
}
