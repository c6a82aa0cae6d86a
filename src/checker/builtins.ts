import type { Builtin, Expr } from "../typed/expr.js";
import { BOOL, INT, VIEW, type Type } from "../typed/types.js";
import { requireAlgebra } from "./algebras.js";
import { abandon, anticipate, checkArguments, instantiate, refuseHints, type Use } from "./arguments.js";
import { checkOverloaded, OVERLOADED_NAMES } from "./collection-builtins.js";
import type { Context } from "./context.js";
import { allowGhost, allowProgram, check } from "./expressions.js";
import { ERROR } from "./inference.js";
import { checkMemoryCall } from "./operations.js";

const T: Type = { kind: "param", name: "T" };
const U: Type = { kind: "param", name: "U" };
const NAME: Type = { kind: "name" };
const SET: Type = { kind: "set", element: T };
const MULTISET: Type = { kind: "multiset", element: T };
const MAP: Type = { kind: "map", key: T, value: U };

const SIGNATURES: [name: Builtin, typeParams: string[], params: Type[], result: Type][] = [
  ["min", [], [INT, INT], INT],
  ["max", [], [INT, INT], INT],
  ["repeat", ["T"], [INT, T], { kind: "seq", element: T }],
  ["set", ["T"], [], SET],
  ["range", [], [INT, INT], { kind: "set", element: INT }],
  ["finite", ["T"], [SET], BOOL],
  ["multiset", ["T"], [], MULTISET],
  ["to_multiset", ["T"], [{ kind: "seq", element: T }], MULTISET],
  ["keys", ["T", "U"], [MAP], SET],
  ["map", ["T", "U"], [], MAP],
  ["remove", ["T", "U"], [MAP, T], MAP],
  ["bottom", [], [], VIEW],
  ["join", [], [VIEW, VIEW], VIEW],
  ["included", [], [VIEW, VIEW], BOOL],
  ["compose", ["T"], [T, T], T],
  ["valid", ["T"], [T], BOOL],
  ["after_crash", ["T"], [NAME, T], T],
  ["crash_pick", ["T"], [NAME], T],
  ["is_pick", ["T", "U"], [T, U], BOOL],
  ["cache_line", ["T"], [{ kind: "cell", mode: "any", content: T }], INT],
  ["flush_free", ["T", "U"], [{ kind: "protocol", state: T, value: U }], BOOL],
];
const MEMORY = [
  "ref",
  "atomic",
  "cas",
  "faa",
  "free",
  "array",
  "packed_array",
  "clflush",
  "mfence",
  "stream",
];
const TABLE_ONLY = ["old", "flush_free", "cache_line", "after_crash", "crash_pick", "is_pick"];

export const BUILTIN_NAMES: ReadonlySet<string> = new Set([
  ...MEMORY,
  "any_int",
  "len",
  "old",
  ...OVERLOADED_NAMES,
  ...SIGNATURES.map(([name]) => name),
]);

export function checkBuiltin(cx: Context, called: string, use: Use): Expr {
  const { whole, hint, args = [] } = use;
  if (MEMORY.includes(called)) return checkMemoryCall(cx, called, use);
  refuseHints(cx, use.hints);
  if (TABLE_ONLY.includes(called) && !cx.unit.inTable) {
    const help =
      called === "old" ? "name the earlier value with `given v: int` and `requires c |-> v`" : undefined;
    return cx.reject(whole, "spec.table-only", `\`${called}\` can be used only in a rule table`, help);
  }
  if (called === "any_int") return checkInput(cx, use);
  const signature = SIGNATURES.find(([name]) => name === called);
  if (signature === undefined) return checkOverloaded(cx, called, use) ?? checkUnaryBuiltin(cx, called, use);
  const [name, typeParams, params, result] = signature;
  if (name !== "min" && name !== "max" && !allowGhost(cx, whole, `\`${name}\``))
    return abandon(cx, whole, args);
  const { typeArgs, apply } = instantiate(cx, use.callee, { typeParams });
  const type = anticipate(cx, apply(result), hint);
  const wanted = name === "set" || name === "multiset" ? args.map(() => T) : params;
  if (["compose", "valid", "after_crash", "is_pick"].includes(name))
    requireAlgebra(cx, whole, typeArgs[0] ?? ERROR);
  return cx.node(whole, type, {
    kind: "builtin",
    name,
    args: checkArguments(cx, whole, `\`${name}\``, wanted.map(apply), args),
  });
}

function checkInput(cx: Context, { whole, callee, args = [] }: Use): Expr {
  if (!allowProgram(cx, whole, "`any_int`, which is an input")) return abandon(cx, whole, args);
  instantiate(cx, callee, { typeParams: [] });
  const [from, to] = checkArguments(cx, whole, "`any_int`", [INT, INT], args) as [Expr, Expr];
  return cx.node(whole, INT, { kind: "anyInt", from, to });
}

function checkUnaryBuiltin(cx: Context, name: string, { whole, callee, args = [], hint }: Use): Expr {
  const [arg] = args;
  instantiate(cx, callee, { typeParams: [] });
  if (!arg || args.length > 1)
    return cx.reject(whole, "type.arity", `\`${name}\` takes 1 argument, not ${args.length}`);
  if (name === "old") {
    const operand = check(cx, arg, hint);
    if (operand.type.kind !== "assertion") return cx.node(whole, operand.type, { kind: "old", operand });
    return cx.reject(arg, "type.mismatch", "`old` takes a value, not an assertion");
  }
  const operand = check(cx, arg);
  const type = cx.types.head(operand.type);
  if (type.kind !== "seq" && type.kind !== "array" && type !== ERROR) {
    const help = type.kind === "set" || type.kind === "multiset" ? "use `size`" : undefined;
    cx.error(arg, "type.mismatch", `expected an array or a sequence, found ${cx.types.show(type)}`, help);
  }
  return cx.node(whole, INT, { kind: "builtin", name: "len", args: [operand] });
}
