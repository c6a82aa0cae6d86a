// A predicate that is not recursive is kept as its body, which may not show its arguments. So they are remembered.
import { allEqual } from "../../smt/equality.js";
import { FALSE, TRUE } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import type { Draft } from "./draft.js";
import { Witnesses } from "./witnesses.js";

const MOST_REMEMBERED = 4;

/** Ways to fill some of the holes so that a wanted predicate is one that was given: sure matches, then the newest. */
export function remembered({ inlined, witnesses, store }: Draft, holes: readonly Term[]): Witnesses[] {
  return inlined.flatMap(({ pred, args }) => {
    if (!witnesses.open(args).some((open) => holes.includes(open))) return [];
    const [sure, possible]: [Witnesses[], Witnesses[]] = [[], []];
    for (let given = store.inlined; given && sure.length < MOST_REMEMBERED; given = given.earlier) {
      const actual = given.args;
      if (given.pred !== pred || args.some((arg, i) => arg.sort !== actual[i]?.sort)) continue;
      const trial = witnesses.copy();
      args.forEach((arg, i) => trial.unify(arg, actual[i] ?? arg));
      const fits = allEqual(args.map(trial.resolve), actual);
      if (fits !== FALSE) (fits === TRUE ? sure : possible).push(trial);
    }
    return [...sure, ...possible].slice(0, MOST_REMEMBERED);
  });
}
