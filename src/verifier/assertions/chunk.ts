// A chunk is a resource in hand. This file says what one is, and has the operations that look at one chunk alone.
import { real } from "../../smt/arithmetic.js";
import { TRUE, and, implies } from "../../smt/logic.js";
import { BOOL, once, substitute, variable, type Term } from "../../smt/term.js";
import type { Expr, ExprOf } from "../../typed/expr.js";
import type { PredDecl } from "../../typed/program.js";
import type { ResourceDecl, Role } from "../../typed/table.js";
import type { Quality, Type } from "../../typed/types.js";
import type { Catalog } from "../program/catalog.js";
import { sharedViews, viewsUsed } from "../program/view-use.js";
import type { Context } from "../values/context.js";
import { typeKey } from "../values/sorts.js";
import { isIncluded, viewOf, type Views } from "../values/views.js";
import type { Clause } from "./forms.js";

/** A sort of resource, at particular types. There is one object for each. */
export interface Kind {
  name: string;
  typeArgs: readonly Type[];
  /** One for each argument; missing ones are keys. A share is kept beside the arguments. */
  roles: readonly Role[];
  knowledge: boolean;
  /** The shares of one key add up to at most 1. */
  bounded: boolean;
  views: readonly string[];
  qualities: readonly Quality[];
  resource?: ResourceDecl;
  pred?: PredDecl;
}

/** What a running thread is proved to keep at each of its steps, for its parent to count on at a crash. */
export interface CrashShare {
  /** Its own crash condition. */
  stated: readonly Clause[];
  /** Cells that it keeps, with unknown contents. */
  cells: readonly Chunk[];
  afterCrash: readonly Clause[];
}

export type Payload =
  /** `<PC> body`, waiting for the crash. */
  | { kind: "afterCrash"; body: Expr; context: Context }
  | { kind: "thread"; share: CrashShare }
  | { kind: "spec"; spec: ExprOf<"spec">; context: Context };

/** A resource in hand, if `guard` holds. */
export interface Chunk {
  /** Its name in plans. What is left of a chunk keeps the name. */
  id: string;
  kind: Kind;
  args: readonly Term[];
  share: Term;
  guard: Term;
  /** The views at which it holds, of those that its kind depends on. */
  views: Views;
  /** With this variable, the chunk stands for one resource at each value of it. */
  index?: Term | undefined;
  /** What a folded predicate opens to. */
  contents?: readonly Chunk[] | undefined;
  payload?: Payload;
  /** The values that its `where` filter spoke of, which make good witnesses for the same filter. */
  leads?: readonly Term[];
  /** After a crash, the chunks from before it that this one came of. */
  origins?: readonly Chunk[] | undefined;
}

export const newChunkId = (): string => `#${once("chunks", () => ({ count: 0 })).count++}`;
export const whole = (): Term => real(1);

export function plainKind(key: string, name: string, traits: Partial<Kind> = {}): Kind {
  const defaults = { typeArgs: [], roles: [], knowledge: false, bounded: false, views: [], qualities: [] };
  return once(["kind", key], () => ({ name, ...defaults, ...traits }));
}

export function resourceKind(resource: ResourceDecl, typeArgs: readonly Type[]): Kind {
  const { name, knowledge, views, params } = resource;
  const roles = params.map((param) => param.role).filter((role) => role !== "share");
  const bounded = resource.exclusive || roles.length < params.length;
  return plainKind(`resource ${name} ${typeKey(typeArgs)}`, name, {
    typeArgs,
    roles,
    knowledge,
    bounded,
    views,
    resource,
  });
}

export function predKind(catalog: Catalog, pred: PredDecl, typeArgs: readonly Type[]): Kind {
  const { id, name, qualities } = pred;
  const views = catalog.remember(["views of", id], () =>
    [...viewsUsed(catalog, pred.body)].filter(
      (view) => !qualities.includes("objective") || sharedViews(catalog).includes(view),
    ),
  );
  const knowledge = qualities.includes("knowledge");
  return plainKind(`pred ${id} ${typeKey(typeArgs)}`, name, { typeArgs, knowledge, views, qualities, pred });
}

export function makeChunk(kind: Kind, args: readonly Term[], context: Context, share = whole()): Chunk {
  const views = new Map(kind.views.map((name) => [name, viewOf(context.views, name)]));
  return { id: "", kind, args, share, guard: context.guard, views, index: context.index };
}

export const roleOf = (kind: Kind, position: number): Role => kind.roles[position] ?? "key";
export const keysOf = (kind: Kind, args: readonly Term[]): Term[] =>
  args.filter((_, i) => roleOf(kind, i) === "key");
export const guarded = (chunk: Chunk, condition: Term): Chunk => ({
  ...chunk,
  guard: and(chunk.guard, condition),
});

export function mapTerms(chunk: Chunk, change: (term: Term) => Term): Chunk {
  const views = new Map([...chunk.views].map(([name, view]) => [name, change(view)]));
  return {
    ...chunk,
    args: chunk.args.map(change),
    share: change(chunk.share),
    guard: change(chunk.guard),
    views,
  };
}

/** The one resource of an iterated chunk at `position`. */
export function instanceAt(chunk: Chunk, position: Term): Chunk {
  const { index } = chunk;
  return index
    ? { ...mapTerms(chunk, (term) => substitute(term, index, position)), index: undefined }
    : chunk;
}

/** The same range, over a variable that no other term has. */
export function rebound(chunk: Chunk): Chunk {
  const index = chunk.index && variable(chunk.index.fn.label, chunk.index.sort);
  return index ? { ...instanceAt(chunk, index), index } : chunk;
}

export function afterCrashChunk(body: Expr, context: Context): Chunk {
  const chunk = makeChunk(plainKind("after crash", "<PC>"), [], context);
  return { ...chunk, id: newChunkId(), payload: { kind: "afterCrash", body, context } };
}

export function threadChunk(share: CrashShare, context: Context): Chunk {
  const chunk = makeChunk(plainKind("thread", "thread"), [], context);
  return { ...chunk, id: newChunkId(), payload: { kind: "thread", share } };
}

export function specChunk(spec: ExprOf<"spec">, callee: Term, context: Context): Chunk {
  const views = context.session.catalog.table.views.map((view) => view.name);
  const chunk = makeChunk(plainKind("spec", "spec", { knowledge: true, views }), [callee], context);
  return { ...chunk, payload: { kind: "spec", spec, context } };
}

export function argumentsWithShare({ kind, args, share }: Chunk): Term[] {
  const position = kind.resource?.params.findIndex((param) => param.role === "share") ?? -1;
  return position < 0 ? [...args] : args.toSpliced(position, 0, share);
}

/** A resource that is mentioned in the very words of an earlier conjunct is that conjunct's. */
export function likeliest(named: readonly Chunk[], chunk: Chunk): readonly Chunk[] {
  const keys = keysOf(chunk.kind, chunk.args);
  const isSame = (other: Chunk): boolean =>
    other.kind === chunk.kind &&
    implies(chunk.guard, other.guard) === TRUE &&
    keysOf(other.kind, other.args).every((key, i) => key === keys[i]);
  const same = named.find(isSame);
  return same ? [same] : named;
}

/** What a thread has seen at `earlier` it has seen at `later`; saying so keeps later inclusions plain. */
export function liftViews(chunk: Chunk, earlier: Views, later: Views): Chunk {
  const lifted = [...chunk.views].map(([name, view]): [string, Term] => {
    const [before, after] = [viewOf(earlier, name), viewOf(later, name)];
    const isSeen = view.sort !== BOOL && before !== after && isIncluded(view, before, false) === TRUE;
    return [name, isSeen ? after : view];
  });
  return { ...chunk, views: new Map(lifted) };
}

/** The chunks, and those that their folded predicates open to. */
export const everyChunk = (heap: readonly Chunk[]): Chunk[] =>
  heap.flatMap((chunk) => [chunk, ...everyChunk(chunk.contents ?? [])]);
