// The allocation of a struct of cells, as the element of a new array or as a global.
import { unparenthesised, type Hint, type Syntax } from "../syntax/ast.js";
import type { Expr } from "../typed/expr.js";
import { INT, type Type } from "../typed/types.js";
import { anticipate, instantiate, type Use } from "./arguments.js";
import type { Context } from "./context.js";
import { allowProgram, expect } from "./expressions.js";
import { ERROR } from "./inference.js";
import { builtinOf } from "./names.js";
import { findStruct } from "./records.js";
import { fieldTypes, layoutIn } from "./type-facts.js";

const ALLOCATORS = ["ref", "atomic", "array", "packed_array"];

export function checkNewArray(cx: Context, { whole, hints, hint }: Use, size: Syntax, written: Syntax): Expr {
  if (!allowProgram(cx, whole, "an allocation")) return cx.invalid(whole);
  const length = expect(cx, size, INT);
  const wanted =
    hint?.kind === "array" && layoutIn(cx.world, cx.types.resolve(hint.element)) ? hint.element : undefined;
  const element = anticipate(cx, cx.types.fresh(), wanted);
  const cells = checkLeaves(cx, written, element, hints, "type.array");
  if (cells.some((cell) => cell.type === ERROR)) return cx.invalid(whole);
  return cx.node(whole, { kind: "array", element }, { kind: "newArray", length, cells });
}

/** An `alloc` operation or a `newArray` for each leaf of `type`, in declared order. Each takes the `hints`. */
export function checkLeaves(
  cx: Context,
  written: Syntax,
  type: Type,
  hints: Hint[],
  code: "type.array" | "global.value",
): Expr[] {
  const syntax = unparenthesised(written);
  const owner = code === "type.array" ? "a new array" : "a global struct";
  if (syntax.kind === "call" && ALLOCATORS.includes(builtinOf(cx, syntax.callee) ?? ""))
    return [expect(cx, { ...syntax, hints: [...syntax.hints, ...hints] }, type)];
  if (syntax.kind !== "struct") {
    const example =
      code === "type.array"
        ? "`array(n, ref(0))` or `array(n, Slot { key: ref(0) })`"
        : "`Oid { pool: ref(0), offset: ref(0) }`";
    return [
      cx.reject(
        written,
        code,
        `each cell of ${owner} is written \`ref(v)\` or \`atomic(v)\``,
        `write ${example}`,
      ),
    ];
  }
  const found = findStruct(
    cx,
    syntax.name,
    syntax.fields.map((field) => field.name),
    true,
  );
  if (found === undefined) return [cx.invalid(syntax)];
  if (found.places.some((place, i) => place !== i))
    return [cx.reject(syntax, code, `give the cells of ${owner} in the order of the struct's fields`)];
  const { typeArgs } = instantiate(cx, undefined, found.decl);
  const own: Type = { kind: "data", id: found.decl.id, args: typeArgs };
  if (!cx.types.unify(own, type))
    return [
      cx.reject(syntax, "type.mismatch", `expected ${cx.types.show(type)}, found ${cx.types.show(own)}`),
    ];
  const types = fieldTypes(found.decl, 0, typeArgs);
  return syntax.fields.flatMap((field, i) => checkLeaves(cx, field.value, types[i] ?? ERROR, hints, code));
}
