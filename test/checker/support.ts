/* eslint-disable @typescript-eslint/no-explicit-any -- tests reach into the tree without narrowing it */
import { loadProgram, loadTable } from "../../src/loader/load.js";
import type { Expr } from "../../src/typed/expr.js";
import type { Program } from "../../src/typed/program.js";
import { walk } from "../../src/typed/walk.js";

export const ROOT = "/virtual/main.spr";

export function overlayOf(files: Record<string, string>) {
  return new Map(Object.entries(files).map(([name, text]) => [`/virtual/${name}`, text]));
}

export function load(text: string, others: Record<string, string> = {}) {
  return loadProgram(ROOT, { overlay: overlayOf({ "main.spr": text, ...others }) });
}

export function loadRules(text: string, others: Record<string, string> = {}) {
  return loadTable("/virtual/t.rules", { overlay: overlayOf({ "t.rules": text, ...others }) });
}

export function accepted(text: string, others: Record<string, string> = {}): Program {
  const { program, diagnostics } = load(text, others);
  expect(diagnostics.map((d) => `${d.span.line}:${d.span.column} ${d.code}: ${d.message}`)).toEqual([]);
  return program!;
}

/** Expects one error, with this code, on exactly the text between « and ». */
export function refused(code: string, marked: string, run = (text: string) => load(text)) {
  const start = marked.indexOf("«");
  const end = marked.indexOf("»") - 1;
  const text = marked.replace(/[«»]/g, "");
  const { program, diagnostics } = run(text);
  const found = diagnostics.map(
    (d) => `${d.code} at ${d.span.start} «${text.slice(d.span.start, d.span.end)}»`,
  );
  expect(found).toEqual([`${code} at ${start} «${text.slice(start, end)}»`]);
  expect(program).toBeUndefined();
  return diagnostics[0]!;
}

export function declOf(program: Program, name: string): any {
  return program.decls.findLast((decl) => decl.name === name);
}

export function nodesOf(root: object, kind?: Expr["kind"]): any[] {
  const found: Expr[] = [];
  walk(root, (expr) => void ((kind ?? expr.kind) === expr.kind && found.push(expr)));
  return found;
}

/** An expression as an s-expression, to compare shapes. */
export function shape(e: any): string {
  const list = (head: string, parts: any[]) => `(${[head, ...parts.map(shape)].join(" ")})`;
  switch (e.kind) {
    case "number":
    case "boolean":
      return String(e.value);
    case "local":
      return e.name;
    case "global":
      return e.id;
    case "unary":
      return list(e.operator, [e.operand]);
    case "binary":
      return list(e.operator, [e.left, e.right]);
    case "star":
    case "either":
      return list(e.kind, [e.left, e.right]);
    case "when":
      return list("when", [e.condition, e.body]);
    case "exists":
    case "forall":
      return list(`${e.kind} ${e.locals.map((local) => local.name).join(",")}`, [e.body]);
    case "modal":
      return list(`<${e.name}>`, [...e.args, e.body]);
    case "record":
      return list(`#${e.variant}`, e.fields);
    case "predValue":
    case "protocolValue":
      return list(`&${e.id}`, e.args);
    case "predApply":
      return list("apply", [e.pred, ...e.args]);
    case "element":
      return list("element", [e.array, e.index]);
    case "field":
      return list(`.${e.index}`, [e.record]);
    default:
      return list(e.operation ?? e.id ?? e.name ?? e.kind, e.args ?? []);
  }
}
