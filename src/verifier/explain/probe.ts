// The state of a proof at a line, in the user's words.
import type { Span } from "../../diagnostics/diagnostic.js";
import { TRUE, and, not } from "../../smt/logic.js";
import { cellResource } from "../assertions/cells.js";
import type { Chunk } from "../assertions/chunk.js";
import { shift } from "../assertions/forms.js";
import type { State } from "../kernel/state.js";
import type { ProofState } from "../results.js";
import { Draft } from "../search/draft.js";
import { needsOf } from "../search/predict.js";
import { enter } from "../values/context.js";
import { describeChunk } from "./resources.js";

type Level = "flushed" | "persisted";

/** Whether the table's own predicate for a level holds of a cell's resource, perhaps under a modality. */
function reaches(state: State, chunk: Chunk, level: Level, modality?: string): boolean {
  const { catalog } = state.session;
  const cell = cellResource(chunk);
  if (!cell) return false;
  const prefix = level === "persisted" ? "durable" : level;
  const [name, args] = cell.value
    ? chunk.kind.knowledge
      ? [`${prefix}_readonly_points_to`, [cell.cell, cell.value]]
      : [`${prefix}_points_to`, [cell.cell, chunk.share, cell.value]]
    : [level, cell.protocol && cell.state ? [cell.cell, cell.protocol, cell.state] : []];
  const pred = catalog.tablePred(name);
  if (pred?.params.length !== args.length || (modality && !catalog.findModality(modality))) return false;
  const here = { ...state.context(), guard: chunk.guard, index: chunk.index };
  const context = modality ? shift({ name: modality, typeArgs: [], args: [] }, here).inner : here;
  const goal = { expr: pred.body, context: enter(context, pred, chunk.kind.typeArgs, args) };
  const draft = new Draft(state.store, { mayConvert: false });
  const needs = needsOf(draft, goal);
  return draft.store.proves(and(...needs.map(({ formula }) => formula)));
}

export const isDurable = (state: State, chunk: Chunk): boolean => reaches(state, chunk, "persisted");

/** Keeps the state before a statement, if it is the best answer so far to the line asked about. */
export function probe(state: State, span: Span): void {
  const { session } = state;
  const wanted = session.options.probe;
  if (wanted?.file !== span.file || wanted.line < span.line || span.endLine < wanted.line) return;
  // A recovery is run from each point of a crash; the last has most that a crash can leave.
  const afterCrash = state.notes.frame.crash?.point;
  if ((session.probed?.exact && session.probed.state.afterCrash === afterCrash) || state.record.isTrial)
    return;
  const { starved } = session;
  session.probed = { state: describeState(state, span), exact: span.line === wanted.line };
  session.starved = starved;
}

function describeState(state: State, span: Span): ProofState {
  const shown: ProofState = {
    span,
    ...(state.notes.frame.crash && { afterCrash: state.notes.frame.crash.point }),
    owned: [],
    known: [],
    stored: [],
    flushed: [],
    persisted: [],
    awaitingFence: [],
  };
  const { store } = state;
  const add = (list: string[], text: string): void => void (list.includes(text) || list.push(text));
  for (const chunk of store.heap) {
    if (chunk.payload?.kind === "thread") continue;
    const isDoubtful = !chunk.index && chunk.guard !== TRUE;
    if (isDoubtful && store.proves(not(chunk.guard))) continue;
    const text = describeChunk(
      store,
      isDoubtful && store.proves(chunk.guard) ? { ...chunk, guard: TRUE } : chunk,
    );
    const cell = cellResource(chunk);
    if (!chunk.kind.knowledge) add(shown.owned, text);
    else if (!cell?.state) add(shown.known, text);
    if (!cell?.value && !cell?.state) continue;
    if (reaches(state, chunk, "persisted")) add(shown.persisted, text);
    else if (reaches(state, chunk, "flushed")) add(shown.flushed, text);
    else {
      add(shown.stored, text);
      if (reaches(state, chunk, "flushed", "PF")) add(shown.awaitingFence, text);
    }
  }
  return shown;
}
