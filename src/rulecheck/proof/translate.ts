// Expressions and assertions of a table, as formulas about the memory model.
import type { Expr, ExprOf, Local } from "../../typed/expr.js";
import type { PredDecl, Program } from "../../typed/program.js";
import type { ViewUpdate } from "../../typed/table.js";
import { bindTypes, showType, substituteType, type Type, type TypeBindings } from "../../typed/types.js";
import type { Lines, Memory } from "./machine.js";
import { MEANINGS, type Meant, type Value } from "./meaning.js";
import {
  EMPTY,
  Untranslatable,
  all,
  atMost,
  choose,
  implies,
  join,
  type Script,
  type View,
} from "./script.js";
import { inLine } from "./x86.js";

export interface Scope {
  locals: ReadonlyMap<string, Value>;
  types: TypeBindings;
  views: ReadonlyMap<string, Value>;
  /** How many crashes have passed. */
  epoch: number;
}

/** In a premise an `exists` becomes a constant; in a conclusion it stays. */
export type Side = "premise" | "conclusion";

const OPERATORS: Record<string, string> = {
  "==": "=",
  "!=": "distinct",
  "&&": "and",
  "||": "or",
  "==>": "=>",
};

export function outside(what: string): never {
  throw new Untranslatable(what);
}

export const asTerm = (value: Value | undefined): string =>
  typeof value === "string" ? value : outside("a view as a value");
export const asView = (value: Value | undefined): View =>
  typeof value === "function" ? value : outside("a value as a view");

export function bound(scope: Scope, locals: readonly Local[], values: readonly Value[]): Scope {
  const added = locals.map(({ id }, i): [string, Value] => [id, values[i] ?? outside("an argument")]);
  return { ...scope, locals: new Map([...scope.locals, ...added]) };
}

const setOf = (sort: string, items: readonly string[]): string =>
  items.reduce((set, item) => `(store ${set} ${item} true)`, `((as const ${sort}) false)`);

export class Translator {
  private readonly sorts = new Map<string, string>();
  private content?: string;

  constructor(
    private readonly program: Program,
    readonly script: Script,
    /** The memory after so many crashes. */
    private readonly memoryAt: (epoch: number) => Memory,
  ) {}

  sortOf(written: Type, types: TypeBindings = new Map()): string {
    const type = substituteType(written, types);
    if (type.kind === "int") return "Int";
    if (type.kind === "bool") return "Bool";
    if (type.kind === "frac") return "Real";
    if (type.kind === "cell") {
      const content = this.sortOf(type.content);
      return (this.content ??= content) === content ? "Cell" : outside("cells of two types");
    }
    if (type.kind === "set") return `(Array ${this.sortOf(type.element)} Bool)`;
    if (type.kind !== "param") return outside(`the type \`${showType(type)}\``);
    const sort = this.sorts.get(type.name) ?? this.script.sort();
    this.sorts.set(type.name, sort);
    return sort;
  }

  /** What the rule's cells hold. It is fixed by the first call. */
  contentSort(): string {
    return (this.content ??= "Int");
  }

  invent({ type }: Local, types: TypeBindings): Value {
    return type.kind === "view" ? this.script.view() : this.script.declare(this.sortOf(type, types));
  }

  withArbitrary(scope: Scope, locals: readonly Local[]): Scope {
    return bound(
      scope,
      locals,
      locals.map((local) => this.invent(local, scope.types)),
    );
  }

  term(expr: Expr, scope: Scope): string {
    return asTerm(this.value(expr, scope));
  }

  value(expr: Expr, scope: Scope): Value {
    const term = (inner: Expr): string => this.term(inner, scope);
    switch (expr.kind) {
      case "number":
        return /^\d+$/.test(expr.value)
          ? expr.value + (expr.type.kind === "frac" ? ".0" : "")
          : outside("this number");
      case "boolean":
        return `${expr.value}`;
      case "local":
        return scope.locals.get(expr.id) ?? outside(`\`${expr.name}\``);
      case "view":
        return scope.views.get(expr.name) ?? outside(`the view \`${expr.name}\``);
      case "unary":
        return `(${expr.operator} ${term(expr.operand)})`;
      case "binary": {
        const isQuotient = expr.operator === "%" || (expr.operator === "/" && expr.type.kind === "int");
        if (isQuotient) return outside("integer division");
        if (["&", "|", "^", "<<", ">>"].includes(expr.operator)) return outside("an operator on bits");
        return `(${OPERATORS[expr.operator] ?? expr.operator} ${term(expr.left)} ${term(expr.right)})`;
      }
      case "if": {
        const [test, yes, no] = [
          term(expr.condition),
          this.value(expr.then, scope),
          this.value(expr.else, scope),
        ];
        if (typeof yes === "string") return choose(test, yes, asTerm(no));
        return (x) => choose(test, yes(x), asView(no)(x));
      }
      case "block":
        return expr.statements.length === 0 ? this.value(expr.value, scope) : outside("a block");
      case "old":
        return this.value(expr.operand, { ...scope, epoch: scope.epoch - 1 });
      case "oracle":
        return this.oracle(expr, scope);
      case "builtin": {
        if (expr.name === "set") return setOf(this.sortOf(expr.type, scope.types), expr.args.map(term));
        if (expr.name === "included") return this.includedInLine(expr, scope);
        const [a, b] = expr.args.map((arg) => this.value(arg, scope));
        if (expr.name === "cache_line") return this.lines(scope).line(asTerm(a));
        if (expr.name === "union") return `(union ${asTerm(a)} ${asTerm(b)})`;
        if (expr.name === "member") return `(select ${asTerm(b)} ${asTerm(a)})`;
        if (expr.name === "bottom") return EMPTY;
        return expr.name === "join" ? join(asView(a), asView(b)) : outside(`\`${expr.name}\``);
      }
      case "pred":
        return this.term(...this.unfold(expr, scope));
      default:
        return outside(`\`${expr.kind}\``);
    }
  }

  private oracle({ name, args }: ExprOf<"oracle">, scope: Scope): string {
    const [cell = "", time = ""] = args.map((arg) => this.term(arg, scope));
    const isPackaged = this.isPackaged(this.program.table.oracles.find((oracle) => oracle.name === name));
    if (isPackaged && name === "cut") return this.memoryAt(scope.epoch).cut(cell);
    if (isPackaged && name === "written") return this.memoryAt(scope.epoch).written(cell, time);
    return outside(`the oracle \`${name}\``);
  }

  private lines({ epoch }: Scope): Lines {
    return this.memoryAt(epoch).lines ?? outside("cache lines in this model");
  }

  /** `included(V, line_cut(n))`, which is all that `line_cut` is for. */
  private includedInLine({ args: [view, bound] }: ExprOf<"builtin">, scope: Scope): string {
    const isLineCut = bound?.kind === "oracle" && bound.name === "line_cut";
    const [line] = isLineCut ? bound.args : [];
    const declared = this.program.table.oracles.find(({ name }) => name === "line_cut");
    if (!view || !line || !this.isPackaged(declared)) return outside("`included`");
    const part = inLine(this.lines(scope), this.term(line, scope), asView(this.value(view, scope)));
    const { cut } = this.memoryAt(scope.epoch);
    return this.script.everywhere((x) => atMost(part(x), cut(x)));
  }

  private isPackaged(declared: { span: { file: string } } | undefined): boolean {
    return this.program.files.some(({ path, packaged }) => packaged && path === declared?.span.file);
  }

  private enter(
    decl: { typeParams: string[]; params: Local[] },
    use: { typeArgs: Type[]; args: Expr[] },
    scope: Scope,
  ): Scope {
    const types = bindTypes(
      decl.typeParams,
      use.typeArgs.map((type) => substituteType(type, scope.types)),
    );
    const args = use.args.map((arg) => this.value(arg, scope));
    return bound({ ...scope, locals: new Map(), types }, decl.params, args);
  }

  private unfold(expr: ExprOf<"pred">, scope: Scope): [Expr, Scope] {
    const decl = this.program.decls.find((one): one is PredDecl => one.kind === "pred" && one.id === expr.id);
    if (!decl || decl.recursive) return outside(`the recursive predicate \`${expr.id}\``);
    return [decl.body, this.enter(decl, expr, scope)];
  }

  updated(updates: readonly ViewUpdate[], scope: Scope, from = scope.views): Scope["views"] {
    return new Map([...from, ...updates.map(({ view, value }) => [view, this.value(value, scope)] as const)]);
  }

  /** The scope of a modality's operand, and when the operand holds. */
  shift(
    use: Pick<ExprOf<"modal">, "name" | "typeArgs" | "args">,
    scope: Scope,
  ): { when: string; inner: Scope } {
    const { modalities, views } = this.program.table;
    const modality = modalities.find(({ name }) => name === use.name) ?? outside(`\`<${use.name}>\``);
    const own = this.enter(modality, use, scope);
    const empty = new Map(views.map(({ name, type }) => [name, type.kind === "bool" ? "true" : EMPTY]));
    const inner = {
      ...scope,
      views: this.updated(modality.updates, own, modality.crash ? empty : scope.views),
      epoch: scope.epoch + Number(modality.crash),
    };
    this.memoryAt(inner.epoch);
    return { when: modality.when ? this.term(modality.when, own) : "true", inner };
  }

  assertion(expr: Expr, scope: Scope, side: Side): Meant {
    if (expr.type.kind === "bool") return { formula: this.term(expr, scope), shares: [] };
    switch (expr.kind) {
      case "star":
        return together([expr.left, expr.right].map((part) => this.assertion(part, scope, side)));
      case "when":
        return guarded(this.term(expr.condition, scope), this.assertion(expr.body, scope, side));
      case "pred":
        return this.assertion(...this.unfold(expr, scope), side);
      case "modal": {
        const { when, inner } = this.shift(expr, scope);
        if (side === "premise" && inner.epoch !== scope.epoch)
          return outside("a crash modality in a premise");
        return guarded(when, this.assertion(expr.body, inner, side));
      }
      case "exists":
        return side === "premise"
          ? this.assertion(expr.body, this.withArbitrary(scope, expr.locals), side)
          : this.witnessed(expr, scope);
      case "resource":
        return this.resource(expr, scope);
      default:
        return outside(expr.kind === "predApply" ? "a predicate that is a parameter" : `\`${expr.kind}\``);
    }
  }

  private witnessed({ locals, body }: ExprOf<"exists" | "forall">, scope: Scope): Meant {
    const names = locals.map(() => this.script.name());
    const binders = locals.map(({ type }, i) => `(${names[i]} ${this.sortOf(type, scope.types)})`);
    const { formula, shares } = this.assertion(body, bound(scope, locals, names), "conclusion");
    const words = new Set(JSON.stringify(shares).split(/\W+/));
    if (names.some((name) => words.has(name))) return outside("ownership that depends on a witness");
    return { formula: `(exists (${binders.join(" ")}) ${formula})`, shares };
  }

  private resource({ name, args, where }: ExprOf<"resource">, scope: Scope): Meant {
    const decl = this.program.table.resources.find((resource) => resource.name === name);
    const meaning = MEANINGS.get(name);
    if (!decl || !meaning || !this.isPackaged(decl) || where) return outside(`the resource \`${name}\``);
    const values = new Map(args.map((arg, i) => [decl.params[i]?.name, this.value(arg, scope)]));
    return meaning({
      script: this.script,
      memory: this.memoryAt(scope.epoch),
      store: asView(scope.views.get("S")),
      justCrashed: scope.epoch > 0,
      only: (value) => setOf(`(Array ${this.contentSort()} Bool)`, [value]),
      term: (param) => asTerm(values.get(param)),
      view: (param) => asView(values.get(param)),
    });
  }
}

export function together(parts: readonly Meant[]): Meant {
  return {
    formula: all(...parts.map(({ formula }) => formula)),
    shares: parts.flatMap(({ shares }) => shares),
  };
}

function guarded(when: string, { formula, shares }: Meant): Meant {
  return {
    formula: implies(when, formula),
    shares: shares.map((share) => ({ ...share, guard: all(when, share.guard) })),
  };
}
