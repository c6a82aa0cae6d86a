// The search, as the kernel sees it. All that is in this folder only proposes; a wrong answer makes a proof fail.
import { TRUE, implies, not } from "../../smt/logic.js";
import { hole, type Term } from "../../smt/term.js";
import { cellResource } from "../assertions/cells.js";
import type { Chunk } from "../assertions/chunk.js";
import { formOf } from "../assertions/forms.js";
import { consume, requestFor, type Request } from "../kernel/consume.js";
import { crashImage } from "../kernel/crash-image.js";
import type { Search } from "../kernel/partners.js";
import { ROOT, type Plan } from "../kernel/plan.js";
import { bind, sortIn } from "../values/context.js";
import { evaluateAll } from "../values/evaluate.js";
import { candidatesIn } from "./candidates.js";
import { solve } from "./conjuncts.js";
import { crashLemmas } from "./crash-lemmas.js";
import { Draft, type Quick } from "./draft.js";
import { Footprint } from "./footprints.js";
import { fixWitnessesOfCrashes } from "./ranges.js";
import { pickRules, valuesToChoose } from "./rules.js";
import { crashPart, divide } from "./threads.js";
import { leaveToSolver } from "./unnamed.js";
import { Witnesses } from "./witnesses.js";

/** For one plan about a linked structure. Most such plans that need more cannot succeed. */
const MOST_QUERIES = 60;

const plan: Search["plan"] = (store, request) => {
  const draft = new Draft(store.copy(), request);
  const quick = (draft.quick = { isUsed: false, folds: 0, restsOnFacts: false });
  const first = planIn(draft, { ...request, named: [...request.named] });
  if (!quick.isUsed) return first;
  if (draft.isSpent) return planIn(new Draft(store, request), request);
  if (isRight(draft, quick)) return first;
  const thorough = new Draft(store, request);
  thorough.deadline = store.session.prover.queries + MOST_QUERIES;
  const second = planIn(thorough, request);
  return thorough.isSpent ? first : second;
};

/** Where the resources are all found, no other plan would make the plain facts any truer, unless it rests on them. */
function isRight(draft: Draft, { restsOnFacts, folds }: Quick): boolean {
  if (!restsOnFacts) draft.needs = draft.needs.filter(({ isTaking }) => isTaking);
  else if (folds > 0 && draft.afterCrash.length + draft.specs.length > 0) return false;
  else if (folds > 0) draft.enterRanges();
  return draft.holdsFrom(0, TRUE);
}

function planIn(draft: Draft, request: Request): Plan {
  if ("form" in request.goal) draft.obey(request.goal);
  solve(draft, { goal: request.goal, address: ROOT, named: request.named });
  fixWitnessesOfCrashes(draft);
  const unnamed = leaveToSolver(draft, 0);
  draft.settle([...draft.bound.values()].flat());
  const witnesses = [...draft.bound].map(
    ([address, terms]) => [address, terms.map(draft.witnesses.resolve)] as const,
  );
  return {
    witnesses: new Map(witnesses),
    alternatives: draft.alternatives,
    steps: [...draft.steps],
    unnamed,
  };
}

/** A first pass with everything in hand finds what is needed. */
const reserve: Search["reserve"] = (store, goal, { isLast }) =>
  isLast
    ? store.heap
    : consume(crashImage(store), requestFor(goal, { isLast: true })).used.flatMap(
        ({ origins }) => origins ?? [],
      );

/** What turns out to have been taken is dropped, so that later searches need not rule it out. */
const tidy: Search["tidy"] = ({ heap, facts, path, session }, before) => {
  const old = new Set(before);
  const doubtful = heap.filter((chunk) => !old.has(chunk) && chunk.guard !== TRUE && !chunk.kind.knowledge);
  const expected = doubtful.flatMap(({ guard, index }) => (index ? [] : [not(guard), guard]));
  const isShown = session.guesser(
    facts,
    expected.map((formula) => implies(path, formula)),
  );
  const [drop, sure]: [Chunk[], Chunk[]] = [[], []];
  for (const chunk of doubtful) {
    if (isShown(implies(path, not(chunk.guard)))) drop.push(chunk);
    else if (!chunk.index && isShown(implies(path, chunk.guard))) sure.push(chunk);
  }
  return { drop, sure };
};

/** The cells that a duty does not lead to. */
const spare: Search["spare"] = (store, { before = [], after = [], keep, recover }) => {
  // The state of a recovery is shown with all that a crash leaves.
  if (
    keep ||
    before.length + after.length + (recover ? 1 : 0) === 0 ||
    (recover && store.session.options.probe)
  )
    return [];
  const footprint = new Footprint().add([recover?.body, recover?.contract], store.context());
  for (const { expr, context } of [...before, ...after]) footprint.add(expr, context);
  // Inside a recursive predicate the cells go by names of its own, so only those that the program names can be ruled out.
  const isUnnamed = ({ args: [key] }: Chunk): boolean => key !== undefined && key.fn.kind !== "constructor";
  if (footprint.isRecursive) footprint.addCells(store.heap.filter(isUnnamed), store.context());
  footprint.close(store.heap, store.context());
  return store.heap.filter((chunk) => cellResource(chunk)?.value && !footprint.mayHave(chunk));
};

const solveEquations: Search["solve"] = (context, unknowns, patterns, terms) => {
  const witnesses = new Witnesses();
  const holes = unknowns.map(({ name, type }) => hole(name, sortIn(context, type)));
  evaluateAll(patterns, bind(context, unknowns, holes)).forEach((pattern, i) =>
    witnesses.unify(pattern, terms[i] ?? pattern),
  );
  return witnesses.open(holes).length > 0 ? undefined : holes.map(witnesses.resolve);
};

const matches: Search["matches"] = (store, goal) => {
  const draft = new Draft(store, { mayConvert: false });
  const wanted = formOf(goal.body(draft.withHoles(goal.context, goal.locals, ROOT)));
  const holes: readonly Term[] = draft.bound.get(ROOT) ?? [];
  return (wanted.form === "chunk" ? candidatesIn(draft, store.heap, wanted, false) : []).map(
    ({ chunk, position, witnesses }) => ({
      source: { chunk: chunk.id, position },
      witnesses: holes.map(witnesses.resolve),
    }),
  );
};

export const SEARCH: Search = {
  plan,
  reserve,
  tidy,
  spare,
  solve: solveEquations,
  matches,
  divide,
  crashPart,
  crashLemmas,
  pickRules,
  valuesToChoose,
};
