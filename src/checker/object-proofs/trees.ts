// Builds the typed trees of declarations that no one wrote.
import type { Span } from "../../diagnostics/diagnostic.js";
import type { BinaryOperator, Contract, Expr, Local } from "../../typed/expr.js";
import { NO_HINTS, type FunctionDecl, type Named, type PredDecl } from "../../typed/program.js";
import { ASSERTION, BOOL, UNIT, type Type } from "../../typed/types.js";
import type { Node } from "../context.js";
import type { World } from "../world.js";

/** All that one `Trees` builds has the same place in the source. */
export class Trees {
  constructor(
    private readonly world: World,
    readonly span: Span,
  ) {}

  /** Builds at the same place. An error quotes `text`, and not the source that is there. */
  quoting(text: string): Trees {
    return new Trees(this.world, { ...this.span, standsFor: text });
  }

  node(type: Type, node: Node): Expr {
    return { ...node, type, span: this.span } as Expr;
  }

  /** No written variable has an id of this form, so `name` need only differ from the other generated ones. */
  local(name: string, type: Type, ghost = true): Local {
    return { id: `${name}#generated`, name, type, ghost, span: this.span };
  }

  use({ id, name, type }: Local): Expr {
    return this.node(type, { kind: "local", id, name });
  }

  number(value: number, type: Type): Expr {
    return this.node(type, { kind: "number", value: `${value}` });
  }

  record(type: Type, variant: number, fields: Expr[]): Expr {
    return this.node(type, { kind: "record", variant, fields });
  }

  unit(): Expr {
    return this.record(UNIT, 0, []);
  }

  field(record: Expr, index: number, type: Type): Expr {
    return this.node(type, { kind: "field", record, index });
  }

  test(left: Expr, operator: BinaryOperator, right: Expr): Expr {
    return this.node(BOOL, { kind: "binary", operator, left, right });
  }

  all(tests: readonly Expr[]): Expr {
    const always = this.node(BOOL, { kind: "boolean", value: true });
    return tests.length > 0 ? tests.reduce((left, right) => this.test(left, "&&", right)) : always;
  }

  call({ id, contract }: FunctionDecl, args: Expr[]): Expr {
    return this.node(contract.result.type, { kind: "call", id, typeArgs: [], args, hints: NO_HINTS });
  }

  pred({ id }: PredDecl, args: Expr[], type = ASSERTION): Expr {
    return this.node(type, { kind: "pred", id, typeArgs: [], args });
  }

  predValue({ id, qualities }: PredDecl, args: Expr[]): Expr {
    return this.node({ kind: "pred", params: [], qualities }, { kind: "predValue", id, typeArgs: [], args });
  }

  /** A predicate or a resource of the table, whatever the program has declared by that name. */
  fromTable(name: string, typeArgs: Type[], ...args: Expr[]): Expr {
    const id = this.world.logic.preds.find((pred) => pred.name === name)?.id;
    const atom: Node = id ? { kind: "pred", id, typeArgs, args } : { kind: "resource", name, typeArgs, args };
    return this.node(ASSERTION, atom);
  }

  exists(locals: Local[], body: Expr): Expr {
    return locals.length > 0 ? this.node(ASSERTION, { kind: "exists", locals, body }) : body;
  }

  named(name: string): Named & { typeParams: string[] } {
    return { id: this.world.freshId(name), name, span: this.span, nameSpan: this.span, typeParams: [] };
  }

  declarePred(name: string, params: Local[], body: Expr): PredDecl {
    const traits = { qualities: [], abstract: false, recursive: false };
    return this.declared({ kind: "pred", ...this.named(name), params, body, ...traits });
  }

  /** Its contract and its body are still to be filled in. */
  declareFunction(kind: "fn" | "lemma", name: string, params: Local[], result: Type): FunctionDecl {
    const clauses = { given: [], requires: [], ensures: [], crash: [] };
    const contract: Contract = { ...clauses, result: this.local("result", result) };
    const traits = { decreases: [], inline: false, cycle: [], entailment: false };
    return this.declared({ kind, ...this.named(name), params, contract, body: this.unit(), ...traits });
  }

  private declared<D extends FunctionDecl | PredDecl>(decl: D): D {
    this.world.decls.set(decl.id, decl);
    return decl;
  }
}
