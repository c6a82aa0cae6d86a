// Variables that are still to be found, and the matching that finds them.
import type { Expr, Local } from "../../typed/expr.js";
import { attempt, type Evaluator, NoValue, type Scope } from "../values/evaluate.js";
import { OPERATORS } from "../values/operators.js";
import { at, type Compound, equal, fault, type Fault, isFault, LIMIT, type Value } from "../values/value.js";

interface Hole {
  value: Value | undefined;
}

/** A scope's way to a value that may not be known yet: a hole, or an expression that may contain some. */
type Lazy = (() => Value) & ({ hole: Hole } | { expr: Expr; scope: Scope });

export class Holes {
  private readonly filled: Hole[] = [];

  constructor(private readonly evaluator: Evaluator) {}

  /** How many have been filled; `undo` goes back to such a count. */
  get count(): number {
    return this.filled.length;
  }

  undo(count: number): void {
    for (const hole of this.filled.splice(count)) hole.value = undefined;
  }

  open(locals: readonly Local[], scope: Scope): Scope {
    const inner = new Map(scope);
    for (const { id, span } of locals) {
      const hole: Hole = { value: undefined };
      const get = (): Value => {
        if (hole.value === undefined) throw new NoValue(fault(LIMIT, "this is not known yet"), span);
        return hole.value;
      };
      inner.set(id, Object.assign(get, { hole }));
    }
    return inner;
  }

  known(expr: Expr, scope: Scope): Value | undefined {
    const value = attempt(() => this.evaluator.value(expr, scope));
    return value instanceof NoValue ? undefined : value;
  }

  /** The scope of a predicate's body. */
  pass(params: readonly Local[], args: readonly Expr[], scope: Scope): Scope {
    const lazy = (expr: Expr): Lazy =>
      Object.assign(() => this.evaluator.value(expr, scope), { expr, scope });
    return new Map(params.map(({ id }, i) => [id, this.known(at(args, i), scope) ?? lazy(at(args, i))]));
  }

  /** Whether the expression can have this value, filling the holes that this forces; undefined if unclear. */
  unify(expr: Expr, scope: Scope, value: Value): boolean | undefined {
    const known = this.known(expr, scope);
    if (known !== undefined) return equal(known, value);
    if (expr.kind === "local") {
      const lazy = scope.get(expr.id) as Lazy | undefined;
      if (!lazy || expr.type.kind === "frac") return undefined;
      if ("expr" in lazy) return this.unify(lazy.expr, lazy.scope, value);
      lazy.hole.value = value;
      this.filled.push(lazy.hole);
      return true;
    }
    if (expr.kind === "record") {
      const { tag, items } = value as Compound;
      if (tag !== expr.variant) return false;
      const fields = expr.fields.map((field, i) => this.unify(field, scope, at(items, i)));
      return fields.includes(false) ? false : fields.includes(undefined) ? undefined : true;
    }
    return expr.kind === "binary" ? this.invert(expr, scope, value) : undefined;
  }

  private invert(
    { operator, left, right }: Expr & { kind: "binary" },
    scope: Scope,
    value: Value,
  ): boolean | undefined {
    const [first, second] = [this.known(left, scope), this.known(right, scope)];
    const [given, open] = first === undefined ? [second, left] : [first, right];
    if (given === undefined) return undefined;
    let wanted: Value | Fault;
    if (operator === "+") {
      wanted = OPERATORS["-"](value, given);
    } else if (operator === "-") {
      wanted = open === left ? OPERATORS["+"](value, given) : OPERATORS["-"](given, value);
    } else if (operator === "*" && given !== 0) {
      if (OPERATORS["%"](value, given) !== 0) return false;
      wanted = OPERATORS["/"](value, given);
    } else {
      return undefined;
    }
    return isFault(wanted) ? undefined : this.unify(open, scope, wanted);
  }
}
