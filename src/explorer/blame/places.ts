// Which part of a program a diagnostic is about.
import type { Diagnostic, Span } from "../../diagnostics/diagnostic.js";
import type { Expr } from "../../typed/expr.js";
import type { Decl, Program } from "../../typed/program.js";
import type { Failure } from "../semantics/state.js";

export function contains(outer: Span, inner: Span): boolean {
  return outer.file === inner.file && outer.start <= inner.start && inner.end <= outer.end;
}

function spansOf({ span, related = [] }: Diagnostic): Span[] {
  return [span, ...related.map((label) => label.span)];
}

export function mentions(diagnostic: Diagnostic, clause: Span): boolean {
  return spansOf(diagnostic).some((span) => contains(clause, span));
}

/** Whether the diagnostic arose while this function was being proved. */
export function arisesIn(diagnostic: Diagnostic, decl: Decl): boolean {
  if (!("body" in decl)) return false;
  const { crash } = diagnostic;
  const spans = crash ? [crash.point.span, ...spansOf(diagnostic)] : spansOf(diagnostic);
  return spans.some((span) => contains(decl.body.span, span) || contains(decl.nameSpan, span));
}

/** By the code of a failure at run time, the first word of the codes of the diagnostics that foresee it. */
const FORESEEN = new Map([
  ["run.assert", ["assert"]],
  ["run.precondition", ["precondition"]],
  ["run.division", ["division"]],
  ["run.shift", ["shift"]],
  ["run.input", ["input"]],
  ["run.bounds", ["index", "array"]],
  ["run.length", ["index", "array"]],
]);

/** Whether the failure of a run is the one that the diagnostic warns of. */
export function explains(program: Program, failure: Failure, diagnostic: Diagnostic): boolean {
  const { code, span, during } = failure;
  const topic = diagnostic.code.split(".")[0] as string;
  if (code === "run.postcondition") return mentions(diagnostic, span);
  if (code === "run.crash") {
    const struck = program.decls.find(({ id }) => id === during);
    const others = program.decls.filter((decl) => decl !== struck && ["main", "recover"].includes(decl.kind));
    return mentions(diagnostic, span) && !others.some((decl) => arisesIn(diagnostic, decl));
  }
  const nested =
    contains(span, diagnostic.span) ||
    (contains(diagnostic.span, span) && diagnostic.span.line === span.line);
  const topics = FORESEEN.get(code);
  if (topics) return nested && (topics.includes(topic) || topic === "solver");
  // A lost cell, a freed one and a race all show in a proof as an access that lacks ownership.
  const same = contains(span, diagnostic.span) && contains(diagnostic.span, span);
  return same && topic !== "crash" && ![...FORESEEN.values()].flat().includes(topic);
}

/** The parts of a program that no run evaluates, with the calls that have a contract to meet. */
export function specifications(program: Program): Span[] {
  const spans: Span[] = [];
  const contracted = new Set(
    program.decls.flatMap((decl) => ("inline" in decl && !decl.inline ? [decl.id] : [])),
  );
  const visit = (node: unknown, specified: boolean): void => {
    if (typeof node !== "object" || node === null) return;
    const expr = "kind" in node && "span" in node && "type" in node ? (node as Expr) : undefined;
    const calls = (expr?.kind === "call" && contracted.has(expr.id)) || expr?.kind === "apply";
    if (expr && (specified || expr.kind === "ghost")) return void spans.push(expr.span);
    if (expr && calls) spans.push(expr.span);
    for (const [key, part] of Object.entries(node)) {
      if (key === "span" || key === "type") continue;
      visit(part, specified || ["contract", "invariants", "hints", "resource"].includes(key));
    }
  };
  for (const decl of program.decls) {
    if (decl.span.file.endsWith(".rules")) continue;
    if (decl.kind === "fn" || decl.kind === "main" || decl.kind === "recover") visit(decl, false);
    else spans.push(decl.span);
  }
  return spans;
}
