import type { Name, Range, Syntax, SyntaxOf } from "../syntax/ast.js";
import type { Expr } from "../typed/expr.js";
import type { DataDecl } from "../typed/program.js";
import { UNIT, type Type } from "../typed/types.js";
import { abandon, anticipate, instantiate } from "./arguments.js";
import type { Context } from "./context.js";
import { check, expect } from "./expressions.js";
import { helpForMethod } from "./habits.js";
import { ERROR, isSecondClass, isUnknown } from "./inference.js";
import { didYouMean } from "./suggest.js";
import { fieldTypes } from "./type-facts.js";
import { findData } from "./written-types.js";

export function checkTuple(cx: Context, syntax: Syntax, items: Syntax[], hint?: Type): Expr {
  const fields = items.map((item, i) => {
    const field = check(cx, item, hint?.kind === "tuple" ? hint.items[i] : undefined);
    return isSecondClass(field.type)
      ? cx.reject(item, "type.misplaced", `a tuple cannot hold ${cx.types.show(field.type)}`)
      : field;
  });
  return cx.node(
    syntax,
    { kind: "tuple", items: fields.map(({ type }) => type) },
    { kind: "record", variant: 0, fields },
  );
}

/** Finds a struct, and the place in it of each field that is named. `all` demands every field. */
export function findStruct(
  cx: Context,
  name: Name,
  named: Name[],
  all: boolean,
): { decl: DataDecl; places: number[] } | undefined {
  const decl = findData(cx, name);
  if (decl?.kind === "enum") cx.error(name, "type.mismatch", `\`${name.text}\` is an enum, not a struct`);
  if (decl?.kind !== "struct") return undefined;
  cx.distinct(named);
  const places = named.map((field) => findField(cx, decl, field));
  if (places.includes(-1)) return undefined;
  const missing = fieldNames(decl).filter((_, i) => !places.includes(i));
  if (!all || missing.length === 0) return { decl, places };
  cx.error(
    name,
    "type.missing-field",
    `\`${name.text}\` also needs ${missing.map((field) => `\`${field}\``).join(", ")}`,
  );
  return undefined;
}

function fieldNames(decl: DataDecl): string[] {
  return decl.variants[0]?.fields.map((field) => field.name) ?? [];
}

function findField(cx: Context, decl: DataDecl, name: Name): number {
  const names = fieldNames(decl);
  const index = names.indexOf(name.text);
  if (index >= 0) cx.link(name, decl.nameSpan);
  else
    cx.error(
      name,
      "name.unknown",
      `\`${decl.name}\` has no field \`${name.text}\``,
      didYouMean(name.text, names),
    );
  return index;
}

export function checkStruct(cx: Context, syntax: SyntaxOf<"struct">, hint?: Type): Expr {
  const found = findStruct(
    cx,
    syntax.name,
    syntax.fields.map((field) => field.name),
    true,
  );
  if (found === undefined)
    return abandon(
      cx,
      syntax,
      syntax.fields.map((field) => field.value),
    );
  const { decl, places } = found;
  const { typeArgs } = instantiate(cx, undefined, decl);
  const type = anticipate(cx, { kind: "data", id: decl.id, args: typeArgs }, hint);
  const types = fieldTypes(decl, 0, typeArgs);
  const reordered = cx.mode === "program" && places.some((place, i) => place !== i);
  const statements: Expr[] = [];
  const fields: Expr[] = [];
  syntax.fields.forEach((field, i) => {
    const place = places[i] ?? 0;
    const value = expect(cx, field.value, types[place] ?? ERROR);
    // Fields are evaluated in the order in which they are written.
    fields[place] = reordered ? nameValue(cx, field.name, value, statements) : value;
  });
  const value = cx.node(syntax, type, { kind: "record", variant: 0, fields });
  return reordered ? cx.node(syntax, type, { kind: "block", statements, value }) : value;
}

/** Adds a `let` of `value` to `statements`, and gives its variable. */
export function nameValue(cx: Context, name: Name, value: Expr, statements: Expr[]): Expr {
  const local = cx.local(name, value.type);
  statements.push(
    cx.node(name, UNIT, { kind: "let", pattern: { kind: "bind", local }, value, mutable: false }),
  );
  return cx.node(name, value.type, { kind: "local", id: local.id, name: local.name });
}

export function checkField(cx: Context, syntax: SyntaxOf<"field">): Expr {
  const { name } = syntax;
  const record = check(cx, syntax.record);
  const type = cx.types.head(record.type);
  if (type === ERROR) return cx.invalid(syntax);
  if (type.kind === "data" && cx.world.data(type.id).kind === "struct") {
    const decl = cx.world.data(type.id);
    const index = findField(cx, decl, name);
    const field = fieldTypes(decl, 0, type.args)[index];
    return field ? fieldOf(cx, syntax, record, index, field) : cx.invalid(syntax);
  }
  const index = Number(name.text);
  const item = type.kind === "tuple" ? type.items[index] : undefined;
  if (item) return cx.node(syntax, item, { kind: "field", record, index });
  return cx.reject(
    name,
    "type.no-field",
    `${cx.types.show(type)} has no field \`${name.text}\``,
    adviceFor(cx, type, name.text),
  );
}

/** A field of a global struct is a global itself. */
export function fieldOf(cx: Context, at: Range, record: Expr, index: number, type: Type): Expr {
  const part = isGlobal(record) && record.kind === "record" ? record.fields[index] : undefined;
  return cx.node(at, type, part ? { ...part } : { kind: "field", record, index });
}

function isGlobal(expr: Expr): boolean {
  return expr.kind === "record" ? expr.fields.every(isGlobal) : expr.kind === "global";
}

function adviceFor(cx: Context, type: Type, name: string): string | undefined {
  if (isUnknown(type)) return "annotate its type";
  const held = type.kind === "cell" ? cx.types.head(type.content) : undefined;
  const isField = held?.kind === "data" && fieldNames(cx.world.data(held.id)).includes(name);
  const method = isField ? undefined : helpForMethod(name);
  if (method) return method;
  if (type.kind === "cell") return "read the cell first, as in `(!c).field`";
  if (type.kind === "protocol") return "only a rule table can look into a protocol";
  return type.kind === "data" ? "take an enum apart with `match`" : undefined;
}
