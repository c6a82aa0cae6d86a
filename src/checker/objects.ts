import type { Name, Placed } from "../syntax/ast.js";
import { decimalOf } from "../syntax/numbers.js";
import type { ObjectDecl, ObjectValue } from "../typed/object.js";
import { contextFor } from "./declarations.js";
import { resolve } from "./names.js";
import type { Unit } from "./world.js";

/** Finds the functions and predicates that an `object` names. `readEntries` checks the rest. */
export function checkObject(unit: Unit, placed: Placed): ObjectDecl[] {
  const { syntax } = placed;
  if (syntax.kind !== "object") return [];
  const cx = contextFor(unit, placed);
  const valueOf = (name: Name, key: string, isSubject = false): ObjectValue => {
    const span = cx.span(name);
    if (/^[\d']/.test(name.text)) return { kind: "number", value: decimalOf(name.text), span };
    const [named] = unit.values(name.text);
    const constant = named?.kind === "const" && !isSubject ? named.decl.meaning() : undefined;
    if (constant?.kind === "number") return { kind: "number", value: constant.value, span };
    const kind = key === "invariant" || key === "recoverable" ? "pred" : "function";
    const isDeclared = unit.values(name.text).some((entry) => entry.kind === kind);
    const entry = isDeclared ? resolve(cx, { name }) : undefined;
    const id = entry?.kind === kind && entry.decl.kind !== "lemma" ? entry.decl.id : undefined;
    return { kind: "name", name: name.text, ...(id !== undefined && { id }), span };
  };
  const entries = syntax.entries.map((entry) => ({
    key: entry.key.text,
    ...(entry.subject && { subject: valueOf(entry.subject, entry.key.text, true) }),
    value: valueOf(entry.value, entry.key.text),
    span: cx.span(entry),
  }));
  return [{ name: syntax.name.text, span: cx.span(syntax), nameSpan: cx.span(syntax.name), entries }];
}
