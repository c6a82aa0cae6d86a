// Ghost steps at a crash point. They run on the copy of the state from which a crash condition is shown.
import { lawsToPropose } from "../assertions/laws.js";
import type { Duty } from "../kernel/duties.js";
import type { LemmaUse, Preparation } from "../kernel/partners.js";
import type { State } from "../kernel/state.js";
import { bind, type Condition } from "../values/context.js";
import { demandQualities } from "../values/evaluate.js";
import { takeClauses } from "./bodies.js";

export function crashPreparations(state: State, duty: Duty): readonly [...Preparation[], Preparation] {
  const { session, store } = state;
  const laws = lawsToPropose(session, "crash");
  const clauses = [...(duty.before ?? []), ...(duty.after ?? []), ...state.notes.frame.duties.borrowed];
  const uses = laws.length > 0 ? store.search.crashLemmas(store, laws, clauses) : [];
  const ways = (areLikely: boolean): Preparation[] =>
    uses
      .filter(({ law, isLikely }) => isLikely === areLikely && laws.includes(law))
      .map((use) => (at) => applyLemma(at, use, duty));
  const asItIs: Preparation = () => undefined;
  const unlikely = ways(false);
  return [...ways(true), ...(unlikely.length > 0 ? [asItIs, ...unlikely] : []), asItIs];
}

/** As if the lemma were called, with the search finding its other arguments. */
function applyLemma(state: State, { law, types, values }: LemmaUse, { span }: Duty): void {
  if (!law.typeParams.every((name) => types.has(name))) return;
  const base = { ...state.context(), locals: new Map(), types };
  const known = [...values].filter(
    ([local, term]) => law.params.includes(local) && state.allows(base, local, term),
  );
  const [locals, terms] = [known.map(([local]) => local), known.map(([, term]) => term)];
  const conditions: Condition[] = [];
  demandQualities({ ...base, conditions }, locals, terms, { span });
  state.proveSense(conditions);
  const site = { code: "precondition.failed", subject: "the premises of a lemma", span };
  const unknowns = law.params.filter((local) => !locals.includes(local));
  state.produce({
    expr: law.right,
    context: takeClauses(state, site, unknowns, [law.left], bind(base, locals, terms)),
  });
}
