import type { Name, PatternSyntax } from "../syntax/ast.js";
import type { Expr, Pattern } from "../typed/expr.js";
import type { Type } from "../typed/types.js";
import { instantiate } from "./arguments.js";
import type { Context } from "./context.js";
import { expect } from "./expressions.js";
import { ERROR } from "./inference.js";
import { resolve } from "./names.js";
import { findStruct } from "./records.js";
import { count, didYouMean } from "./suggest.js";
import { fieldTypes } from "./type-facts.js";

const WILDCARD: Pattern = { kind: "wildcard" };

function constantPattern(cx: Context, value: Expr): Pattern {
  if (value.type === ERROR) return WILDCARD;
  if (value.kind !== "record") return { kind: "literal", value };
  const fields = value.fields.map((field) => constantPattern(cx, field));
  return { kind: "record", type: value.type, variant: value.variant, fields };
}

/** Checks a pattern against the type of its subject, and brings its variables into scope. */
export function checkPattern(
  cx: Context,
  whole: PatternSyntax,
  subject: Type,
  place: "let" | "var" | "arm",
): Pattern {
  const bound: Name[] = [];

  const bind = (name: Name, type: Type): Pattern => {
    if (name.text === "_") return WILDCARD;
    bound.push(name);
    return { kind: "bind", local: cx.declare(cx.local(name, type), place === "var") };
  };

  const record = (
    syntax: PatternSyntax,
    wanted: Type,
    type: Type,
    variant: number,
    fields: () => Pattern[],
  ): Pattern => {
    if (!cx.types.unify(type, wanted)) {
      const message = `this pattern fits ${cx.types.show(type)}, but the value is ${cx.types.show(wanted)}`;
      cx.error(syntax, "type.mismatch", message);
    }
    const pattern: Pattern = { kind: "record", type, variant, fields: fields() };
    cx.typed.push({ holder: pattern, span: cx.span(syntax), runs: false });
    return pattern;
  };

  /** After an error, the variables are still declared. */
  const salvage = (parts: PatternSyntax[]): Pattern => {
    for (const part of parts) go(part, ERROR);
    return WILDCARD;
  };

  const go = (syntax: PatternSyntax, wanted: Type): Pattern => {
    const head = cx.types.head(wanted);
    switch (syntax.kind) {
      case "literal":
        return { kind: "literal", value: expect(cx, syntax.value, wanted) };
      case "tuple": {
        const items = syntax.items.map(() => cx.types.fresh());
        return record(syntax, wanted, { kind: "tuple", items }, 0, () =>
          syntax.items.map((item, i) => go(item, items[i] ?? ERROR)),
        );
      }
      case "struct": {
        const found = findStruct(
          cx,
          syntax.name,
          syntax.fields.map((field) => field.name),
          !syntax.rest,
        );
        if (found === undefined) return salvage(syntax.fields.map((field) => field.pattern));
        const args = instantiate(cx, undefined, found.decl).typeArgs;
        return record(syntax, wanted, { kind: "data", id: found.decl.id, args }, 0, () =>
          fieldTypes(found.decl, 0, args).map((type, i) => {
            const field = syntax.fields[found.places.indexOf(i)];
            return field ? go(field.pattern, type) : WILDCARD;
          }),
        );
      }
      case "name": {
        const { name, fields = [] } = syntax;
        const bare = !syntax.qualifier && !syntax.fields;
        if (bare && place !== "arm") return bind(name, wanted);
        const value = { kind: "name" as const, name, start: name.start, end: name.end };
        if (bare && cx.unit.values(name.text)[0]?.kind === "const" && !cx.variable(name.text))
          return constantPattern(cx, expect(cx, value, wanted));
        const own = !syntax.qualifier && head.kind === "data" ? cx.world.data(head.id) : undefined;
        const variants = own?.kind === "enum" ? own.variants.map((variant) => variant.name) : [];
        const named = cx.unit.values(name.text).some((entry) => entry.kind === "variant");
        if (bare && !named && !variants.includes(name.text)) {
          // A misspelt variant would otherwise be a variable that takes every value.
          if (variants.length > 0 && /^[A-Z]/.test(name.text)) {
            const help = didYouMean(name.text, variants) ?? "start a variable's name in lower case here";
            cx.error(name, "name.unknown", `\`${own?.name}\` has no variant \`${name.text}\``, help);
          }
          return bind(name, wanted);
        }
        const shadowed = own && !named && variants.includes(name.text);
        const entry = shadowed
          ? { kind: "variant" as const, decl: own, index: variants.indexOf(name.text) }
          : resolve(cx, syntax, head);
        if (entry && entry.kind !== "variant")
          cx.error(name, "type.mismatch", `\`${name.text}\` is not a variant of an enum`);
        if (entry?.kind !== "variant") return salvage(fields);
        const args = instantiate(cx, undefined, entry.decl).typeArgs;
        const types = fieldTypes(entry.decl, entry.index, args);
        if (types.length !== fields.length) {
          cx.error(
            syntax,
            "type.arity",
            `\`${name.text}\` has ${count(types.length, "field")}, not ${fields.length}`,
          );
          return salvage(fields);
        }
        return record(syntax, wanted, { kind: "data", id: entry.decl.id, args }, entry.index, () =>
          fields.map((field, i) => go(field, types[i] ?? ERROR)),
        );
      }
    }
  };

  const pattern = go(whole, subject);
  if (bound.length > 1) cx.distinct(bound);
  return pattern;
}
