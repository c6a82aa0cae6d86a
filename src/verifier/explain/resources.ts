// Resources in the user's words.
import { TRUE } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import { someExpr } from "../../typed/walk.js";
import { cellResource } from "../assertions/cells.js";
import { argumentsWithShare, roleOf, whole, type Chunk } from "../assertions/chunk.js";
import type { Failure } from "../kernel/ledger.js";
import type { Store } from "../kernel/store.js";
import { hasUnfound } from "../search/witnesses.js";
import { oraclesIn } from "../values/oracles.js";
import { hasQuality } from "../values/references.js";

function frees({ session: { catalog } }: Store): boolean {
  return catalog.remember("frees", () =>
    someExpr(catalog.program.decls, (expr) => expr.kind === "operation" && expr.operation === "free"),
  );
}

export function describeMissing(store: Store, wanted: Chunk): string {
  const show = (term: Term): string => (hasUnfound(term) ? "_" : store.session.names.show(term));
  const { resource, name } = wanted.kind;
  const args = argumentsWithShare(wanted);
  const fill = (_: string, param: string): string => {
    const position = resource?.params.findIndex((candidate) => candidate.name === param) ?? -1;
    const term = args[position];
    if (term && !hasUnfound(term)) return `\`${show(term)}\``;
    return resource?.params[position]?.type.kind === "cell" ? "such a cell" : "`_`";
  };
  const text =
    resource?.missing?.replace(/\{(\w+)\}/g, fill) ??
    `\`${name}(${args.map(show).join(", ")})\` is not held here`;
  const cell = cellResource(wanted)?.cell;
  const mayBeLost = (held: Chunk): boolean => held.guard !== TRUE && !held.index && held.args[0] === cell;
  const hasAny = store.heap.some((held) => held.guard === TRUE && held.args[0] === cell);
  if (store.epoch > 0 && cell && !hasUnfound(cell) && !hasAny && store.heap.some(mayBeLost)) {
    return `\`${show(cell)}\` may be lost in the crash${frees(store) ? ", or freed" : ""}`;
  }
  if (store.epoch > 0 && cell && !hasUnfound(cell) && !hasAny) return `${text}, or may be lost in the crash`;
  const isUnseen = (held: Chunk): boolean =>
    !wanted.index &&
    held.kind === wanted.kind &&
    !held.kind.knowledge &&
    held.guard === TRUE &&
    !held.index &&
    wanted.args.every(
      (arg, i) => arg === held.args[i] || hasUnfound(arg) || roleOf(wanted.kind, i) === "agree",
    ) &&
    held.views.size > 0;
  const hasStreams = store.session.catalog.table.model === "x86";
  const example = hasStreams ? ", as a cell does between a `stream` and the next fence" : "";
  return wanted.args[0] && !hasUnfound(wanted.args[0]) && store.heap.some(isUnseen)
    ? `${text}: it holds only at other views${example}`
    : text;
}

export function describeChunk(store: Store, chunk: Chunk): string {
  const show = (term: Term): string => store.session.names.show(term);
  const cell = cellResource(chunk);
  const share = chunk.share === whole() ? "" : `[${show(chunk.share)}]`;
  let text = `${chunk.kind.name}(${chunk.args.map(show).join(", ")})`;
  if (chunk.payload?.kind === "afterCrash")
    text = `<PC> ${store.session.catalog.text(chunk.payload.body.span)}`;
  else if (chunk.payload?.kind === "spec") text = store.session.catalog.text(chunk.payload.spec.span);
  else if (cell?.value)
    text = `${chunk.kind.knowledge ? "readonly " : ""}${show(cell.cell)} |->${share} ${show(cell.value)}`;
  else if (cell?.state) text = `${show(cell.cell)}${share} in state ${show(cell.state)}`;
  const mayBeLost = store.epoch > 0 && oraclesIn(chunk.guard, store.epoch - 1).length > 0;
  const condition = chunk.guard === TRUE ? "" : mayBeLost ? "if it survived: " : `${show(chunk.guard)} ==> `;
  return `${chunk.index ? `forall ${show(chunk.index)} :: ` : ""}${condition}${text}`;
}

/** A crash opens a predicate that is not declared to last, but only one level of it. */
export function lostPredicate({ store, claim }: Failure): string | undefined {
  const isLost = ({ kind, contents }: Chunk): boolean =>
    kind.pred?.recursive === true && contents !== undefined && !hasQuality(kind.qualities, "stable");
  const name = claim.crashed && claim.lacks && store.heap.find(isLost)?.kind.name;
  return (
    name &&
    `a crash keeps only the first level of \`${name}\`; if all of it is durable, declare it \`durable pred ${name}\``
  );
}
