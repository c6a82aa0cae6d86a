import { unparenthesised, type Name, type Path, type Syntax, type SyntaxOf } from "../syntax/ast.js";
import type { Expr } from "../typed/expr.js";
import type { Type } from "../typed/types.js";
import { BUILTIN_NAMES } from "./builtins.js";
import { checkUse } from "./calls.js";
import type { Context, Variable } from "./context.js";
import { checkJump } from "./control.js";
import { allowGhost } from "./expressions.js";
import { helpForForeignName } from "./habits.js";
import { didYouMean } from "./suggest.js";
import { placeOf, type Entry } from "./world.js";
import { findData } from "./written-types.js";

export function checkName(cx: Context, syntax: SyntaxOf<"name">, hint?: Type): Expr {
  const { name } = syntax;
  const holes = cx.holes.get(syntax);
  if (holes) {
    const local = cx.local(name, hint ?? cx.types.fresh());
    holes.push(local);
    return cx.node(syntax, local.type, { kind: "local", id: local.id, name: local.name });
  }
  const variable = variableOf(cx, syntax);
  if (variable) return useVariable(cx, syntax, variable, hint);
  if (isContinue(cx, syntax)) return checkJump(cx, syntax, "continue", hint);
  const entry = resolve(cx, syntax, hint);
  return entry ? checkUse(cx, entry, { whole: syntax, callee: syntax, hints: [], hint }) : cx.invalid(syntax);
}

/** The parser reads `continue` as a name. It is the jump wherever nothing has that name. */
export function isContinue(cx: Context, syntax: Syntax): boolean {
  if (syntax.kind !== "name" || syntax.name.text !== "continue" || syntax.qualifier) return false;
  return !cx.variable("continue") && cx.unit.values("continue").length === 0;
}

export function variableOf(cx: Context, { qualifier, name }: Path): Variable | undefined {
  return qualifier ? undefined : cx.variable(name.text);
}

/** What a piece of syntax names at the top level, if it is a name. Reports nothing. */
export function peek(cx: Context, syntax: Syntax): Entry | undefined {
  const inner = unparenthesised(syntax);
  if (inner.kind !== "name" || variableOf(cx, inner)) return undefined;
  if (inner.qualifier === undefined) return cx.unit.values(inner.name.text)[0];
  const [decl] = cx.unit.types(inner.qualifier.text);
  return decl && decl.kind !== "alias" ? { kind: "variant", decl, index: 0, span: decl.span } : undefined;
}

/** The name of the built-in that this calls, unless a declaration shadows it. */
export function builtinOf(cx: Context, callee: Syntax): string | undefined {
  if (callee.kind !== "name" || callee.qualifier || !BUILTIN_NAMES.has(callee.name.text)) return undefined;
  const { text } = callee.name;
  const shadowed = cx.variable(text) !== undefined || cx.unit.values(text).length > 0;
  return shadowed && isCallable(cx, callee) ? undefined : text;
}

/** A variable `len` or a global `max` does not hide the built-in from a call, since it cannot be called. */
function isCallable(cx: Context, callee: SyntaxOf<"name">): boolean {
  const variable = variableOf(cx, callee);
  if (variable === undefined) return !["global", "globals", "const"].includes(peek(cx, callee)?.kind ?? "");
  return ["function", "pred"].includes(cx.types.head(variable.local.type).kind);
}

export function resolve(cx: Context, { qualifier, name }: Path, hint?: Type): Entry | undefined {
  const found = qualifier ? variantsOf(cx, qualifier, name) : cx.unit.values(name.text);
  const [first] = found;
  if (first === undefined) {
    if (!qualifier) reportUnknown(cx, name);
    return undefined;
  }
  const fitting = (entry: Entry): boolean =>
    entry.kind === "variant" && hint?.kind === "data" && hint.id === entry.decl.id;
  const entry = found.find(fitting) ?? (found.length === 1 ? first : undefined);
  if (entry) {
    cx.link(name, placeOf(entry));
    return entry;
  }
  const related = found
    .flatMap((each) => placeOf(each) ?? [])
    .map((span) => ({ span, message: "it may be this" }));
  const help = first.kind === "variant" ? `write \`${first.decl.name}::${name.text}\`` : undefined;
  cx.unit.error(cx.span(name), "name.ambiguous", `\`${name.text}\` has more than one meaning`, help, related);
  return undefined;
}

function variantsOf(cx: Context, qualifier: Name, name: Name): Entry[] {
  const decl = findData(cx, qualifier);
  if (decl === undefined) return [];
  const variants = decl.kind === "enum" ? decl.variants.map((variant) => variant.name) : [];
  const index = variants.indexOf(name.text);
  if (index >= 0) return [{ kind: "variant", decl, index, span: decl.nameSpan }];
  cx.error(
    name,
    "name.unknown",
    `\`${decl.name}\` has no variant \`${name.text}\``,
    didYouMean(name.text, variants),
  );
  return [];
}

export function reportUnknown(cx: Context, name: Name): void {
  const { text } = name;
  if (text === "_") {
    const message = "`_` stands only as the value of a points-to, or in an argument of a predicate";
    return cx.error(name, "name.wildcard", message);
  }
  cx.error(
    name,
    "name.unknown",
    `\`${text}\` is not defined here`,
    cx.unit.full ? undefined : helpForUnknown(cx, text),
  );
}

function helpForUnknown(cx: Context, text: string): string | undefined {
  const { table, privateNames } = cx.world.logic;
  if (text === "result") return "`result` is in scope in `ensures` and in `with ghost { }`";
  if (BUILTIN_NAMES.has(text)) return `\`${text}\` is built in, and can only be called`;
  if (cx.unit.types(text).length > 0) return `\`${text}\` is a type`;
  if (privateNames.includes(text) || table.oracles.some((oracle) => oracle.name === text)) {
    return `\`${text}\` is private to the rule table`;
  }
  const declared = cx.unit.layers.flatMap((layer) => [...layer.values.keys()]);
  return helpForForeignName(text) ?? didYouMean(text, [...cx.variableNames(), ...declared, ...BUILTIN_NAMES]);
}

function useVariable(cx: Context, syntax: SyntaxOf<"name">, { local, depth }: Variable, hint?: Type): Expr {
  cx.link(syntax, local.span);
  if (syntax.typeArgs) return cx.reject(syntax, "type.arity", "a variable takes no type arguments");
  if (local.ghost && !allowGhost(cx, syntax, `the ghost variable \`${local.name}\``))
    return cx.invalid(syntax);
  if (!local.ghost) for (const { captures } of cx.enclosures.slice(depth)) captures.add(local.id);
  const { type } = local;
  const value = cx.node(syntax, type, { kind: "local", id: local.id, name: local.name });
  const standsAlone = hint?.kind === "assertion" && type.kind === "pred" && type.params.length === 0;
  return standsAlone ? cx.node(syntax, hint, { kind: "predApply", pred: value, args: [] }) : value;
}
