// Whether an assertion holds of a concrete state: yes, no, or beyond what can be evaluated.
//
// A backtracking search looks for witnesses. What it cannot evaluate it lets pass, with doubt: so it
// says no only if nothing could make the assertion true, and yes only if it has checked every part.
import type { Expr, ExprOf, Local } from "../../typed/expr.js";
import { leastCut } from "../memory/cuts.js";
import { crashLazily, decide } from "../memory/lazy.js";
import { isFreed, lastOf, type Memory, seenTime } from "../memory/memory.js";
import { BOTTOM, join, NO_VIEWS, timeIn, type Views } from "../memory/view.js";
import { attempt, type Evaluator, NoValue, type Scope } from "../values/evaluate.js";
import { at, slotOf, type Value } from "../values/value.js";
import { Holes } from "./holes.js";

export interface World {
  memory: Memory;
  views: Views;
  /** The assertion is a crash condition, and `memory` is what one crash left: only `<PC>` may look at it. */
  beforeCrash?: boolean;
}

export type Judgement =
  /** `scope` has the values that were found for the unknowns. */
  { kind: "true"; scope: Scope } | { kind: "false" | "unclear" } | { kind: "undecided"; slot: number };

interface Goal {
  expr: Expr;
  scope: Scope;
  world: World;
  /** The goal is that `expr` has this value. */
  equals?: Value;
}

interface Attempt {
  goals: readonly Goal[];
  /** Goals that wait for a hole, and how many holes were filled when they were last tried. */
  waiting: readonly Goal[];
  tried: number;
  /** The share of each cell that earlier goals took. */
  taken: ReadonlyMap<number, number>;
  doubt: boolean;
}

class Undecided {
  constructor(readonly slot: number) {}
}

const POINTS_TO = /^(flushed_|durable_)?(readonly_)?points_to$/;
const READONLY_SHARE = 1e-6;
const ROUNDING = 1e-9;
const MAX_DEPTH = 600;
const MAX_WORK = 50_000;

export function judge(
  evaluator: Evaluator,
  clauses: readonly Expr[],
  scope: Scope,
  world: World,
  unknowns: readonly Local[] = [],
): Judgement {
  return new Judge(evaluator).all(clauses, scope, world, unknowns);
}

function share(expr: Expr): number {
  if (expr.kind === "number") return Number(expr.value);
  if (expr.kind !== "binary") return NaN;
  const [a, b] = [share(expr.left), share(expr.right)];
  return (
    new Map([
      ["+", a + b],
      ["-", a - b],
      ["*", a * b],
      ["/", a / b],
    ]).get(expr.operator) ?? NaN
  );
}

class Judge {
  private readonly holes: Holes;
  private possible = false;
  private depth = 0;
  private work = 0;

  constructor(private readonly evaluator: Evaluator) {
    this.holes = new Holes(evaluator);
  }

  all(clauses: readonly Expr[], outer: Scope, world: World, unknowns: readonly Local[]): Judgement {
    const scope = this.holes.open(unknowns, outer);
    const goals = clauses.map((expr) => ({ expr, scope, world }));
    const count = this.holes.count;
    try {
      if (!this.solve({ goals, waiting: [], tried: count, taken: new Map(), doubt: false })) {
        return { kind: this.possible ? "unclear" : "false" };
      }
      const found = unknowns.flatMap(({ id }) => {
        const value = attempt(scope.get(id) as () => Value);
        return value instanceof NoValue ? [] : [[id, value] as const];
      });
      return { kind: "true", scope: new Map([...outer, ...found]) };
    } catch (thrown) {
      if (thrown instanceof Undecided) return { kind: "undecided", slot: thrown.slot };
      throw thrown;
    } finally {
      this.holes.undo(count);
    }
  }

  /** Whether the goals surely hold. If they only may, `possible` is set. */
  private solve(current: Attempt): boolean {
    const [goal, ...goals] = current.goals;
    const exhausted = this.depth > MAX_DEPTH || ++this.work > MAX_WORK;
    if (!goal || exhausted) {
      const { waiting, tried, doubt } = current;
      if (!exhausted && waiting.length > 0 && this.holes.count > tried) {
        return this.solve({ ...current, goals: waiting, waiting: [], tried: this.holes.count });
      }
      this.possible = true;
      return !exhausted && !doubt && waiting.length === 0;
    }
    const count = this.holes.count;
    this.depth++;
    const solved = this.reduce(goal, { ...current, goals });
    this.depth--;
    if (!solved) this.holes.undo(count);
    return solved;
  }

  private reduce(goal: Goal, rest: Attempt): boolean {
    const { expr, scope, world } = goal;
    const then = (parts: Partial<Goal>[], doubt = false): boolean => {
      const goals = [...parts.map((part) => ({ expr, scope, world, ...part })), ...rest.goals];
      return this.solve({ ...rest, goals, doubt: rest.doubt || doubt });
    };
    const wait = (): boolean => this.solve({ ...rest, waiting: [...rest.waiting, goal] });
    if (goal.equals !== undefined) {
      const fits = this.holes.unify(expr, scope, goal.equals);
      return fits === undefined ? wait() : fits && then([]);
    }
    const known = expr.type.kind === "bool" ? this.holes.known(expr, scope) : undefined;
    if (known !== undefined) return known === true && then([]);
    // A choice outside `<PC>` must suit every crash, and this sees only one.
    const early = world.beforeCrash === true;
    switch (expr.kind) {
      case "star":
        return then([{ expr: expr.left }, { expr: expr.right }]);
      case "either":
        return then([{ expr: expr.left }], early) || then([{ expr: expr.right }], early);
      case "binary": {
        const { operator, left, right } = expr;
        if (operator === "&&") return then([{ expr: left }, { expr: right }]);
        if (operator === "||") return then([{ expr: left }]) || then([{ expr: right }]);
        if (operator !== "==") return wait();
        const [first, second] = [this.holes.known(left, scope), this.holes.known(right, scope)];
        if (first !== undefined) return then([{ expr: right, equals: first }]);
        return second === undefined ? wait() : then([{ expr: left, equals: second }]);
      }
      case "local":
        return expr.type.kind === "bool" ? then([{ equals: true }]) : wait();
      case "when": {
        const condition = this.holes.known(expr.condition, scope);
        return condition === undefined ? wait() : then(condition ? [{ expr: expr.body }] : []);
      }
      case "if":
      case "match":
      case "block": {
        const branch = attempt(() => this.evaluator.branch(expr, scope));
        return branch instanceof NoValue ? wait() : then([{ expr: branch[0], scope: branch[1] }]);
      }
      case "exists":
        return then([{ expr: expr.body, scope: this.holes.open(expr.locals, scope) }], early);
      case "forall": {
        const scopes = this.evaluator.instances(expr, scope);
        return scopes ? then(scopes.map((inner) => ({ expr: expr.body, scope: inner }))) : wait();
      }
      case "pred": {
        const decl = this.evaluator.decls.get(expr.id);
        if (decl?.kind !== "pred") return wait();
        const file = this.evaluator.program.files.find(({ path }) => path === decl.span.file);
        if (!file?.path.endsWith(".rules")) {
          return then([{ expr: decl.body, scope: this.holes.pass(decl.params, expr.args, scope) }]);
        }
        // Only the packaged tables' meaning of these names is known here.
        return file.packaged && !early ? (this.ownership(decl.name, expr, goal, rest) ?? wait()) : wait();
      }
      case "modal": {
        if (this.evaluator.program.table.custom) return wait();
        if (early)
          return expr.name === "PC"
            ? then([{ expr: expr.body, world: { ...world, beforeCrash: false } }])
            : wait();
        if (expr.name === "PC" || expr.name === "PCF") return !this.refutedByCrash(expr, goal) && wait();
        const inner = underModality(expr.name, world);
        return inner ? then([{ expr: expr.body, world: inner }]) : wait();
      }
      default:
        return wait();
    }
  }

  private ownership(name: string, { args }: ExprOf<"pred">, goal: Goal, rest: Attempt): boolean | undefined {
    const [form, strength, readonly] = POINTS_TO.exec(name) ?? [];
    const target = form || name === "survives" ? this.holes.known(at(args, 0), goal.scope) : undefined;
    if (target === undefined) return undefined;
    const { memory, views } = goal.world;
    const slot = slotOf(target);
    const cell = at(memory.cells, slot);
    if (cell.status === "undecided") throw new Undecided(slot);
    if (cell.status === "lost") return false;
    const certain = join(memory.persisted, strength === "flushed_" ? views.flush : BOTTOM);
    const kept = (): number => timeIn(leastCut(memory.cells, certain), slot);
    if (!form) return kept() > 0 && this.solve(rest);
    if (isFreed(cell)) return false;
    const last = lastOf(cell);
    // In some logics the owner of an atomic cell need not have seen its last write.
    if (seenTime(cell, slot, views.store) < last.time) return cell.origin.atomic ? undefined : false;
    if (strength && kept() < last.time) return false;
    const part = readonly ? READONLY_SHARE : share(at(args, 1));
    const total = (rest.taken.get(slot) ?? 0) + (part || 0);
    if (total > 1 + ROUNDING) return false;
    return this.solve({
      ...rest,
      goals: [{ ...goal, expr: at(args, args.length - 1), equals: last.value }, ...rest.goals],
      taken: new Map(rest.taken).set(slot, total),
      doubt: rest.doubt || !(part > 0),
    });
  }

  /** Whether some crash from here makes the operand false, whatever the open holes are filled with. */
  private refutedByCrash({ name, body }: ExprOf<"modal">, { scope, world }: Goal): boolean {
    const { cells, persisted } = world.memory;
    const certain = name === "PCF" ? join(persisted, world.views.flush) : persisted;
    const pending = [crashLazily({ cells, persisted: certain }, -1)];
    const { possible } = this;
    let refuted = false;
    for (let memory = pending.pop(); memory && !refuted && this.work <= MAX_WORK; memory = pending.pop()) {
      const { depth } = this;
      this.possible = false;
      const judgement = this.all([body], scope, { memory, views: NO_VIEWS }, []);
      this.depth = depth;
      refuted = judgement.kind === "false";
      if (judgement.kind !== "undecided") continue;
      for (const option of at(memory.cells, judgement.slot).history)
        pending.push(decide(memory, judgement.slot, option));
    }
    this.possible = possible;
    return refuted;
  }
}

function underModality(name: string, { memory, views }: World): World | undefined {
  const fenced = { ...views, flush: join(views.flush, views.buffer) };
  switch (name) {
    case "PF":
      return { memory, views: fenced };
    case "PFS":
      return { memory: { ...memory, persisted: join(memory.persisted, fenced.flush) }, views: fenced };
    case "NB":
      return { memory, views: { ...views, buffer: BOTTOM } };
    case "NF":
      return { memory, views: { ...NO_VIEWS, store: views.store } };
    default:
      return undefined;
  }
}
