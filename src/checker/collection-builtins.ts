// The built-in functions that take more than one kind of collection.
import type { Builtin, Expr } from "../typed/expr.js";
import { BOOL, INT, type Type } from "../typed/types.js";
import { abandon, anticipate, checkArguments, instantiate, type Use } from "./arguments.js";
import type { Context } from "./context.js";
import { allowGhost, mismatch } from "./expressions.js";

interface Overloaded {
  arity: number;
  /** What its arguments may be. If nothing tells, they are the first. */
  kinds: ("seq" | "set" | "multiset")[];
  /** By default, the type of its arguments. */
  result?: (element: Type) => Type;
}

const PAIR: Overloaded = { arity: 2, kinds: ["set", "multiset"] };

const OVERLOADED = new Map<Builtin, Overloaded>([
  ["union", PAIR],
  ["intersection", PAIR],
  ["difference", PAIR],
  ["subset", { ...PAIR, result: () => BOOL }],
  ["size", { ...PAIR, arity: 1, result: () => INT }],
  ["to_set", { arity: 1, kinds: ["seq", "multiset"], result: (element) => ({ kind: "set", element }) }],
]);

export const OVERLOADED_NAMES = [...OVERLOADED.keys()];

export function checkOverloaded(cx: Context, called: string, use: Use): Expr | undefined {
  const found = [...OVERLOADED].find(([name]) => name === called);
  if (!found) return undefined;
  const [name, { arity, kinds, result }] = found;
  const { whole, hint, args: written = [] } = use;
  if (!allowGhost(cx, whole, `\`${name}\``)) return abandon(cx, whole, written);
  const [element = cx.types.fresh()] = instantiate(cx, use.callee, { typeParams: ["T"] }).typeArgs;
  const options = kinds.map((kind): Type => ({ kind, element }));
  const collection = cx.types.fresh();
  const type = anticipate(cx, result?.(element) ?? collection, hint);
  const args = checkArguments(cx, whole, `\`${name}\``, Array<Type>(arity).fill(collection), written);
  const [[first], [usual]] = [args, options];
  if (!options.some((option) => cx.types.unify(collection, option)) && first && usual)
    mismatch(cx, first, usual);
  return cx.node(whole, type, { kind: "builtin", name, args });
}
