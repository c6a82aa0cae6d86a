import type { Span } from "../../diagnostics/diagnostic.js";
import type { Expr, ExprOf, Local, Pattern } from "../../typed/expr.js";
import type { Decl, Program } from "../../typed/program.js";
import { applyBuiltin } from "./builtins.js";
import { element, OPERATORS } from "./operators.js";
import { shapeOf } from "./show.js";
// prettier-ignore
import {
  at, compound, type Compound, equal, fault, type Fault, integer, isFault, itemsOf, LIMIT, UNIT_VALUE,
  type Value, withinSize,
} from "./value.js";

/** A local's value, or a way to get it. */
export type Scope = ReadonlyMap<string, Value | (() => Value)>;

/** Unwinds an evaluation that has no value. `attempt` turns it back into one. */
export class NoValue {
  constructor(
    readonly fault: Fault,
    readonly span: Span,
  ) {}
}

export function attempt<T>(action: () => T): T | NoValue {
  try {
    return action();
  } catch (thrown) {
    if (thrown instanceof NoValue) return thrown;
    throw thrown;
  }
}

export function bindAll(locals: readonly Local[], values: readonly Value[]): Scope {
  return new Map(locals.map(({ id }, i) => [id, at(values, i)]));
}

const MAX_DEPTH = 800;
const MAX_WORK = 2_000_000;

/** Evaluates the pure fragment, ghost types included: specifications and initial values. */
export class Evaluator {
  readonly decls: ReadonlyMap<string, Decl>;
  private depth = 0;
  private work = 0;

  constructor(
    readonly program: Program,
    private readonly globals: ReadonlyMap<string, Value>,
  ) {
    this.decls = new Map(program.decls.map((decl) => [decl.id, decl]));
  }

  value(expr: Expr, scope: Scope): Value {
    if (this.depth === 0) this.work = 0;
    if (this.depth > MAX_DEPTH || ++this.work > MAX_WORK) {
      throw new NoValue(fault(LIMIT, "this takes too long to evaluate"), expr.span);
    }
    this.depth++;
    try {
      const result = this.compute(expr, scope);
      if (isFault(result)) throw new NoValue(result, expr.span);
      return result;
    } finally {
      this.depth--;
    }
  }

  /** The scope with the pattern's names bound, if the value fits it. */
  match(pattern: Pattern, value: Value, scope: Scope): Scope | undefined {
    switch (pattern.kind) {
      case "wildcard":
        return scope;
      case "bind":
        return new Map(scope).set(pattern.local.id, value);
      case "literal":
        return equal(this.value(pattern.value, scope), value) ? scope : undefined;
      case "record":
        if ((value as Compound).tag !== pattern.variant) return undefined;
        return pattern.fields.reduce<Scope | undefined>(
          (inner, field, i) => inner && this.match(field, at(itemsOf(value), i), inner),
          scope,
        );
    }
  }

  /** The part of a conditional or a block that gives its value, with the scope of that part. */
  branch(expr: ExprOf<"if" | "match" | "block">, scope: Scope): [Expr, Scope] {
    if (expr.kind === "if") return [this.value(expr.condition, scope) ? expr.then : expr.else, scope];
    if (expr.kind === "block") {
      return [expr.value, expr.statements.reduce((inner, each) => this.statement(each, inner), scope)];
    }
    const subject = this.value(expr.subject, scope);
    for (const arm of expr.arms) {
      const inner = this.match(arm.pattern, subject, scope);
      if (inner) return [arm.body, inner];
    }
    throw new Error("no arm fits");
  }

  private statement(statement: Expr, scope: Scope): Scope {
    if (statement.kind === "ghost") return scope;
    if (statement.kind === "let") {
      return this.match(statement.pattern, this.value(statement.value, scope), scope) ?? scope;
    }
    this.value(statement, scope);
    return scope;
  }

  private compute(expr: Expr, scope: Scope): Value | Fault {
    const of = (inner: Expr): Value => this.value(inner, scope);
    const opaque = fault(LIMIT, "this has no concrete value");
    if (expr.type.kind === "frac") return opaque;
    switch (expr.kind) {
      case "number":
        return integer(BigInt(expr.value));
      case "boolean":
        return expr.value;
      case "local": {
        const bound = scope.get(expr.id);
        return typeof bound === "function" ? bound() : (bound ?? opaque);
      }
      case "global":
        return this.globals.get(expr.id) ?? opaque;
      case "unary":
        return expr.operator === "not" ? !of(expr.operand) : OPERATORS["-"](0, of(expr.operand));
      case "binary":
        if (expr.operator === "&&") return of(expr.left) && of(expr.right);
        if (expr.operator === "||") return of(expr.left) || of(expr.right);
        if (expr.operator === "==>") return !of(expr.left) || of(expr.right);
        return OPERATORS[expr.operator](of(expr.left), of(expr.right));
      case "record": {
        const shape = shapeOf(this.program, expr.type, expr.variant);
        return withinSize(compound("record", expr.variant, expr.fields.map(of), shape));
      }
      case "field":
        return at(itemsOf(of(expr.record)), expr.index);
      case "element":
        return element(of(expr.array), of(expr.index));
      case "builtin":
        return applyBuiltin(expr.name, expr.args.map(of));
      case "if":
      case "match":
      case "block":
        return this.value(...this.branch(expr, scope));
      case "call":
      case "pred": {
        const decl = this.decls.get(expr.id);
        if (decl?.kind !== "pure" && decl?.kind !== "pred") return opaque;
        return this.value(decl.body, bindAll(decl.params, expr.args.map(of)));
      }
      case "forall":
      case "exists": {
        const scopes = this.instances(expr, scope);
        const holds = (inner: Scope): boolean => this.value(expr.body, inner) === true;
        return (expr.kind === "forall" ? scopes?.every(holds) : scopes?.some(holds)) ?? opaque;
      }
      case "comprehension":
        return this.collect(expr, scope) ?? opaque;
      case "ghost":
        return UNIT_VALUE;
      default:
        return opaque;
    }
  }

  private collect(
    { local, condition, value }: ExprOf<"comprehension">,
    scope: Scope,
  ): Value | Fault | undefined {
    const keys = condition && this.candidates(local, condition, scope);
    if (!keys) return undefined;
    const valueAt = (expr: Expr, key: Value): Value => this.value(expr, new Map(scope).set(local.id, key));
    const found = applyBuiltin(
      "set",
      keys.filter((key) => valueAt(condition, key)),
    );
    if (!value || isFault(found)) return found;
    return withinSize(
      compound(
        "map",
        0,
        itemsOf(found).map((key) => compound("record", 0, [key, valueAt(value, key)])),
      ),
    );
  }

  /** The cases of a quantifier over one variable that its guard bounds. */
  instances({ kind, locals, body }: ExprOf<"forall" | "exists">, scope: Scope): Scope[] | undefined {
    const [local] = locals;
    const guard = kind === "exists" ? body : premise(body);
    if (!local || locals.length > 1 || !guard) return undefined;
    return this.candidates(local, guard, scope)?.map((value) => new Map(scope).set(local.id, value));
  }

  /** The values of `local` that may meet the guard: the integers between its bounds, or the items of a collection. */
  private candidates(local: Local, guard: Expr, scope: Scope): readonly Value[] | undefined {
    const isLocal = (side: Expr): boolean => side.kind === "local" && side.id === local.id;
    const outer = new Map(scope);
    outer.delete(local.id);
    let [low, high] = [-Infinity, Infinity];
    for (const fact of conjuncts(guard)) {
      if (fact.kind !== "binary" || !["<", "<=", ">", ">="].includes(fact.operator)) continue;
      const [less, more] = fact.operator.startsWith("<") ? [fact.left, fact.right] : [fact.right, fact.left];
      if (isLocal(less) === isLocal(more)) continue;
      const bound = attempt(() => this.value(isLocal(less) ? more : less, outer));
      if (typeof bound !== "number") continue;
      const gap = fact.operator.endsWith("=") ? 0 : 1;
      if (isLocal(less)) high = Math.min(high, bound - gap);
      else low = Math.max(low, bound + gap);
    }
    if (high - low <= 10_000) return Array.from({ length: Math.max(0, high - low + 1) }, (_, i) => low + i);
    for (const fact of conjuncts(guard)) {
      if (fact.kind !== "builtin" || !["member", "contains", "has"].includes(fact.name)) continue;
      if (!isLocal(at(fact.args, 0))) continue;
      const collection = attempt(() => this.value(at(fact.args, 1), outer));
      if (collection instanceof NoValue) continue;
      const distinct = applyBuiltin(fact.name === "has" ? "keys" : "to_set", [collection]);
      if (!isFault(distinct)) return itemsOf(distinct);
    }
    return undefined;
  }
}

function premise(body: Expr): Expr | undefined {
  if (body.kind === "when") return body.condition;
  return body.kind === "binary" && body.operator === "==>" ? body.left : undefined;
}

function conjuncts(expr: Expr): Expr[] {
  const splits = expr.kind === "binary" && expr.operator === "&&";
  return splits ? [...conjuncts(expr.left), ...conjuncts(expr.right)] : [expr];
}
