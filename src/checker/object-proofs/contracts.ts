// What the clients of an object give and demand: a contract for each operation, and a caller each for the
// constructor and the recovery. docs/soundness.md argues from these to the criteria.
import type { Span } from "../../diagnostics/diagnostic.js";
import type { Expr, Local } from "../../typed/expr.js";
import type { Decl, FunctionDecl, PredDecl } from "../../typed/program.js";
import type { DeclaredObject, Operation } from "../../typed/read-object.js";
import { ASSERTION, FRAC, INT, UNIT } from "../../typed/types.js";
import type { World } from "../world.js";
import { NAME, type Tickets } from "./tickets.js";
import { Trees } from "./trees.js";

export interface ProvedObject extends DeclaredObject {
  invariant: PredDecl;
  /** Its criterion speaks of crashes. */
  crashes: boolean;
}

/** The ghost variables that an operation's body can name. */
export interface Givens {
  ticket: Local;
  /** The invariant's parameters after the handle. */
  ghosts: Local[];
}

export function ghostParams({ invariant, hasHandle }: ProvedObject): Local[] {
  return invariant.params.slice(Number(hasHandle));
}

/** Whether calls that have returned may be lost, until a sync. */
export function rollsBack({ table }: World): boolean {
  return table.resources.some(({ name }) => name === "syncing");
}

export class Contracts {
  readonly decls: Decl[] = [];

  constructor(
    private readonly world: World,
    private readonly object: ProvedObject,
    private readonly tickets: Tickets,
    /** The whole `object`. */
    private readonly span: Span,
  ) {}

  /** Adds to what the operation's author wrote, which has no `requires`. */
  bindOperation(operation: Operation, { ticket, ghosts }: Givens): void {
    const { object, tickets } = this;
    const { code, takesThread, specification } = operation;
    const { contract } = code;
    const trees = new Trees(this.world, code.nameSpan);
    const uses = (locals: Local[]): Expr[] => locals.map((local) => trees.use(local));
    const args = uses(code.params);
    const handle = args.splice(0, Number(object.hasHandle));
    const thread = args
      .splice(0, Number(takesThread))
      .map((number) => trees.quoting("running_as(thread)").fromTable("running_as", [], number));
    const [call, result] = [trees.use(ticket), trees.use(contract.result)];
    const aboutSync = (name: string): Expr[] =>
      !specification && rollsBack(this.world)
        ? [trees.quoting(`${name}(this_call.id)`).fromTable(name, [], trees.field(call, 0, NAME))]
        : [];
    const answered = trees
      .quoting("answered(this_call, result)")
      .fromTable("answered", [tickets.type, result.type], call, result);
    const index = object.operations.indexOf(operation);

    contract.given.push(ticket, ...ghosts);
    contract.requires.push(
      trees.quoting(`${object.invariant.name}(...)`).pred(object.invariant, [...handle, ...uses(ghosts)]),
      trees.quoting("pending(this_call)").fromTable("pending", [tickets.type], call),
      tickets.isFor(trees.quoting(`this_call.call == Call::${code.name}(...)`), call, index, args),
      ...thread,
      ...aboutSync("syncing"),
    );
    // A sync changes nothing and returns nothing, so it fits into any order.
    contract.ensures.unshift(...(specification ? [answered] : aboutSync("synced")), ...thread);
    code.inline = false;
  }

  /** Nothing can name these callers, so they alone start with the state, and with what a crash has left. */
  declareCallers(): void {
    const recoverable = this.object.crashes ? (this.object.recoverable ?? this.invariantAlone()) : undefined;
    this.callConstructor(recoverable);
    if (recoverable) this.callRecovery(recoverable);
  }

  private callConstructor(recoverable: PredDecl | undefined): void {
    const { construct, initial, hasHandle } = this.object;
    const trees = this.treesFor(construct);
    const params = construct?.params.map(({ name }) => trees.local(name, INT, false)) ?? [];
    const args = params.map((param) => trees.use(param));
    const caller = this.declareCaller(trees, "constructor", params, construct);
    const first = trees.call(initial, []);
    caller.ownsGlobals = true;
    caller.contract.requires = [
      trees.fromTable("object_state", [first.type], trees.number(1, FRAC), first),
      ...args.flatMap((n) => [
        trees.fromTable("thread_count", [], n),
        trees.test(n, ">", trees.number(0, INT)),
      ]),
    ];
    caller.contract.ensures = this.ready(
      trees,
      hasHandle ? [trees.use(caller.contract.result)] : [],
      recoverable,
    );
  }

  private callRecovery(recoverable: PredDecl): void {
    const trees = this.treesFor(this.object.recovery);
    const params = this.handleParams(trees);
    const handle = params.map((param) => trees.use(param));
    const { contract } = this.declareCaller(trees, "recovery", params, this.object.recovery);
    contract.requires = [trees.quoting(`${recoverable.name}(...)`).pred(recoverable, handle)];
    contract.ensures = this.ready(trees, handle, recoverable);
    contract.crash = [this.guaranteed(trees, recoverable, handle)];
  }

  /** Errors go to the name of the function that is called, or with none, to that of the object. */
  private treesFor(callee: FunctionDecl | undefined): Trees {
    return new Trees(this.world, callee?.nameSpan ?? this.object.span);
  }

  private handleParams(trees: Trees): Local[] {
    const { construct, hasHandle } = this.object;
    return construct && hasHandle ? [trees.local("handle", construct.contract.result.type, false)] : [];
  }

  private declareCaller(trees: Trees, role: string, params: Local[], callee?: FunctionDecl): FunctionDecl {
    const result = callee?.contract.result.type ?? UNIT;
    const caller = trees.declareFunction("fn", `${this.object.name}.${role}`, params, result);
    const args = params.map((param) => trees.use(param));
    if (callee) caller.body = trees.call(callee, args);
    caller.span = this.span;
    this.decls.push(caller);
    return caller;
  }

  /** What lets clients start: the invariant, as any new thread would have it, and what the next crash leaves. */
  private ready(trees: Trees, handle: Expr[], recoverable: PredDecl | undefined): Expr[] {
    const body = this.invariantOf(trees, handle);
    const hasBuffers = this.world.table.modalities.some(({ name }) => name === "NB");
    const shared = hasBuffers
      ? trees.node(ASSERTION, { kind: "modal", name: "NB", typeArgs: [], args: [], body })
      : body;
    return [shared, ...(recoverable ? [this.guaranteed(trees, recoverable, handle)] : [])];
  }

  private invariantOf(at: Trees, handle: Expr[]): Expr {
    const { invariant } = this.object;
    const trees = at.quoting(`${invariant.name}(...)`);
    const ghosts = ghostParams(this.object).map(({ name, type }) => ({
      ...trees.local(`some ${name}`, type),
      name,
    }));
    return trees.exists(
      ghosts,
      trees.pred(invariant, [...handle, ...ghosts.map((local) => trees.use(local))]),
    );
  }

  private guaranteed(at: Trees, recoverable: PredDecl, handle: Expr[]): Expr {
    const trees = at.quoting(`guaranteed(${recoverable.name}(...))`);
    return trees.fromTable("guaranteed", [], trees.predValue(recoverable, handle));
  }

  /** With no `recoverable`, the invariant itself must come through a crash. */
  private invariantAlone(): PredDecl {
    const trees = new Trees(this.world, this.span);
    const params = this.handleParams(trees);
    const handle = params.map((param) => trees.use(param));
    const decl = trees.declarePred(
      `${this.object.name}.recoverable`,
      params,
      this.invariantOf(trees, handle),
    );
    this.decls.push(decl);
    return decl;
  }
}
