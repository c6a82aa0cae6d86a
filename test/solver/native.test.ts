import { RESTART, SolverProcess, identifySolver, type NativeSolver } from "../../src/solver/native.js";

describe.each(["z3", "cvc5"] as const)("%s", (command) => {
  const solver = identifySolver(command) as NativeSolver;

  test("answers in turn, and forgets all on a restart", async () => {
    expect(solver.dialect).toBe(command);
    const child = new SolverProcess(solver);
    expect(await child.run(RESTART[command])).toBe("");
    expect(await child.run("(declare-const x Int) (push) (assert (< x x)) (check-sat) (pop)")).toBe(
      "unsat\n",
    );
    expect(await child.run("(assert (= x 4)) (check-sat) (get-value (x))")).toBe("sat\n((x 4))\n");
    await child.run(RESTART[command]);
    expect(await child.run("(declare-const x Bool) (push) (assert x) (check-sat) (get-value (x))")).toBe(
      "sat\n((x true))\n",
    );
    child.kill();
  });

  test("gives an error line once it has died", async () => {
    const child = new SolverProcess(solver);
    child.kill();
    expect(await child.run("(assert false) (check-sat)")).toContain("(error");
    expect(await child.run("(check-sat)")).toContain("(error");
  });
});

test("says why a command is no solver", () => {
  expect(identifySolver("./no-such-solver")).toEqual({ problem: "there is no such program" });
  expect(identifySolver(process.execPath)).toEqual({ problem: "it is neither z3 nor cvc5" });
});
