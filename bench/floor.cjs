// The floor: start Node, load Z3 as its package says to, and answer one query.
const { init } = require("z3-solver");

init().then(({ Z3, em }) => {
  const context = Z3.mk_context(Z3.mk_config());
  const query = "(declare-const x Int) (assert (< x x)) (check-sat)";
  const answer = em.ccall("Z3_eval_smtlib2_string", "string", ["number", "string"], [context, query]);
  process.exit(answer.trim() === "unsat" ? 0 : 1);
});
