import type { Diagnostic, Label, NamedValue, Span } from "../../diagnostics/diagnostic.js";
import { FALSE, TRUE, implies } from "../../smt/logic.js";
import type { Sort, Term } from "../../smt/term.js";
import type { CrashScene, State } from "../heap/state.js";
import { arrayLength, arrayValueSort, locationSort } from "../values/locations.js";
import type { Claim, Site } from "./discharge.js";
import { readEntry } from "./entry.js";
import { explainFence } from "./fences.js";
import { cellResource } from "./resources.js";

export interface Failure {
  state: State;
  /** Where the claim was to be shown: `state`, or the state after a crash. */
  scene: State;
  site: Site;
  claim: Claim;
  outcome: "failed" | "unknown";
}

const MOST_VALUES = 12;

export function headline(state: State, site: Site, { blame }: Claim): string {
  if (blame.own) return blame.own.message;
  const base = site.message ?? `${site.subject} may not hold`;
  const conjunct = blame.inner ?? blame.conjunct;
  const why =
    blame.reason ??
    (conjunct && site.code !== "assert.failed"
      ? `cannot show \`${brief(state, conjunct.span)}\``
      : undefined);
  return why ? `${base}: ${why}` : base;
}

function brief({ session }: State, span: Span): string {
  const text = session.catalog.text(span);
  return text.length > 80 ? `${text.slice(0, 79)}…` : text;
}

export function reportFailure(failure: Failure): void {
  const { state, scene, site, claim, outcome } = failure;
  const { session } = state;
  const { own, conjunct, inner, detail } = claim.blame;
  const isOwn = own !== undefined && !session.catalog.isInTable(own.span);
  const span =
    isOwn && (site.atConjunct || own.span === site.span)
      ? own.span
      : site.atConjunct && conjunct
        ? conjunct.span
        : site.span;
  const code = outcome === "unknown" ? "solver.unknown" : (own?.code ?? site.code);
  if (session.hasReported(code, span)) return;
  const related: Label[] = [];
  if (isOwn && own.span !== span) related.push({ span: own.span, message: "needed here" });
  if (conjunct && conjunct.span !== span && code !== "assert.failed")
    related.push({ span: conjunct.span, message: "this could not be shown" });
  if (inner) related.push({ span: inner.span, message: "because of this part" });
  const culprit = inner ?? conjunct;
  const diagnostic: Diagnostic = {
    severity: "error",
    code,
    message: outcome === "unknown" ? `the solver gave up on ${site.subject}` : headline(state, site, claim),
    span,
    ...(site.rule && { rule: site.rule }),
    ...(culprit && { conjunct: session.catalog.text(culprit.span) }),
    related: [...related, ...state.frame.inlinedAt],
    help: [...(detail ? [detail] : []), ...(site.help ?? [])],
  };
  if (claim.blame.reason && state.frame.isShareInferred && !site.point && !site.help?.length) {
    diagnostic.help?.push("this thread's share was inferred; `requires` before its block says what it needs");
  }
  if (outcome === "failed") {
    const crash = site.point && scene !== state ? { point: site.point, heap: scene.heap } : state.frame.crash;
    illustrate(failure, diagnostic, crash ?? (site.point && { point: site.point, heap: [] }));
    const fence = explainFence(failure);
    if (fence) diagnostic.message = `${site.message ?? `${site.subject} may not hold`}: ${fence}`;
  }
  for (const rule of session.withheld) {
    diagnostic.rule = rule;
    diagnostic.help?.push(`the rule ${rule} is disabled, and would have applied`);
  }
  session.report(diagnostic);
}

function isShowable(sort: Sort): boolean {
  if (sort.constructors.length === 1 && sort !== arrayValueSort()) return sort.parts.some(isShowable);
  return (
    (sort.kind === "builtin" || sort.kind === "datatype") &&
    sort !== locationSort() &&
    sort !== arrayValueSort()
  );
}

/** Adds the solver's model: the variables, and what a crash left in each cell. */
function illustrate(
  { state, scene, claim }: Failure,
  diagnostic: Diagnostic,
  crash: CrashScene | undefined,
): void {
  const { session } = state;
  const variables = [...state.locals.values()]
    .map(({ name, term }) =>
      term.sort === arrayValueSort() ? { name: `len(${name})`, term: arrayLength(term) } : { name, term },
    )
    .filter(({ term }) => isShowable(term.sort))
    .slice(-MOST_VALUES);
  const cells = (crash?.heap ?? []).flatMap((chunk) => {
    const cell = cellResource(chunk);
    const content = cell?.value ?? cell?.state;
    return cell && content && !chunk.index ? [{ ...cell, content, guard: chunk.guard }] : [];
  });
  const wanted = [
    ...variables.map(({ term }) => term),
    ...cells.flatMap(({ cell, content, guard }) => [cell, content, guard]),
  ];
  const { model } = session.check((claim.from ?? scene).facts, implies(scene.path, claim.formula), [
    ...wanted,
    ...(session.entry?.terms ?? []),
  ]);
  const valueOf = (term: Term): string | undefined => {
    const value = model.get(term);
    return (
      value && (value.sort === locationSort() ? session.names.show(value) : session.names.showValue(value))
    );
  };
  diagnostic.values = variables.flatMap(({ name, term }): NamedValue[] => {
    const value = valueOf(term);
    return value === undefined ? [] : [{ name, value }];
  });
  if (crash) {
    const left = new Map<string, string>();
    for (const { cell, content, guard, value } of cells) {
      const name = session.names.show(cell);
      const survives = guard === TRUE || model.get(guard) !== FALSE;
      const text = value ? (valueOf(content) ?? "some value") : `a write in state ${valueOf(content) ?? "?"}`;
      if (survives || !left.has(name)) left.set(name, survives ? text : "lost");
    }
    diagnostic.crash = { point: crash.point, cells: [...left].map(([name, value]) => ({ name, value })) };
  }
  const entry = session.entry && readEntry(session.entry, model);
  if (entry) session.entries[session.diagnostics.length] = entry;
}
