// A hang as a diagnostic: the run that leads there, and where each thread then goes round.
import type { Diagnostic, Span } from "../../diagnostics/diagnostic.js";
import type { Move } from "../search/trail.js";
import { failing } from "../semantics/access.js";
import type { State, System, Thread } from "../semantics/state.js";
import { stepsOf } from "../semantics/step.js";
import { at } from "../values/value.js";
import { Narrator } from "./narrate.js";
import { play, type Replayed } from "./replay.js";

export const HANG = "run.hang";

/** No more of a loop is shown than this many steps. */
const LONGEST_TURN = 8;

function placeOf({ control, waiting }: Thread): Span | undefined {
  if (waiting > 0 || control.kind === "done") return undefined;
  return control.kind === "pause" ? at(control.frame.code.instructions, control.frame.pc).span : control.span;
}

/** Adds one turn of the thread's loop to the run, unless the run has just shown it. */
function turn(system: System, run: Replayed[], first: State, name: string, place: Span): State {
  const last = run.findLast((each) => each.kind === "crash" || each.thread === name);
  if (last?.kind === "step" && last.step.event.span === place) return first;
  const steps: Replayed[] = [];
  for (let state = first; steps.length < LONGEST_TURN;) {
    const index = state.threads.findIndex((thread) => thread.name === name);
    const [step] = index < 0 || !placeOf(at(state.threads, index)) ? [] : stepsOf(system, state, index);
    if (!step || step.failure) break;
    steps.push({ kind: "step", thread: name, before: state, step });
    state = step.state;
    if (!state.threads.some((thread) => thread.name === name && placeOf(thread) === place)) continue;
    run.push(...steps);
    return state;
  }
  return first;
}

export interface HangSetting {
  fails: boolean;
  /** Where to point if no thread is in the midst of its code. */
  span: Span;
  help?: string;
}

export function hangDiagnostic(system: System, moves: readonly Move[], setting: HangSetting): Diagnostic {
  const played = play(system, moves);
  if (!played) throw new Error("a run that hangs does not replay in the plain semantics");
  const [run, end] = played;
  const stuck = end.threads.flatMap((thread) => {
    const span = placeOf(thread);
    return span ? [{ name: thread.name, span }] : [];
  });
  const before = stuck.reduce((state, { name, span }) => turn(system, run, state, name, span), end);
  for (const { name, span } of stuck) {
    const step = failing(before, { code: HANG, message: "goes round this loop for ever", span });
    run.push({ kind: "step", thread: name, before, step });
  }
  const [first, ...others] = stuck;
  const crashed = end.crashes > 0;
  const survivor = "a lock or a flag may have outlived the crash: if so, reset it in the recovery";
  return {
    severity: setting.fails ? "error" : "warning",
    code: HANG,
    message: `${crashed ? "after a crash, " : ""}a run can get stuck in this loop, and never finish`,
    span: first?.span ?? setting.span,
    related: others.map(({ name, span }) => ({ span, message: `${name} is stuck here` })),
    help: [...(crashed ? [survivor] : []), ...(setting.help ? [setting.help] : [])],
    execution: new Narrator(system).tell(run),
  };
}
