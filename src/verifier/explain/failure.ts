// Turns a claim that was not shown into an error: its place, its cause, and values for which it fails.
import type { Diagnostic, Label, NamedValue, Span } from "../../diagnostics/diagnostic.js";
import { less, real } from "../../smt/arithmetic.js";
import { FALSE, TRUE, implies } from "../../smt/logic.js";
import type { Sort, Term } from "../../smt/term.js";
import { cellResource } from "../assertions/cells.js";
import { isAboutResource, type Claim, type Failure } from "../kernel/ledger.js";
import type { Frame } from "../kernel/notes.js";
import type { Store } from "../kernel/store.js";
import { adviceAbout } from "../search/advice.js";
import type { Blame } from "../values/context.js";
import { arrayLength, arrayValueSort, locationSort } from "../values/locations.js";
import { missingStep } from "./by-hand.js";
import { explainEffort } from "./effort.js";
import { entrySource, readEntry } from "./entry.js";
import { explainFence } from "./fences.js";
import { guessesBefore } from "./guesses.js";
import { describeMissing, lostPredicate } from "./resources.js";
import { explainSharing } from "./sharing.js";

const MOST_VALUES = 12;

/** The resource that a claim asks for, or another cause that it names. */
function reasonOf({ blame, lacks }: Claim): string | undefined {
  if (lacks?.what !== "share") return lacks ? describeMissing(lacks.store, lacks.chunk) : blame.reason;
  const { chunk, store } = lacks;
  if (!store.proves(implies(chunk.guard, less(real(0), chunk.share)))) return "a share must be more than 0";
  return `too small a share of \`${store.session.names.show(chunk.args[0] ?? chunk.share)}\` is owned here`;
}

export function headline({ store, site, claim }: Failure): string {
  const { blame } = claim;
  const base = site.message ?? `${site.subject} may not hold`;
  if (site.saysAll) return base;
  if (blame.own) return blame.own.message;
  const conjunct = blame.inner ?? blame.conjunct;
  const why =
    reasonOf(claim) ??
    (conjunct && site.code !== "assert.failed"
      ? `cannot show \`${brief(store, conjunct.span)}\``
      : undefined);
  return why ? `${base}: ${why}` : base;
}

function brief({ session }: Store, span: Span): string {
  const text = session.catalog.text(span);
  return text.length > 80 ? `${text.slice(0, 79)}…` : text;
}

export function reportFailure(failure: Failure): void {
  const { store, notes, site, claim, outcome } = failure;
  const { session } = store;
  const { own, conjunct, inner, detail }: Blame = site.saysAll ? {} : claim.blame;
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
    message: outcome === "unknown" ? `the solver gave up on ${site.subject}` : headline(failure),
    span,
    ...(site.rule && { rule: site.rule }),
    ...(culprit && { conjunct: session.catalog.text(culprit.span) }),
    related: [...related, ...notes.frame.inlinedAt],
    help: [
      ...[detail, missingStep(claim) ?? adviceAbout(claim.blame), lostPredicate(failure)].filter(
        (line) => line !== undefined,
      ),
      ...(site.help ?? []),
    ],
  };
  if (isAboutResource(claim) && notes.frame.isShareInferred && !site.point && !site.help?.length) {
    diagnostic.help?.push("this thread's share was inferred; `requires` before its block says what it needs");
  }
  if (outcome === "failed") {
    const crash =
      site.point && claim.crashed ? { point: site.point, heap: claim.crashed.heap } : notes.frame.crash;
    illustrate(failure, diagnostic, crash ?? (site.point && { point: site.point, heap: [] }));
    const fence = explainFence(failure);
    if (fence) diagnostic.message = `${site.message ?? `${site.subject} may not hold`}: ${fence}`;
  }
  if (outcome === "failed") diagnostic.help?.push(...guessesBefore(failure));
  // A guiding query that had no answer may be what made this one fail.
  else explainEffort(session, diagnostic);
  explainSharing(failure, diagnostic);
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
function illustrate({ store, notes, claim }: Failure, diagnostic: Diagnostic, crash: Frame["crash"]): void {
  const { session } = store;
  const source = entrySource();
  const variables = [...notes.locals.values()]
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
  const { model, genuine } = session.check(claim.facts, implies(store.path, claim.formula), [
    ...wanted,
    ...(source?.terms ?? []),
  ]);
  if (!genuine) diagnostic.unconfirmed = true;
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
  const entry = source && readEntry(source, model);
  if (entry) session.entries[session.diagnostics.length] = entry;
}
