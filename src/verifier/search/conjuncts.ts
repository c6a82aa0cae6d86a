// Works through the parts of a goal in the order that finds most witnesses: plain resources first, guesses last.
import { FALSE, and, or } from "../../smt/logic.js";
import type { Term } from "../../smt/term.js";
import { keysOf, likeliest, mapTerms } from "../assertions/chunk.js";
import { partialFormOf, type Blocked, type Form, type FormOf } from "../assertions/forms.js";
import { below } from "../kernel/plan.js";
import { mentionedLocals } from "../program/tree.js";
import type { Condition } from "../values/context.js";
import { dependsOnCut } from "../values/oracles.js";
import { adoptWitnesses, candidatesIn } from "./candidates.js";
import { solveByShape, solveCases, solveEither } from "./cases.js";
import type { Draft, Task } from "./draft.js";
import { find } from "./find.js";
import { putOffRange } from "./ranges.js";
import { pickForFact, pickForLaws } from "./singles.js";

/** The earlier, the fewer guesses a part needs. */
enum Turn {
  /** A resource whose key is known, or a part whose shape has just become known. */
  AtOnce,
  Cases,
  /** Knowledge or ghost state of which any piece in hand might be meant. */
  PartlyKnownResource,
  Alternatives,
  Range,
  ResourceOfUnknownKey,
  RangeThatWaited,
  /** These only use witnesses, and should have them all. */
  MentionOrSpec,
  /** Its shape depends on a witness that nothing has fixed. */
  Stuck,
}

type Waiting = FormOf<"chunk" | "mention" | "cases" | "either" | "forall" | "spec"> | Blocked;
type Pending = Task & { form: Waiting; hasWaited?: boolean };

export function solve(draft: Draft, first: Task): void {
  const { witnesses, store } = draft;
  const pending: Pending[] = [];
  const equations: FormOf<"fact">[] = [];

  const expand = (task: Task): void => {
    const { goal, address, named } = task;
    if (goal.context.guard === FALSE) return;
    const conditions: Condition[] = [];
    const form = plainCase(partialFormOf(goal, conditions, witnesses.resolve));
    draft.needs.push(...conditions);
    const { context } = form;
    if (form.form === "all" && form.inlined?.args.some((arg) => arg.hasHoles))
      draft.inlined.push(form.inlined);
    if (form.form === "only") expand({ goal: form.goal, address: below(address, form.key), named });
    else if (form.form === "all")
      form.goals.forEach((part, i) =>
        expand({ goal: part, address: below(address, i), named: form.isApart ? [] : named }),
      );
    else if (form.form === "exists")
      expand({
        goal: form.body(draft.withHoles(context, form.locals, address)),
        address: below(address, 0),
        named,
      });
    else if (form.form === "afterCrash") draft.afterCrash.push({ expr: form.body, context });
    else if (form.form !== "fact") pending.push({ ...task, form });
    else {
      pickForFact(draft, context, form.fact);
      draft.need(context, form.fact);
      if (form.fact.hasHoles && !dependsOnCut(form.fact, store.epoch)) equations.push(form);
    }
  };

  expand(first);
  for (;;) {
    let next = pending.findIndex((one) => turnOf(one, draft) === Turn.AtOnce);
    if (next < 0) {
      const known = witnesses.values.size;
      equations.forEach(({ fact }) => witnesses.satisfy(fact));
      if (witnesses.values.size > known) continue;
      const turns = pending.map((one) => turnOf(one, draft));
      next = turns.indexOf(Math.min(...turns));
    }
    const [chosen] = next < 0 ? [] : pending.splice(next, 1);
    if (!chosen)
      return equations.forEach(({ context, fact }) => pickForFact(draft, context, witnesses.resolve(fact)));
    const { form } = chosen;
    if (form.form === "forall") {
      const mayWait =
        !chosen.hasWaited && pending.some((one) => turnOf(one, draft) === Turn.ResourceOfUnknownKey);
      if (!putOffRange(draft, form, chosen, mayWait)) pending.push({ ...chosen, hasWaited: true });
    } else if (form.form !== "blocked") step(draft, chosen, form);
    else if (!solveByShape(draft, form, chosen)) {
      draft.settle(form.on);
      expand(chosen);
    }
  }
}

/** A predicate value that is surely one predicate is no choice, so its parts take their turns with the others. */
function plainCase(
  form: Form | Blocked,
): Form | Blocked | ({ form: "only" } & Pick<Form, "context"> & FormOf<"cases">["cases"][number]) {
  const [only, another] = form.form === "cases" && form.total ? form.cases : [];
  return only && !another && typeof only.key === "string"
    ? { form: "only", context: form.context, ...only }
    : form;
}

function turnOf({ form, hasWaited }: Omit<Pending, keyof Task>, { witnesses }: Draft): Turn {
  const isKnown = (term: Term): boolean => !witnesses.resolve(term).hasHoles;
  switch (form.form) {
    case "chunk": {
      const { kind, args, views } = form.chunk;
      const keys = keysOf(kind, args);
      if (![...keys.slice(0, 1), ...views.values()].every(isKnown)) return Turn.ResourceOfUnknownKey;
      const isVague = kind.roles.includes("composed")
        ? !args.every(isKnown)
        : kind.knowledge && !keys.every(isKnown);
      return isVague ? Turn.PartlyKnownResource : Turn.AtOnce;
    }
    case "blocked":
      return form.on.every(isKnown) ? Turn.AtOnce : Turn.Stuck;
    case "cases":
      return Turn.Cases;
    case "either":
      return Turn.Alternatives;
    case "forall":
      return hasWaited ? Turn.RangeThatWaited : Turn.Range;
    default:
      return Turn.MentionOrSpec;
  }
}

function step(draft: Draft, task: Task, form: Exclude<Waiting, Blocked | FormOf<"forall">>): void {
  switch (form.form) {
    case "chunk":
      if (turnOf({ form }, draft) === Turn.ResourceOfUnknownKey) draft.enterRanges();
      task.named.push(form.chunk);
      pickForLaws(draft, form.chunk);
      return find(draft, form, task.address);
    case "mention":
      draft.enterRanges();
      return findMentioned(draft, form, task);
    case "cases":
      return solveCases(draft, form, task);
    case "either":
      return solveEither(draft, form, task);
    case "spec": {
      const { locals, views } = form.context;
      draft.settle([
        ...[...mentionedLocals(form.spec)].flatMap((id) => locals.get(id)?.term ?? []),
        ...views.values(),
      ]);
      draft.specs.push({ ...form, context: draft.resolved(form.context) });
    }
  }
}

function findMentioned(draft: Draft, form: FormOf<"mention">, { named }: Task): void {
  const { resolve } = draft.witnesses;
  const wanted = { chunk: mapTerms(form.chunk, resolve), filter: resolve(form.filter) };
  const known = named
    .map((chunk) => mapTerms(chunk, resolve))
    .filter(({ args }) => !args.some((arg) => arg.hasHoles));
  const owners = likeliest(known, wanted.chunk).map((chunk) => ({
    ...chunk,
    views: new Map<string, Term>(),
  }));
  const found = candidatesIn(draft, owners, wanted, false);
  adoptWitnesses(draft, found);
  draft.settle([...wanted.chunk.args, wanted.chunk.share]);
  draft.need(form.context, or(...found.map(({ fits, agrees }) => and(fits, agrees))));
}
