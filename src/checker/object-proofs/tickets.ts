// The tickets of one object: their type, and the two lemmas that apply its specification to one.
import type { Expr, Local } from "../../typed/expr.js";
import type { DataDecl, Decl, FunctionDecl } from "../../typed/program.js";
import type { DeclaredObject, Operation } from "../../typed/read-object.js";
import { ASSERTION, BOOL, FRAC, UNIT, type Type } from "../../typed/types.js";
import { addName, noNames, type World } from "../world.js";
import type { Trees } from "./trees.js";

export const NAME: Type = { kind: "name" };

/** What an operation's specification says in some state. */
interface Outcome {
  next: Expr;
  result: Expr;
}

/**
 * `struct Ticket { id: Name, call: Call }`, where `Call` has a variant for each operation. The types are the
 * object's own, so no lemma of another object applies to its tickets.
 */
export class Tickets {
  /** What the object's file can name besides its own declarations. Its importers cannot. */
  readonly names = noNames();
  readonly decls: Decl[] = [];
  readonly type: Type;
  private readonly calls: DataDecl;
  private readonly callType: Type;
  private readonly takeEffect: FunctionDecl;
  private readonly couldAnswer: FunctionDecl;

  constructor(
    world: World,
    private readonly trees: Trees,
  ) {
    const declare = (kind: DataDecl["kind"], name: string, variants: DataDecl["variants"]): DataDecl => {
      const decl: DataDecl = { kind, ...trees.named(name), variants };
      world.decls.set(decl.id, decl);
      addName(this.names.types, name, decl);
      this.decls.push(decl);
      return decl;
    };
    // The file's datatypes may hold a ticket, and are checked before its operations are known.
    this.calls = declare("enum", "Call", [{ name: "", fields: [] }]);
    this.callType = { kind: "data", id: this.calls.id, args: [] };
    const fields = [
      { name: "id", type: NAME },
      { name: "call", type: this.callType },
    ];
    this.type = { kind: "data", id: declare("struct", "Ticket", [{ name: "Ticket", fields }]).id, args: [] };
    this.takeEffect = this.declareLemma("take_effect");
    this.couldAnswer = this.declareLemma("could_answer");
  }

  private declareLemma(name: string): FunctionDecl {
    const decl = this.trees.declareFunction("lemma", name, [this.trees.local("t", this.type)], UNIT);
    addName(this.names.values, name, { kind: "function", decl });
    this.decls.push(decl);
    return decl;
  }

  declareCalls({ operations }: DeclaredObject): void {
    this.calls.variants = operations.map(({ code, params }) => ({
      name: code.name,
      fields: params.map(({ type }, i) => ({ name: `${i}`, type })),
    }));
  }

  /** That `ticket` is for a call of the operation of this number, with these arguments. */
  isFor(trees: Trees, ticket: Expr, operation: number, args: Expr[]): Expr {
    return trees.test(
      trees.field(ticket, 1, this.callType),
      "==",
      trees.record(this.callType, operation, args),
    );
  }

  /** Needs the specifications' clauses, so it comes after their bodies are checked. */
  defineLemmas({ name, initial, operations }: DeclaredObject): void {
    const { trees, takeEffect, couldAnswer } = this;
    const stateType = initial.contract.result.type;
    const given = [trees.local("share", FRAC), trees.local("before", stateType)];
    const [share, before] = given.map((local) => trees.use(local)) as [Expr, Expr];
    const ticket = trees.use(trees.local("t", this.type));
    const byCall = (type: Type, arm: (outcome: Outcome) => Expr): Expr =>
      this.match(operations, ticket, type, (operation, args) => arm(this.outcome(operation, before, args)));
    const aboutResult = (resource: string): Expr =>
      byCall(ASSERTION, ({ result }) => trees.fromTable(resource, [this.type, result.type], ticket, result));
    const step = (operation: string, type: Type, args: Expr[]): Expr =>
      trees.node(UNIT, {
        kind: "ghostOperation",
        hints: { values: [] },
        name: operation,
        typeArgs: [this.type, stateType, type],
        args,
      });
    const state = (value: Expr): Expr =>
      trees.quoting("state(...)").fromTable("object_state", [stateType], share, value);

    const pending = trees.quoting("pending(t)").fromTable("pending", [this.type], ticket);
    const enabled = this.match(operations, ticket, BOOL, (operation, args) =>
      this.enabled(name, operation, [before, ...args]),
    );
    const next = byCall(stateType, (outcome) => outcome.next);
    const same = trees.quoting("this call leaves the state as it is").test(next, "==", before);
    const mayChange = trees
      .quoting("the state is owned, or this call leaves it as it is")
      .test(trees.test(share, "==", trees.number(1, FRAC)), "||", same);

    Object.assign(takeEffect.contract, {
      given,
      requires: [pending, state(before), enabled, mayChange],
      ensures: [state(next), aboutResult("answered")],
    });
    takeEffect.body = byCall(UNIT, ({ next, result }) =>
      step("spend_ticket", result.type, [ticket, next, result]),
    );
    Object.assign(couldAnswer.contract, {
      given,
      requires: [pending, state(before), enabled, same],
      ensures: [pending, state(before), aboutResult("could_be")],
    });
    couldAnswer.body = byCall(UNIT, ({ result }) =>
      step("note_answer", result.type, [ticket, before, result]),
    );
  }

  private match(
    operations: readonly Operation[],
    ticket: Expr,
    type: Type,
    arm: (operation: Operation, args: Expr[]) => Expr,
  ): Expr {
    const { trees, callType } = this;
    const arms = operations.map((operation, variant) => {
      const locals = operation.params.map(({ type }, i): Local =>
        trees.local(`argument ${variant}.${i}`, type),
      );
      const fields = locals.map((local) => ({ kind: "bind" as const, local }));
      const args = locals.map((local) => trees.use(local));
      return {
        pattern: { kind: "record" as const, type: callType, variant, fields },
        body: arm(operation, args),
      };
    });
    const subject = trees.field(ticket, 1, callType);
    const quoted = type === BOOL ? trees.quoting("the `requires` of this call's specification") : trees;
    return quoted.node(type, { kind: "match", subject, arms });
  }

  private outcome({ specification, code }: Operation, before: Expr, args: Expr[]): Outcome {
    const { trees } = this;
    if (!specification) return { next: before, result: trees.unit() };
    const pair = trees.call(specification, [before, ...args]);
    return {
      next: trees.field(pair, 0, before.type),
      result: trees.field(pair, 1, code.contract.result.type),
    };
  }

  /** A specification's `requires` says in which states its operation can take effect. */
  private enabled(object: string, { specification, code }: Operation, args: Expr[]): Expr {
    const { trees } = this;
    if (!specification?.contract.requires.length) return trees.all([]);
    const body = trees.all(specification.contract.requires);
    const decl = trees.declarePred(`${object}.${code.name}.enabled`, specification.params, body);
    this.decls.push(decl);
    return trees.pred(decl, args, BOOL);
  }
}
