import { attempt, Evaluator, NoValue } from "../../src/explorer/values/evaluate.js";
import { loadSource } from "../support/verify.js";

function valueOf(formula) {
  const { program, diagnostics } = loadSource(`pure fn claim() -> bool = ${formula};`);
  expect(diagnostics).toEqual([]);
  const { body } = program.decls.find(({ name }) => name === "claim");
  return attempt(() => new Evaluator(program, new Map()).value(body, new Map()));
}

test.each([
  ["set(k: int :: 0 <= k && k < 6 && k % 2 == 0)", "set(4, 2, 0)"],
  ["set(p: (int, bool) :: p in [(1, true), (2, false), (1, true)] && p.1)", "set((1, true))"],
  ["map(k: int :: k in set(2, 3) => k * k)", "map()[3 := 9][2 := 4]"],
  ["keys(map()[3 := true][1 := false])", "set(1, 3)"],
  ["union(multiset(2, 1), multiset(1))", "to_multiset([1, 2, 1])"],
  ["difference(multiset(1, 1, 2), multiset(1, 3))", "multiset(2, 1)"],
  ["intersection(multiset(1, 1, 1, 2), multiset(1, 1, 3))", "multiset(1, 1)"],
  ["(subset(multiset(1, 1), multiset(1, 2)), subset(set(1, 1), set(1, 2)))", "(false, true)"],
  ["(size(multiset(1, 1)), size(to_set([1, 1])), multiset(1, 2, 1)[1])", "(2, 1, 2)"],
  ["(forall k: int :: k in set(1, 5) ==> k > 1)", "false"],
])("%s is %s", (left, right) => {
  expect([valueOf(`${left} == ${right}`), valueOf(`${left} != ${right}`)]).toEqual([true, false]);
});

test.each(["1 in set(k: int :: k > 0)", "1 in map(k: int :: k)", "forall k: int :: k > 0"])(
  "%s has no value",
  (formula) => {
    expect(valueOf(formula)).toBeInstanceOf(NoValue);
  },
);
