/** A blocking SMT-LIB session. Commands keep their effect from one call to the next. */
export interface SolverBackend {
  dialect: "z3" | "cvc5";
  /** Runs the commands, and returns all that the solver printed, error lines included. */
  run(commands: string): string;
}
