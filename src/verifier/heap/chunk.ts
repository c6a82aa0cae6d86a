import { real } from "../../smt/arithmetic.js";
import { and } from "../../smt/logic.js";
import { once, substitute, type Term } from "../../smt/term.js";
import type { Expr, ExprOf } from "../../typed/expr.js";
import type { PredDecl } from "../../typed/program.js";
import type { ResourceDecl, Role } from "../../typed/table.js";
import type { Quality, Type } from "../../typed/types.js";
import type { Catalog } from "../program/catalog.js";
import { sharedViews, viewsUsed } from "../program/view-use.js";
import type { Context } from "../values/context.js";
import { typeKey } from "../values/sorts.js";
import { viewOf, type Views } from "../values/views.js";
import type { State } from "./state.js";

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

export type Payload =
  /** `<PC> body`, waiting for the crash. */
  | { kind: "afterCrash"; body: Expr; context: Context }
  /** Gives what a forked thread holds at a crash. */
  | { kind: "thread"; give: (state: State, guard: Term) => void }
  | { kind: "spec"; spec: ExprOf<"spec">; context: Context };

/** A resource in hand, if `guard` holds. */
export interface Chunk {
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
  return { kind, args, share, guard: context.guard, views, index: context.index };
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
