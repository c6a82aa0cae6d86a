import type { SolverSession } from "../../solver/z3.js";
import type { Program } from "../../typed/program.js";
import type { Rule } from "../../typed/table.js";
import type { StepCounterexample } from "../results.js";
import { describeState } from "./describe.js";
import { entailmentObligation } from "./entailments.js";
import type { Obligation } from "./obligation.js";
import { Script, Untranslatable, all, atMost, equal, some } from "./script.js";
import { modesOf, stepObligation } from "./steps.js";

export type StepProof =
  | { kind: "proved" }
  | { kind: "refuted"; counterexample: StepCounterexample }
  | { kind: "open"; reason: string };

/** The models whose steps `machine.ts` describes. */
const MODELS = ["persistent", "release_acquire", "ocaml", "sequential", "x86"];
const SMALL_TIME = "2";

/** Decides a rule against the memory model, for histories and views of any size. */
export function proveRule(program: Program, rule: Rule, openSolver: () => SolverSession): StepProof {
  const { model } = program.table;
  if (rule.kind === "builtin") return { kind: "open", reason: "it is built in" };
  if (!MODELS.includes(model))
    return { kind: "open", reason: `the steps of the model \`${model}\` have no translation` };
  const makers =
    rule.kind === "steps"
      ? modesOf(rule).map(
          (atomic) =>
            (script: Script): Obligation =>
              stepObligation(program, script, rule, atomic),
        )
      : [(script: Script): Obligation => entailmentObligation(program, script, rule)];
  try {
    const proofs = makers.map((make) => decide(program, rule.name, make, openSolver));
    return (
      proofs.find(({ kind }) => kind === "refuted") ??
      proofs.find(({ kind }) => kind === "open") ?? { kind: "proved" }
    );
  } catch (error) {
    if (!(error instanceof Untranslatable)) throw error;
    return { kind: "open", reason: `the translation lacks ${error.message}` };
  }
}

function decide(
  program: Program,
  name: string,
  make: (script: Script) => Obligation,
  openSolver: () => SolverSession,
): StepProof {
  const script = new Script();
  const obligation = make(script);
  const solve = <T>(use: (answer: ReturnType<Script["decide"]>) => T, goal: string): T => {
    const solver = openSolver();
    try {
      return use(script.decide(solver, goal));
    } finally {
      solver.close();
    }
  };
  const answer = solve((found) => (typeof found === "string" ? found : "refuted"), obligation.formula);
  if (answer === "proved") return { kind: "proved" };
  if (answer === "unknown") return { kind: "open", reason: "the solver gave up on it" };

  // Only a state that can be shown whole counts: short histories, and one cell besides the rule's own.
  const other = script.declare("Cell");
  const cells = obligation.variables.flatMap(({ local, value }) =>
    local.type.kind === "cell" && typeof value === "string" ? [value] : [],
  );
  const { top, cut } = obligation.before;
  const last = obligation.after?.top ?? top;
  script.assume(`(not ${obligation.formula})`);
  script.assume(
    script.everywhere((x) =>
      all(
        some(...[...cells, other].map((cell) => equal(x, cell))),
        atMost(top(x), SMALL_TIME),
        atMost(cut(x), last(x)),
      ),
    ),
  );
  for (const { formula, span, meaning } of obligation.claims) {
    const crashes = ["persistent", "sequential", "x86"].includes(program.table.model);
    const state = solve(
      (found) => typeof found !== "string" && describeState(obligation, found, other, crashes),
      formula,
    );
    if (!state) continue;
    const source = program.files.find(({ path }) => path === span.file)?.text ?? "";
    const claim = meaning
      ? `that ${meaning}`
      : `\`${source.slice(span.start, span.end).replace(/\s+/g, " ")}\``;
    return { kind: "refuted", counterexample: { kind: "step", rules: [name], claim, span, state } };
  }
  return { kind: "open", reason: "its proof fails, though in no small state" };
}
