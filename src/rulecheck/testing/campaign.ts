import type { Program } from "../../typed/program.js";
import type { Rule, Table } from "../../typed/table.js";
import { caseId, withCaseIds } from "../cases.js";
import type { Family } from "../generators/family.js";
import type { ProgramCounterexample } from "../results.js";
import { culprits } from "./attribute.js";
import type { Laboratory } from "./laboratory.js";
import { shrink } from "./shrink.js";

export interface Plan {
  families: readonly Family[];
  programs: number;
  seed: number;
  shrinks: number;
  /** Generators whose programs use these rules get most of the programs. */
  focus: readonly Rule[];
  /** Whether to stop once they are all refuted. */
  onlyFocus: boolean;
  isProved(rule: Rule): boolean;
  /** Told of each program; ends the campaign by answering false. */
  mayGoOn(programs: number): boolean;
}

export interface Refutation {
  rules: Rule[];
  counterexample: ProgramCounterexample;
}

/** Rounds before a generator that has used no rule in focus is dropped. */
const TRIAL_ROUNDS = 2;
const MOST_REFUTATIONS = 5;

/** Tests a table: no generated program may both verify and fail. */
export class Campaign {
  programs = 0;
  verified = 0;
  refused = 0;
  readonly refutations: Refutation[] = [];
  private readonly uses = new Map<string, number>();
  private readonly relevant = new Set<Family>();
  private readonly table: Table;

  constructor(
    private readonly laboratory: Laboratory,
    private readonly plan: Plan,
  ) {
    this.table = withCaseIds(laboratory.logic.table);
  }

  /** How many programs that used the rule verified and were safe. */
  usesOf(rule: Rule): number {
    return this.uses.get(caseId(rule)) ?? 0;
  }

  run(): void {
    for (const { family, text, isFlawed } of this.specimens()) {
      if (this.programs >= this.plan.programs || this.isDecided() || !this.plan.mayGoOn(this.programs))
        return;
      this.programs++;
      const { program } = this.laboratory.load(text);
      if (program) this.judge(family, text, program, isFlawed);
    }
  }

  private isRefuted(rule: Rule): boolean {
    return this.refutations.some(({ rules }) => rules.includes(rule));
  }

  private isDecided(): boolean {
    const { onlyFocus, focus } = this.plan;
    return (
      this.refutations.length >= MOST_REFUTATIONS ||
      (onlyFocus && focus.every((rule) => this.isRefuted(rule)))
    );
  }

  /** In each round, some flawless programs of every generator, and then each broken twin of one of them. */
  private *specimens(): Generator<{ family: Family; text: string; isFlawed: boolean }> {
    const { laboratory, plan } = this;
    for (let round = 0; plan.families.length > 0; round++) {
      const isNarrowed = round >= TRIAL_ROUNDS && this.relevant.size > 0;
      const families = isNarrowed ? [...this.relevant] : plan.families;
      const seed = plan.seed * 1_000_003 + 2 * round;
      for (const family of families)
        for (const own of [seed, seed + 1])
          yield { family, ...laboratory.generate(family, own), isFlawed: false };
      for (const family of families.toSorted(
        (a, b) => Number(this.relevant.has(b)) - Number(this.relevant.has(a)),
      ))
        for (const flaw of laboratory.generate(family, seed).offered)
          yield { family, ...laboratory.generate(family, seed, [flaw]), isFlawed: true };
    }
  }

  private judge(family: Family, text: string, program: Program, isFlawed: boolean): void {
    const run = this.laboratory.run(program);
    // A flaw that does no harm tests little more than its twin did.
    if (run.status === "unknown" || (run.status === "safe" && isFlawed)) return;
    const { status, rulesUsed } = this.laboratory.verify(program, this.table);
    if (this.plan.focus.some((rule) => rulesUsed.includes(caseId(rule)))) this.relevant.add(family);
    if (status !== "verified") this.refused += Number(run.status === "unsafe");
    else if (run.status === "unsafe") this.refute(text, program);
    else {
      this.verified++;
      for (const id of rulesUsed) this.uses.set(id, (this.uses.get(id) ?? 0) + 1);
    }
  }

  private refute(text: string, program: Program): void {
    const { laboratory, plan, table } = this;
    const first = culprits(laboratory, program, plan.isProved);
    if (first.some((rule) => this.isRefuted(rule)) || (first.length === 0 && this.refutations.length > 0))
      return;
    let smallest = program;
    const persists = (shorter: string): boolean => {
      const { program: candidate } = laboratory.load(shorter);
      const fails = candidate && laboratory.run(candidate).status === "unsafe";
      if (!fails || laboratory.verify(candidate, table).status !== "verified") return false;
      smallest = candidate;
      return true;
    };
    const small = shrink(text, persists, plan.shrinks);
    const rules = smallest === program ? first : culprits(laboratory, smallest, plan.isProved);
    const { failure } = laboratory.run(smallest);
    if (!failure) throw new Error("an unsafe program no longer fails");
    const names = [...new Set(rules.map(({ name }) => name))];
    this.refutations.push({ rules, counterexample: { kind: "program", rules: names, text: small, failure } });
  }
}
