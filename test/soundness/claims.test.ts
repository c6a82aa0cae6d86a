import { Campaign } from "./claims/campaign.js";
import { falsePrograms } from "./claims/generate.js";
import { judge } from "./claims/judge.js";
import { TRUE, element, fact, frac, int, node, relate, star, variable } from "./claims/tree.js";
import { THESE_SOURCES } from "./claims/verifiers.js";
import { loadSource } from "../support/verify.js";

test("no claim that a heap refutes is verified, and the verifier never faults", async () => {
  const campaign = new Campaign(THESE_SOURCES);
  await campaign.run(0, 20);
  expect(campaign.findings).toEqual([]);
  expect(campaign.counts.verified).toBeGreaterThan(15);
  expect(campaign.counts.refused).toBeGreaterThan(40);
});

test("a verifier that accepts anything is caught, and the claim is shrunk", async () => {
  const campaign = new Campaign(async (source) => ({
    status: "verified",
    diagnostics: [],
    declarations: source.split("\n").map((_, i) => ({ status: "verified", line: i + 1 })),
  }));
  await campaign.run(0, 2);
  expect(campaign.findings[0].problem).toBe("a false claim verifies");
  expect(campaign.findings[0].text).toMatch(/^fn claim\(.*\) requires true\n\{.{0,60}\}\n$/m);
});

test("each false program is well-formed by itself", () => {
  for (const { text } of falsePrograms(1000, 10)) expect(loadSource(text).program).toBeDefined();
});

describe("the judge", () => {
  const [a, i, w] = [variable("a", "array<ref<int>>"), variable("i", "int"), variable("w", "int")];
  const at = (index) => element(a, typeof index === "number" ? int(index) : index);
  const owns = (index, value, word = "", share = "1") =>
    node("|->", "assertion", [at(index), frac(share), typeof value === "number" ? int(value) : value], word);
  const some = (body) => node("exists", "assertion", [body], "", [w]);
  const both = (body) => node("forall", "assertion", [int(0), int(2), body], "", [i]);
  const either = (...args) => node("||", "assertion", args);
  const under = (name, body) => node("modality", "assertion", [body], name);
  const plus = (...args) => node("+", "int", args);
  const step = (op, ...args) => node(op, "step", args);
  const [write, flush, fence] = [step("write", at(0), int(1)), step("flush", at(0)), step("fence")];
  const publish = step("write", at(1), int(1));
  const inOrder = under("PC", either(owns(1, 0), owns(0, 1)));
  const half = owns(0, 0, "", "1/2");

  // Two cells hold 0, durably.
  const cell = { sort: "ref<int>", writes: [{ value: 0 }], buffered: 0, flushed: 0, persisted: 0 };
  const memory = new Map(Object.entries({ a0: cell, a1: cell }));
  const environment = new Map([["a", ["a0", "a1"]]]);
  const judged = (requires, ensures, steps = []) => {
    const claim = node("claim", "claim", [requires, ensures, TRUE, step("block", ...steps)], "", [a]);
    return judge({ claim, environment, memory });
  };
  const START = both(owns(i, 0, "durable"));

  test.each([
    ["shares add up", [star(half, half)], [star(half, half, half)]],
    [
      "a witness has one value, however far off",
      [some(star(owns(0, plus(w, int(90))), fact(relate("<", w, int(0)))))],
      [some(star(owns(0, plus(w, int(90))), fact(relate("<", int(0), w))))],
    ],
    ["a cell serves one index", [both(some(owns(w, 0)))], [star(half, both(some(owns(w, 0))))]],
    [
      "a choice outside a crash is for every crash",
      [under("PC", some(owns(0, w))), [write]],
      [some(under("PC", owns(0, w))), [write]],
    ],
    ["a crash sets resources aside", [star(under("PC", half), half)], [star(under("PC", owns(0, 0)), half)]],
    [
      "a flush and a fence order writes",
      [inOrder, [write, flush, fence, publish]],
      [inOrder, [write, flush, publish]],
    ],
    [
      "only a synchronous fence persists",
      [under("PFS", owns(0, 1, "durable")), [write, flush]],
      [under("PF", owns(0, 1, "durable")), [write, flush]],
    ],
    [
      "a thread takes its share along",
      [TRUE, [write, step("fork", owns(1, 0))]],
      [TRUE, [step("fork", half), write]],
    ],
  ])("knows that %s", (_, right, wrong) => {
    expect([judged(START, ...right), judged(START, ...wrong)]).toEqual(["unrefuted", "refuted"]);
  });

  test("gives a claim the benefit of every doubt", () => {
    const hard = some(fact(relate("==", node("*", "int", [w, int(2)]), int(1))));
    expect([judged(START, hard), judged(hard, owns(0, 1))]).toEqual(["unrefuted", "unmet"]);
  });
});
