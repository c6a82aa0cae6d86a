import { startOf, unknownModel } from "../explorer/findings.js";
import { MODELS } from "../explorer/memory/models.js";
import type { SolverSession } from "../solver/z3.js";
import type { Program } from "../typed/program.js";
import type { Rule } from "../typed/table.js";
import { caseId, withCaseIds } from "./cases.js";
import { familiesFor } from "./generators/families.js";
import { DERIVATION, asLemma } from "./proof/derived.js";
import { proveRule, type StepProof } from "./proof/prove.js";
import { DEFAULT_BOUNDS, type CheckOptions, type RuleCheck, type TableCheck } from "./results.js";
import { isOwn } from "./testing/attribute.js";
import { Campaign } from "./testing/campaign.js";
import { Laboratory } from "./testing/laboratory.js";

const DEFAULT_SHRINKS = 80;

type Finding = Pick<RuleCheck, "verdict" | "reason">;

/** Checks each rule of a table against its memory model: by proof where it can, and else by testing. */
export function checkRules(
  logic: Program,
  openSolver: () => SolverSession,
  options: CheckOptions = {},
): TableCheck {
  const {
    programs = DEFAULT_BOUNDS.programs,
    seed = DEFAULT_BOUNDS.seed,
    shrinks = DEFAULT_SHRINKS,
  } = options;
  const deadline = Date.now() + 1000 * (options.maxSeconds ?? DEFAULT_BOUNDS.maxSeconds);
  const { name, model, rules } = logic.table;
  const families = familiesFor(logic).filter((family) => options.families?.includes(family.name) ?? true);
  const bounds = { seed, families: families.map((family) => family.name), states: DEFAULT_BOUNDS.states };
  if (!MODELS.has(model)) {
    const nothing = {
      rules: [],
      counterexamples: [],
      bounds: { ...bounds, programs: 0, verified: 0, refused: 0 },
    };
    return {
      table: name,
      model,
      status: "invalid",
      diagnostics: [unknownModel(model, startOf(logic))],
      ...nothing,
    };
  }

  const asked = rules.filter((rule) => options.rules?.includes(rule.name) ?? true);
  const proofs = new Map<Rule, StepProof>();
  const proofOf = (rule: Rule): StepProof => {
    const proof = proofs.get(rule) ?? proveRule(logic, rule, openSolver);
    proofs.set(rule, proof);
    return proof;
  };
  const needsTests = (rule: Rule): boolean => !isDerived(rule) && proofOf(rule).kind !== "proved";
  const laboratory = new Laboratory(logic, openSolver);
  let isLate = false;
  const campaign = new Campaign(laboratory, {
    families,
    programs,
    seed,
    shrinks,
    focus: asked.filter((rule) => (options.rules !== undefined || isOwn(logic, rule)) && needsTests(rule)),
    onlyFocus: options.rules !== undefined,
    isProved: (rule) => proofOf(rule).kind === "proved",
    mayGoOn(count) {
      options.onProgress?.(count);
      isLate = Date.now() > deadline;
      return !isLate;
    },
  });
  campaign.run();

  const isRefuted = (rule: Rule): boolean =>
    proofOf(rule).kind === "refuted" || campaign.refutations.some((found) => found.rules.includes(rule));
  const checks = asked.map((rule) => ({
    name: rule.name,
    span: rule.span,
    ...(derive(laboratory, rule, proofOf(rule), isRefuted) ?? judge(rule, proofOf(rule), campaign)),
    programs: campaign.usesOf(rule),
  }));
  const counterexamples = [
    ...asked.map(proofOf).flatMap((proof) => (proof.kind === "refuted" ? [proof.counterexample] : [])),
    ...campaign.refutations.map(({ counterexample }) => counterexample),
  ];
  const { verified, refused } = campaign;
  return {
    table: name,
    model,
    status: counterexamples.length > 0 ? "refuted" : isLate ? "unknown" : "passed",
    diagnostics: [],
    rules: checks,
    counterexamples,
    bounds: { ...bounds, programs: campaign.programs, verified, refused },
  };
}

const isDerived = (rule: Rule): boolean => rule.kind === "entailment" && rule.derived;

const namesOf = (rules: readonly Rule[]): string => [...new Set(rules.map(({ name }) => name))].join(", ");

/** For a derived rule that the memory model did not decide: whether the verifier can derive it. */
function derive(
  laboratory: Laboratory,
  rule: Rule,
  proof: StepProof,
  isRefuted: (rule: Rule) => boolean,
): Finding | undefined {
  if (rule.kind !== "entailment" || !rule.derived || proof.kind !== "open") return undefined;
  const { logic } = laboratory;
  const program = asLemma({ ...logic, table: withCaseIds(logic.table) }, rule);
  const { status, rulesUsed } = laboratory.verifyUnit(program, DERIVATION);
  if (status !== "verified")
    return { verdict: "unchecked", reason: "the verifier cannot derive it, and no proof applies it" };
  const used = logic.table.rules.filter(
    (other) => other.kind !== "builtin" && rulesUsed.includes(caseId(other)),
  );
  const wrong = used.filter(isRefuted);
  if (wrong.length > 0)
    return { verdict: "unchecked", reason: `its derivation applies the refuted ${namesOf(wrong)}` };
  return {
    verdict: "proved",
    reason: `from the definitions${used.length > 0 ? `, given ${namesOf(used)}` : ""}`,
  };
}

function judge(rule: Rule, proof: StepProof, campaign: Campaign): Finding {
  const refutation = campaign.refutations.find(({ rules }) => rules.includes(rule));
  if (proof.kind === "refuted") return { verdict: "refuted", reason: "by a state of the memory model" };
  if (refutation) {
    const others = refutation.rules.filter(({ name }) => name !== rule.name);
    const company =
      others.length > 0 ? `, together with ${namesOf(others)}: one of them, or the verifier, is wrong` : "";
    return { verdict: "refuted", reason: `by a program that verifies and fails${company}` };
  }
  if (proof.kind === "proved") return { verdict: "proved", reason: "against the memory model" };
  const uses = campaign.usesOf(rule);
  const unproved = proof.reason;
  return uses > 0
    ? {
        verdict: "tested",
        reason: `by ${uses} program${uses === 1 ? "" : "s"}; not proved, since ${unproved}`,
      }
    : { verdict: "unchecked", reason: `no verified program used it; not proved, since ${unproved}` };
}
