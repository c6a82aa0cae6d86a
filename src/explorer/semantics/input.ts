// The steps of `any_int(lo, hi)`: one for each value.
import { resume } from "../machine/run.js";
import { at, integer, type Integer, LIMIT } from "../values/value.js";
import { failing, type Pending } from "./access.js";
import { evolved, moved, type State, type Step, type System } from "./state.js";

/** Of a longer range this many values are tried, half from each end, which may find a failure but shows no safety. */
const MAX_INPUTS = 4096n;

export function inputSteps(system: System, state: State, index: number, pending: Pending): Step[] {
  const { args, frame, span } = pending;
  const [from, to] = [BigInt(at(args, 0) as Integer), BigInt(at(args, 1) as Integer)];
  if (from >= to)
    return [
      failing(state, {
        code: "run.input",
        message: `the range ${from}..${to} of this \`any_int\` is empty`,
        span,
      }),
    ];
  const thread = at(state.threads, index);
  const tried = to - from > MAX_INPUTS ? MAX_INPUTS : to - from;
  const steps = Array.from({ length: Number(tried) }, (_, choice): Step => {
    const nth = BigInt(choice);
    const value = integer(2n * nth < tried ? from + nth : to - tried + nth);
    const threads = state.threads.with(
      index,
      moved(thread, resume(system.library, frame, value), thread.views),
    );
    return { state: evolved(state, threads), choice, mover: "both", event: { kind: "input", span, value } };
  });
  if (tried === to - from) return steps;
  const message = `this \`any_int\` has more than ${MAX_INPUTS} values`;
  return [...steps, { ...failing(state, { code: LIMIT, message, span }), choice: steps.length }];
}
