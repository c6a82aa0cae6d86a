import { parseSexprs, type Sexpr } from "../../smt/sexpr.js";
import type { SolverBackend } from "../../solver/backend.js";

/** Thrown for a rule that says something which has no translation. */
export class Untranslatable extends Error {}

/** A view or a cut: from a location to a timestamp, which is -1 where it is absent. */
export type View = (location: string) => string;

export const all = (...parts: string[]): string => `(and true ${parts.join(" ")})`;
export const some = (...parts: string[]): string => `(or false ${parts.join(" ")})`;
export const implies = (condition: string, body: string): string => `(=> ${condition} ${body})`;
export const equal = (a: string, b: string): string => `(= ${a} ${b})`;
export const atMost = (a: string, b: string): string => `(<= ${a} ${b})`;
export const choose = (condition: string, a: string, b: string): string => `(ite ${condition} ${a} ${b})`;
export const larger = (a: string, b: string): string => choose(atMost(a, b), b, a);

export const ABSENT = "(- 1)";
export const EMPTY: View = () => ABSENT;
export const join =
  (a: View, b: View): View =>
  (x) =>
    larger(a(x), b(x));
export const put =
  (view: View, cell: string, time: string): View =>
  (x) =>
    choose(equal(x, cell), time, view(x));

/** Z3's options outlive a session, so the verifier's limits on quantifiers must be lifted. */
const OPTIONS = [
  ":smt.auto_config false",
  ':smt.mbqi.id ""',
  ":smt.mbqi.max_iterations 1000",
  ":rlimit 5000000",
];

/** One SMT-LIB problem. It makes up every name itself, so that no text of the table reaches the solver. */
export class Script {
  private readonly commands = [...OPTIONS.map((option) => `(set-option ${option})`), "(declare-sort Cell 0)"];
  private names = 0;

  name(): string {
    return `n${this.names++}`;
  }

  sort(): string {
    const name = this.name();
    this.commands.push(`(declare-sort ${name} 0)`);
    return name;
  }

  declare(result: string, ...params: string[]): string {
    const name = this.name();
    this.commands.push(`(declare-fun ${name} (${params.join(" ")}) ${result})`);
    return name;
  }

  assume(fact: string): void {
    this.commands.push(`(assert ${fact})`);
  }

  everywhere(fact: (location: string) => string): string {
    const location = this.name();
    return `(forall ((${location} Cell)) ${fact(location)})`;
  }

  view(): View {
    const name = this.declare("Int", "Cell");
    const view: View = (location) => `(${name} ${location})`;
    this.assume(this.everywhere((x) => atMost(ABSENT, view(x))));
    return view;
  }

  /** A constant, so that a model gives it a value. */
  included(a: View, b: View): string {
    const name = this.declare("Bool");
    this.assume(
      equal(
        name,
        this.everywhere((x) => atMost(a(x), b(x))),
      ),
    );
    return name;
  }

  /** Whether `goal` follows; if it does not, a way to evaluate terms where it fails. */
  decide(solver: SolverBackend, goal: string): "proved" | "unknown" | ((term: string) => Sexpr) {
    const answer = solver.run(`${this.commands.join("\n")}\n(assert (not ${goal}))\n(check-sat)`).trim();
    // After an error the solver carries on, so only a bare answer counts.
    if (answer !== "sat") return answer === "unsat" ? "proved" : "unknown";
    return (term) => parseSexprs(solver.run(`(eval ${term} :completion true)`))[0] ?? "?";
  }
}
