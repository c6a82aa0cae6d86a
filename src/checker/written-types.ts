import type { Binder, Name, Range, TypeSyntax } from "../syntax/ast.js";
import type { Local } from "../typed/expr.js";
import type { DataDecl } from "../typed/program.js";
import {
  bindTypes,
  BOOL,
  FRAC,
  INT,
  partsOf,
  showType,
  substituteType,
  UNIT,
  VIEW,
  type Type,
} from "../typed/types.js";
import type { Context } from "./context.js";
import { helpForForeignType } from "./habits.js";
import { ERROR, isSecondClass } from "./inference.js";
import { count, didYouMean } from "./suggest.js";
import { helpForCells, isGhostType, layoutIn } from "./type-facts.js";
import { OPTION, type Alias } from "./world.js";

/** A constructor takes as many type arguments as its function does. */
const BUILT_IN_TYPES = new Map<string, (...args: Type[]) => Type>([
  ["int", () => INT],
  ["bool", () => BOOL],
  ["frac", () => FRAC],
  ["View", () => VIEW],
  ["Name", () => ({ kind: "name" })],
  ["ref", (content) => ({ kind: "cell", mode: "ref", content })],
  ["atomic", (content) => ({ kind: "cell", mode: "atomic", content })],
  ["cell", (content) => ({ kind: "cell", mode: "any", content })],
  ["array", (element) => ({ kind: "array", element })],
  ["seq", (element) => ({ kind: "seq", element })],
  ["set", (element) => ({ kind: "set", element })],
  ["multiset", (element) => ({ kind: "multiset", element })],
  ["map", (key, value) => ({ kind: "map", key, value })],
  ["protocol", (state, value) => ({ kind: "protocol", state, value })],
]);

export const BUILT_IN_TYPE_NAMES = [...BUILT_IN_TYPES.keys()];

/** The type of a parameter or variable, which may be a predicate or a protocol. */
export function wholeType(cx: Context, syntax: TypeSyntax): Type {
  const inner = (parts: TypeSyntax[]): Type[] => parts.map((part) => valueType(cx, part));
  switch (syntax.kind) {
    case "tuple":
      return { kind: "tuple", items: inner(syntax.items) };
    case "function":
      return { kind: "function", params: inner(syntax.params), result: valueType(cx, syntax.result) };
    case "pred":
      return { kind: "pred", params: inner(syntax.params), qualities: syntax.qualities };
    case "named": {
      const type = namedType(cx, syntax.name, inner(syntax.args));
      if (type.kind === "cell" || type.kind === "array")
        cx.deferred.push(() => checkMemoryType(cx, syntax, type));
      return type;
    }
  }
}

/** A type that may stand anywhere; `()` if it is left out. */
export function valueType(cx: Context, syntax: TypeSyntax | undefined): Type {
  if (syntax === undefined) return UNIT;
  const type = wholeType(cx, syntax);
  if (!isSecondClass(type)) return type;
  cx.error(
    syntax,
    "type.misplaced",
    `a ${type.kind} type can only be the whole type of a parameter or variable`,
  );
  return ERROR;
}

export function declareBinders(cx: Context, binders: readonly Binder[], ghost = true): Local[] {
  cx.distinct(binders.map((binder) => binder.name));
  return binders.map(({ name, type }) => cx.declare(cx.local(name, wholeType(cx, type), ghost)));
}

/** The struct or enum that a value or a pattern names, perhaps by an alias. */
export function findData(cx: Context, name: Name): DataDecl | undefined {
  const decl = findType(cx, name);
  if (decl?.kind !== "alias") return decl;
  const type = decl.meaning();
  if (type?.kind === "data") return cx.world.data(type.id);
  if (type)
    cx.error(name, "type.mismatch", `\`${name.text}\` is ${cx.types.show(type)}, not a struct or an enum`);
  return undefined;
}

function findType(cx: Context, name: Name): DataDecl | Alias | undefined {
  const found = cx.unit.types(name.text);
  const [decl] = found;
  if (decl === undefined) {
    const known = cx.unit.layers.flatMap((layer) => [...layer.types.keys()]);
    const help =
      helpForForeignType(name.text) ??
      didYouMean(name.text, [...cx.typeParams, ...known, ...BUILT_IN_TYPE_NAMES]);
    cx.error(name, "name.unknown", `there is no type \`${name.text}\``, help);
  } else if (found.length > 1) {
    const files = found.map((each) => each.nameSpan.file).join(" and ");
    cx.error(name, "name.ambiguous", `the type \`${name.text}\` is declared in both ${files}`);
  } else if (decl !== OPTION) {
    cx.link(name, decl.nameSpan);
  }
  return decl;
}

function namedType(cx: Context, name: Name, args: Type[]): Type {
  const takes = (arity: number): boolean => {
    if (arity === args.length) return true;
    cx.error(
      name,
      "type.arity",
      `\`${name.text}\` takes ${count(arity, "type argument")}, not ${args.length}`,
    );
    return false;
  };
  if (cx.typeParams.includes(name.text)) return takes(0) ? { kind: "param", name: name.text } : ERROR;
  const builtIn = cx.unit.types(name.text).length === 0 && BUILT_IN_TYPES.get(name.text);
  if (builtIn) return takes(builtIn.length) ? builtIn(...args) : ERROR;
  const decl = findType(cx, name);
  if (!decl || !takes(decl.typeParams.length)) return ERROR;
  if (decl.kind !== "alias") return { kind: "data", id: decl.id, args };
  const meaning = decl.meaning() ?? cx.invalid(name).type;
  if (args.length === 0) return meaning;
  const type = substituteType(meaning, bindTypes(decl.typeParams, args));
  const checkParts = (part: Type): void => {
    checkMemoryType(cx, name, part);
    partsOf(part).forEach(checkParts);
  };
  if (!cx.withinLimits(() => cx.types.resolve(type))) return ERROR;
  cx.deferred.push(() => partsOf(type).forEach(checkParts));
  return type;
}

function checkMemoryType(cx: Context, syntax: Range, type: Type): void {
  if (type.kind === "cell" && isGhostType(cx.world, type.content)) {
    cx.error(syntax, "ghost.type", `a cell cannot hold the ghost type \`${showType(type.content)}\``);
  }
  if (type.kind === "array" && type.element !== ERROR && !layoutIn(cx.world, type.element)) {
    const message = "an array's element is a cell, an array, or a struct of those";
    cx.error(
      syntax,
      "type.array",
      message,
      helpForCells(cx.world, type.element, (cell) => `array<${cell}>`),
    );
  }
}
