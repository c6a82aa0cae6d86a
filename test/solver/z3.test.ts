import { loadZ3 } from "../support/z3.js";

test("a session keeps its commands, and shares nothing with another", async () => {
  const [one, other] = [await loadZ3(), await loadZ3()];
  expect(one.run("(declare-const x Int) (assert (< x x))")).toBe("");
  expect(one.run("(check-sat)")).toBe("unsat\n");
  expect(other.run("(check-sat)")).toBe("sat\n");
  expect(other.run("(assert (< x 0))")).toContain("(error");
});

test("a thousand queries arrive ungarbled", async () => {
  const z3 = await loadZ3();
  z3.run("(declare-const x Int)");
  for (let i = 0; i < 1000; i++) {
    expect(z3.run(`(push) (assert (= x ${i})) (check-sat) (get-value (x)) (pop)`)).toBe(`sat\n((x ${i}))\n`);
  }
});

test("a text may be larger than the stack, and need not be ASCII", async () => {
  expect((await loadZ3()).run(`; ${"é".repeat(16_000_000)}\n(echo "end")`)).toBe("end\n");
});

test("Z3 catches its own exceptions, and carries on", async () => {
  const z3 = await loadZ3();
  for (let i = 0; i < 200; i++)
    expect(z3.run("(assert (+ 1 true missing))")).toContain("unknown constant missing");
  expect(z3.run("(assert false) (check-sat)")).toBe("unsat\n");
});

test("Z3 can start a thread as a timer", async () => {
  const query = "(declare-const x Int) (assert (< x x)) (check-sat-using (try-for smt 100000))";
  expect((await loadZ3()).run(query)).toBe("unsat\n");
});
