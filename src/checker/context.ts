import type { Span } from "../diagnostics/diagnostic.js";
import type { Name, Range, Syntax } from "../syntax/ast.js";
import type { Expr, Local } from "../typed/expr.js";
import type { FunctionDecl } from "../typed/program.js";
import { UNIT, type Type } from "../typed/types.js";
import { ERROR, Inference, isUnknown, someType, TooLarge } from "./inference.js";
import { isGhostType } from "./type-facts.js";
import type { Unit, World } from "./world.js";

/** `program` code runs; `ghost` code is statements that only the proof sees; a `spec` has no statements. */
export type Mode = "program" | "ghost" | "spec";

type WithoutPlace<E> = E extends unknown ? Omit<E, "type" | "span"> : never;
export type Node = WithoutPlace<Expr>;

/** A closure or a thread, which has its own copy of the variables around it. */
export interface Enclosure {
  what: string;
  captures: Set<string>;
  /** It is ghost code whose effects are undone. */
  isAside?: boolean;
}

export interface Variable {
  local: Local;
  mutable: boolean;
  /** How many enclosures lie around its declaration. */
  depth: number;
}

/** Where `return`, `break` and `continue` may lead from here. */
export interface Exits {
  returns?: Type;
  inLoop?: boolean;
  /** What stands in their way, for the error. */
  barrier?: string;
}

/** The state of checking one declaration. */
export class Context {
  readonly world: World;
  readonly types = new Inference();
  mode: Mode = "spec";
  exits: Exits = {};
  /** The function whose body is being checked. */
  function?: FunctionDecl;
  readonly enclosures: Enclosure[] = [];
  /** Each `_` that may stand for some value, and the list that its variable joins. */
  readonly holes = new Map<Syntax, Local[]>();
  /** Checks that need the inferred types. */
  readonly deferred: (() => void)[] = [];
  /** Unknown types that are `()` if nothing says otherwise. */
  readonly unitByDefault: Type[] = [];
  /** All that holds a type which `finish` must resolve. */
  readonly typed: { holder: { type: Type; typeArgs?: Type[] }; span: Span; runs: boolean }[] = [];
  readonly locals: Local[] = [];
  private readonly scopes: { variables: Map<string, Variable>; end: number }[];
  /** The declaration has an error, or uses something that has. */
  failed = false;

  constructor(
    readonly unit: Unit,
    private readonly offset: number,
    private readonly whole: Range & { name: Name },
    readonly typeParams: string[],
  ) {
    this.world = unit.world;
    this.scopes = [{ variables: new Map(), end: whole.end }];
  }

  span({ start, end }: Range): Span {
    return this.unit.lines.span(this.offset + start, this.offset + end);
  }

  error(at: Range | Span, code: string, message: string, help?: string): void {
    this.failed = true;
    this.unit.error("file" in at ? at : this.span(at), code, message, help);
  }

  /** Reports an error, and gives an expression that raises no more. */
  reject(at: Range, code: string, message: string, help?: string): Expr {
    this.error(at, code, message, help);
    return this.invalid(at);
  }

  invalid(at: Range): Expr {
    this.failed = true;
    return { kind: "record", variant: 0, fields: [], type: ERROR, span: this.span(at) };
  }

  node(at: Range, type: Type, node: Node): Expr {
    const expr = node as Expr;
    expr.type = type;
    expr.span = this.span(at);
    this.typed.push({ holder: expr, span: expr.span, runs: this.mode === "program" });
    return expr;
  }

  unitValue(at: Range): Expr {
    return this.node(at, UNIT, { kind: "record", variant: 0, fields: [] });
  }

  link(from: Range, to: Span | undefined): void {
    if (to) this.unit.index?.links.push({ from: this.span(from), to });
  }

  inMode<T>(mode: Mode, work: () => T): T {
    const outer = this.mode;
    this.mode = mode;
    const result = work();
    this.mode = outer;
    return result;
  }

  /** Ghost code within program code, which no jump may leave. */
  asGhost<T>(work: () => T): T {
    return this.inMode("ghost", () => this.withExits({ barrier: "ghost code" }, work));
  }

  withExits<T>(exits: Exits, work: () => T): T {
    const outer = this.exits;
    this.exits = exits;
    const result = work();
    this.exits = outer;
    return result;
  }

  enclosed<T>(enclosure: Enclosure, work: () => T): T {
    this.enclosures.push(enclosure);
    const result = work();
    this.enclosures.pop();
    return result;
  }

  scoped<T>({ end }: Range, work: () => T): T {
    this.scopes.push({ variables: new Map(), end });
    const result = work();
    this.scopes.pop();
    return result;
  }

  /** A variable that is not yet in scope. */
  local(name: Name, type: Type, ghost = this.mode !== "program"): Local {
    const local = {
      id: `${name.text}#${this.locals.length}`,
      name: name.text,
      type,
      ghost,
      span: this.span(name),
    };
    this.locals.push(local);
    this.typed.push({ holder: local, span: local.span, runs: !ghost });
    return local;
  }

  declare(local: Local, mutable = false): Local {
    const scope = this.scopes.at(-1);
    if (scope === undefined) throw new Error("no scope is open");
    scope.variables.set(local.name, { local, mutable, depth: this.enclosures.length });
    this.unit.index?.locals.push({ local, start: local.span.start, end: this.offset + scope.end });
    return local;
  }

  variable(name: string): Variable | undefined {
    return this.scopes.findLast((scope) => scope.variables.has(name))?.variables.get(name);
  }

  variableNames(): string[] {
    return this.scopes.flatMap((scope) => [...scope.variables.keys()]).reverse();
  }

  distinct(names: readonly Name[]): void {
    const seen = new Map<string, Name>();
    for (const name of names) {
      const first = seen.get(name.text);
      if (first && name.text !== "_") this.unit.duplicate(name.text, this.span(name), this.span(first));
      else seen.set(name.text, name);
    }
  }

  /** Checks the last part of the declaration, and then puts the inferred types in place. */
  finish(work: () => void = () => undefined): void {
    this.withinLimits(() => {
      work();
      this.resolveTypes();
    });
  }

  /** Reports what grows too large on the way, and then gives nothing. */
  withinLimits<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      const overflow = (error as Error).name === "RangeError";
      if (!overflow && !(error instanceof TooLarge)) throw error;
      this.error(
        this.whole.name,
        "limit.size",
        overflow ? "this declaration is too large" : (error as Error).message,
      );
      return undefined;
    }
  }

  private resolveTypes(): void {
    const { types } = this;
    for (const type of this.unitByDefault) if (isUnknown(types.head(type))) types.unify(type, UNIT);
    const open = (type: Type): boolean => someType(type, (part) => isUnknown(part) && part !== ERROR);
    for (const { holder, span, runs } of this.typed) {
      holder.type = types.resolve(holder.type);
      holder.typeArgs &&= holder.typeArgs.map((arg) => types.resolve(arg));
      if (!this.failed && holder.typeArgs?.some(open)) {
        const help = "give them after the name, as in `f::<int>(x)`";
        this.error(span, "type.undetermined", "the type arguments here cannot be inferred", help);
      } else if (!this.failed && open(holder.type)) {
        const known = isUnknown(holder.type) ? "" : ` beyond ${types.show(holder.type)}`;
        const message = `the type here cannot be inferred${known}`;
        this.error(
          span,
          "type.undetermined",
          message,
          "annotate it, as in `let x: Option<int>`, or give type arguments, as in `f::<int>(x)`",
        );
      } else if (runs && isGhostType(this.world, holder.type)) {
        const message = `${types.show(holder.type)} is a ghost type, which program code cannot hold`;
        this.error(span, "ghost.type", message, "use it in `ghost let`, in `given` or in a specification");
      }
    }
    for (const check of this.deferred) check();
  }
}
