import type { Span } from "../../diagnostics/diagnostic.js";
import { TRUE, and, not } from "../../smt/logic.js";
import { Attempt } from "../assertions/attempt.js";
import { gather } from "../assertions/consume.js";
import { shift } from "../assertions/forms.js";
import type { Chunk } from "../heap/chunk.js";
import type { State } from "../heap/state.js";
import type { ProofState } from "../results.js";
import { enter } from "../values/context.js";
import { cellResource, describeChunk } from "./resources.js";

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
  const attempt = new Attempt(state.copy(), { keep: true });
  gather(attempt, [pred.body], enter(context, pred, chunk.kind.typeArgs, args));
  return attempt.state.proves(and(...attempt.claims.map((claim) => claim.formula)));
}

export const isDurable = (state: State, chunk: Chunk): boolean => reaches(state, chunk, "persisted");

/** Keeps the state before a statement, if it is the best answer so far to the line asked about. */
export function probe(state: State, span: Span): void {
  const { session } = state;
  const wanted = session.options.probe;
  if (wanted?.file !== span.file || wanted.line < span.line || span.endLine < wanted.line) return;
  // A recovery is run from each point of a crash; the last has most that a crash can leave.
  const afterCrash = state.frame.crash?.point;
  if ((session.probed?.exact && session.probed.state.afterCrash === afterCrash) || session.trial) return;
  const { starved } = session;
  session.probed = { state: describeState(state, span), exact: span.line === wanted.line };
  session.starved = starved;
}

function describeState(state: State, span: Span): ProofState {
  const shown: ProofState = {
    span,
    ...(state.frame.crash && { afterCrash: state.frame.crash.point }),
    owned: [],
    known: [],
    stored: [],
    flushed: [],
    persisted: [],
    awaitingFence: [],
  };
  const add = (list: string[], text: string): void => void (list.includes(text) || list.push(text));
  for (const chunk of state.heap) {
    if (chunk.payload?.kind === "thread") continue;
    const isDoubtful = !chunk.index && chunk.guard !== TRUE;
    if (isDoubtful && state.proves(not(chunk.guard))) continue;
    const text = describeChunk(
      state,
      isDoubtful && state.proves(chunk.guard) ? { ...chunk, guard: TRUE } : chunk,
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
