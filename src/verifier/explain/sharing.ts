// A cell that threads share with no protocol fails many obligations, of which only one is the cause.
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { once, type Term } from "../../smt/term.js";
import { showType } from "../../typed/types.js";
import { cellResource } from "../assertions/cells.js";
import type { Failure } from "../kernel/ledger.js";
import type { Store } from "../kernel/store.js";
import { rivalryOver } from "../search/advice.js";
import { globalTerm } from "../values/globals.js";

const causes = (): Map<Diagnostic, { cell: Term; isAtomic: boolean; since: number }> =>
  once("sharing errors", () => new Map());

/** If an operation lacks its cell because another thread has it, the error says that, and how to share it. */
export function explainSharing({ store, notes, site, claim }: Failure, diagnostic: Diagnostic): void {
  const cell = claim.lacks && cellResource(claim.lacks.chunk)?.cell;
  const rivalry = cell && rivalryOver(cell);
  if (
    !cell ||
    !rivalry ||
    !site.cellType ||
    (rivalry.withParent && notes.frame.isShareInferred !== undefined)
  )
    return;
  const name = store.session.names.show(cell);
  const isAtomic = site.cellType.mode === "atomic";
  causes().set(diagnostic, { cell, isAtomic, since: rivalry.errorsBefore });
  const isByProtocol = store.session.catalog.rulesOn(({ kind }) => kind === "protocol").length > 0;
  const means = isByProtocol ? "a protocol" : "an invariant";
  diagnostic.message = isAtomic
    ? `\`${name}\` is shared between threads, so it needs ${means}`
    : `\`${name}\` is written by one thread and used by another, so it must be handed over through ${means}`;
  diagnostic.help = isAtomic ? skeleton(store, cell, showType(site.cellType.content), isByProtocol) : [];
  delete diagnostic.values;
}

function skeleton(store: Store, cell: Term, type: string, isByProtocol: boolean): string[] {
  const { catalog, names } = store.session;
  const name = names.show(cell);
  const global = catalog.globals.find(({ id, ghost }) => !ghost && globalTerm(store.context(), id) === cell);
  const stem = /^[a-z]\w*$/i.test(name) ? name : "cell";
  if (!isByProtocol) {
    const parameter = global ? "" : `${stem}: atomic<${type}>`;
    return [
      `start from \`pred shared_${stem}(${parameter}) = ${stem} |-> _;\`, and establish it before the threads start`,
      `then put each use in \`open inv(shared_${stem}${global ? "" : `(${name})`}) { ... }\``,
    ];
  }
  const protocol = `${stem.charAt(0).toUpperCase()}${stem.slice(1)}Protocol`;
  const member = catalog.table.model === "release_acquire" ? "read" : "kept";
  const first = global?.init.kind === "operation" ? global.init.args[0] : undefined;
  const made = first
    ? `global ${name}: atomic<${type}> = ${catalog.text(first.span)} with ${protocol};`
    : `atomic(...) with ${protocol}`;
  return [
    `start from \`protocol ${protocol}: ${type} for ${type} { order(a, b) = true; ${member}(s, v) = v == s; }\``,
    `give it to the cell, as \`${made}\`, and then add to \`${member}\` what a reader of each value may rely on`,
  ];
}

/** Whether an error is worth showing: it is one about a shared cell, the first for that cell, or came before the threads. */
export function isCause(diagnostic: Diagnostic, position: number): boolean {
  const all = [...causes()];
  const atomic = all.filter(([, { isAtomic }]) => isAtomic);
  const likeliest = atomic.length > 0 ? atomic : all;
  const own = causes().get(diagnostic);
  if (own) return likeliest.find(([, { cell }]) => cell === own.cell)?.[0] === diagnostic;
  return diagnostic.severity !== "error" || all.every(([, { since }]) => position < since);
}
