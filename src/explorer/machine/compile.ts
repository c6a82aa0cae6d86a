import type { Span } from "../../diagnostics/diagnostic.js";
import type { Expr, ExprOf, Local, Operation, Pattern } from "../../typed/expr.js";
import type { FunctionDecl, Program } from "../../typed/program.js";
import type { Type } from "../../typed/types.js";
import { walk } from "../../typed/walk.js";
import { applyBuiltin } from "../values/builtins.js";
import { element, OPERATORS, slice } from "../values/operators.js";
import { shapeOf } from "../values/show.js";
// prettier-ignore
import {
  at, type CellValue, compound, type Compound, fault, type Fault, integer, itemsOf, UNIT_VALUE, type Value,
  withinSize,
} from "../values/value.js";
import { arrayEffect, operandsOf } from "./arrays.js";
import { type Code, type Effect, type Label, liveRegisters } from "./code.js";
import { Emitter } from "./emitter.js";

/** The code of a program. A function is compiled when it is first called. */
export class Library {
  readonly codes: Code[] = [];
  /** Whether the program has a `free` anywhere. */
  readonly frees: boolean;
  /** The first use of each operation that the program has. */
  readonly operations = new Map<Operation, Span>();
  private readonly functions = new Map<string, Code>();

  constructor(
    readonly program: Program,
    readonly globals: ReadonlyMap<string, Value>,
    readonly announcesCalls: boolean,
  ) {
    walk(
      program.decls.map((decl) => "inline" in decl && decl.body),
      (expr) => {
        if (expr.kind === "operation" && !this.operations.has(expr.operation))
          this.operations.set(expr.operation, expr.span);
      },
    );
    this.frees = this.operations.has("free");
  }

  declaration(id: string): FunctionDecl {
    return this.program.decls.find((decl) => decl.id === id) as FunctionDecl;
  }

  function(id: string): Code {
    let code = this.functions.get(id);
    if (!code) {
      const decl = this.declaration(id);
      code = new Compiler(this, new Map(), 0).body(decl.params, decl.body);
      this.functions.set(id, code);
    }
    return code;
  }
}

function isUnit(type: Type): boolean {
  return type.kind === "tuple" && type.items.length === 0;
}

function cellsInRange(array: Value, from: Value, to: Value): Value | Fault {
  const items = slice(array, from, to);
  if ("kind" in items) return items;
  const cellsIn = (item: Value): readonly Value[] =>
    (item as CellValue).kind === "cell" ? [item] : itemsOf(item).flatMap(cellsIn);
  const cells = items.flatMap(cellsIn);
  return compound("array", 0, cells);
}

interface Variable {
  register: number;
  mutable: boolean;
}

class Compiler {
  private readonly out: Emitter;
  private jumps: Record<"break" | "continue", Label> | undefined;

  /** A closure or thread numbers its registers after those of the code around it. */
  constructor(
    private readonly library: Library,
    private readonly variables: Map<string, Variable>,
    private readonly inherited: number,
  ) {
    this.out = new Emitter(inherited);
  }

  body(locals: Local[], body: Expr): Code {
    const params = locals.map((local) => this.declare(local, this.out.fresh()));
    this.out.emit({ op: "return" }, [this.value(body, true)], body.span);
    const { instructions, peak } = this.out;
    const live = liveRegisters(instructions);
    const captures = at(live, 0).filter((register) => register < this.inherited);
    const code = { id: this.library.codes.length, instructions, registers: peak, params, captures, live };
    this.library.codes.push(code);
    return code;
  }

  private nested(params: Local[], body: Expr): Code {
    return new Compiler(this.library, this.variables, this.out.used).body(params, body);
  }

  private declare({ id }: Local, register: number, mutable = false): number {
    this.variables.set(id, { register, mutable });
    return register;
  }

  private variable(id: string): Variable {
    const variable = this.variables.get(id);
    if (!variable) throw new Error(`the local ${id} is not in scope`);
    return variable;
  }

  /** Gives the register that holds the value. `name` is what to call the cells that it allocates. */
  private value(expr: Expr, tail = false, name = "cell"): number {
    const { out, library } = this;
    const { span } = expr;
    const all = (exprs: Expr[]): number[] => exprs.map((each) => this.value(each));
    const unit = (): number => out.constant(UNIT_VALUE, span);
    switch (expr.kind) {
      case "number":
        return out.constant(integer(BigInt(expr.value)), span);
      case "boolean":
        return out.constant(expr.value, span);
      case "local": {
        const { register, mutable } = this.variable(expr.id);
        return mutable ? out.copy(register, span) : register;
      }
      case "global":
        return out.constant(library.globals.get(expr.id) as Value, span);
      case "unary":
        return out.compute(all([expr.operand]), span, (a) =>
          expr.operator === "not" ? !a : OPERATORS["-"](0, a),
        );
      case "binary": {
        const right = (): number => this.value(expr.right, tail);
        const known = (): number => out.constant(expr.operator !== "&&", span);
        if (expr.operator === "||") return this.choose(expr.left, known, right);
        if (expr.operator === "&&" || expr.operator === "==>") return this.choose(expr.left, right, known);
        return out.compute(all([expr.left, expr.right]), span, OPERATORS[expr.operator]);
      }
      case "record": {
        const shape = shapeOf(library.program, expr.type, expr.variant);
        const fields = expr.fields.map((field, i) => this.value(field, false, shape?.fields?.[i] ?? name));
        return out.gather(fields, span, (items) =>
          withinSize(compound("record", expr.variant, items, shape)),
        );
      }
      case "field":
        return out.compute(all([expr.record]), span, (record) => at(itemsOf(record), expr.index));
      case "element":
        return out.compute(all([expr.array, expr.index]), span, element);
      case "builtin":
        return out.gather(all(expr.args), span, (args) => applyBuiltin(expr.name, args));
      case "if":
        return this.choose(
          expr.condition,
          () => this.value(expr.then, tail, name),
          () => this.value(expr.else, tail, name),
        );
      case "match":
        return this.match(expr, tail);
      case "block":
        return this.block(expr, tail, name);
      case "let": {
        const bound = expr.pattern.kind === "bind" ? expr.pattern.local.name : name;
        this.bind(expr.pattern, this.value(expr.value, false, bound), undefined, span, expr.mutable);
        return unit();
      }
      case "assign":
        out.copy(this.value(expr.value, false, expr.name), span, this.variable(expr.id).register);
        return unit();
      case "call":
        return this.call(expr, all(expr.args), tail);
      case "apply":
        return out.emit(
          { op: "call", callee: undefined, tail },
          all([expr.callee, ...expr.args]),
          span,
          out.fresh(),
        );
      case "function":
        return out.compute([], span, () => compound("closure", library.function(expr.id).id, []));
      case "closure": {
        const { id, captures } = this.nested(expr.params, expr.body);
        return out.gather(captures, span, (items) => withinSize(compound("closure", id, items)));
      }
      case "operation": {
        const origin = { label: name, atomic: expr.mode === "atomic" };
        const effect: Effect =
          expr.operation === "alloc" ? { kind: "alloc", origin } : { kind: expr.operation };
        return this.effect(effect, all(expr.args), span);
      }
      case "newArray": {
        const effect = arrayEffect(library.program, expr, name);
        return this.effect(effect, all(operandsOf(expr)), span);
      }
      case "flushRange": {
        const cells = out.compute(all([expr.array, expr.from, expr.to]), span, cellsInRange);
        const count = out.compute([cells], span, (array) => itemsOf(array).length);
        this.count(out.constant(0, span), count, span, (index) => {
          this.effect({ kind: "flush" }, [out.compute([cells, index], span, element)], span);
        });
        return unit();
      }
      case "assert": {
        const failed = fault("run.assert", `this assertion fails${expr.message ? `: ${expr.message}` : ""}`);
        return out.compute(all([expr.condition]), span, (holds) => (holds ? UNIT_VALUE : failed));
      }
      case "while":
        this.loop(
          span,
          () => this.value(expr.condition),
          () => this.value(expr.body),
        );
        return unit();
      case "for":
        this.count(this.value(expr.from), this.value(expr.to), span, (index) => {
          this.declare(expr.index, index);
          this.value(expr.body);
        });
        return unit();
      case "anyInt":
        return this.effect({ kind: "input" }, all([expr.from, expr.to]), span);
      case "break":
      case "continue":
        out.jump(this.jumps?.[expr.kind] as Label, span);
        return unit();
      case "return":
        out.emit({ op: "return" }, [this.value(expr.value, true)], span);
        return unit();
      case "fork":
      case "par": {
        const bodies = expr.kind === "fork" ? [expr.thread] : expr.threads;
        const threads = bodies.map(({ body }) => this.nested([], body));
        const captures = threads.flatMap((code) => code.captures);
        return this.effect({ kind: "spawn", threads, join: expr.kind === "par" }, captures, span);
      }
      case "open":
      case "commit":
        return this.value(expr.body, tail, name);
      case "ghost":
        return unit();
      default:
        throw new Error(`a ${expr.kind} node in program code`);
    }
  }

  private call({ id, span }: ExprOf<"call">, args: number[], tail: boolean): number {
    const { library, out } = this;
    const decl = library.announcesCalls ? library.declaration(id) : undefined;
    if (decl && decl.contract.requires.length > 0) this.effect({ kind: "call", callee: decl }, args, span);
    let code: Code | undefined;
    const callee = (): Code => (code ??= library.function(id));
    return out.emit({ op: "call", callee, tail }, args, span, out.fresh());
  }

  private effect(effect: Effect, args: number[], span: Span): number {
    return this.out.emit({ op: "effect", effect }, args, span, this.out.fresh());
  }

  private choose(condition: Expr, then: () => number, otherwise: () => number): number {
    const { out } = this;
    const { span } = condition;
    const [result, second, end] = [out.fresh(), out.label(), out.label()];
    out.unless(this.value(condition), second, span);
    out.copy(then(), span, result);
    out.jump(end, span);
    out.place(second);
    out.copy(otherwise(), span, result);
    out.place(end);
    out.used = result + 1;
    return result;
  }

  private match({ subject, arms, span }: ExprOf<"match">, tail: boolean): number {
    const { out } = this;
    const [result, value, end] = [out.fresh(), this.value(subject), out.label()];
    arms.forEach((arm, i) => {
      const next = out.label();
      this.bind(arm.pattern, value, i < arms.length - 1 ? next : undefined, span);
      out.copy(this.value(arm.body, tail), span, result);
      out.jump(end, span);
      out.place(next);
    });
    out.place(end);
    return result;
  }

  /** With no `mismatch` to jump to, the value is known to fit. */
  private bind(
    pattern: Pattern,
    value: number,
    mismatch: Label | undefined,
    span: Span,
    mutable = false,
  ): void {
    const { out } = this;
    if (pattern.kind === "bind") {
      this.declare(pattern.local, mutable ? out.copy(value, span) : value, mutable);
    } else if (pattern.kind === "literal" && mismatch) {
      out.unless(out.compute([value, this.value(pattern.value)], span, OPERATORS["=="]), mismatch, span);
    } else if (pattern.kind === "record") {
      const fits = (record: Value): boolean => (record as Compound).tag === pattern.variant;
      if (mismatch) out.unless(out.compute([value], span, fits), mismatch, span);
      pattern.fields.forEach((field, i) => {
        const item = out.compute([value], span, (record) => at(itemsOf(record), i));
        this.bind(field, item, mismatch, span, mutable);
      });
    }
  }

  private block(block: ExprOf<"block">, tail: boolean, name: string): number {
    const statements = block.statements.filter(({ kind }) => kind !== "ghost");
    // `{ retry(); }` ends in a tail call too, so that a recursive spin loop comes back to its state.
    const endsInUnit = tail && block.value.kind === "record" && isUnit(block.value.type);
    statements.forEach((statement, i) => {
      const { used } = this.out;
      this.value(statement, endsInUnit && i === statements.length - 1 && isUnit(statement.type));
      if (statement.kind !== "let") this.out.used = used;
    });
    return this.value(block.value, tail, name);
  }

  private loop(span: Span, condition: () => number, body: () => void, step?: () => void): void {
    const { out, jumps } = this;
    const [start, next, end] = [out.place(out.label()), out.label(), out.label()];
    out.unless(condition(), end, span);
    this.jumps = { break: end, continue: next };
    body();
    this.jumps = jumps;
    out.place(next);
    step?.();
    out.jump(start, span);
    out.place(end);
  }

  private count(from: number, to: number, span: Span, body: (index: number) => void): void {
    const { out } = this;
    const index = out.copy(from, span);
    this.loop(
      span,
      () => out.compute([index, to], span, OPERATORS["<"]),
      () => body(index),
      () => out.compute([index], span, (i) => OPERATORS["+"](i, 1), index),
    );
  }
}
