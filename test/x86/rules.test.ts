import { loadTable } from "../../src/loader/load.js";
import { checkRules } from "../../src/rulecheck/check.js";
import { LINES } from "../../src/rulecheck/generators/lines.js";
import { X86_MESSAGES } from "../../src/rulecheck/generators/messages.js";
import { STREAMS } from "../../src/rulecheck/generators/streams.js";
import { Laboratory } from "../../src/rulecheck/testing/laboratory.js";
import { loadZ3Sessions } from "../../src/solver/z3.js";
import { edited, extending, tableOf, type Edit } from "../rulecheck/tables.js";
import { Fuzzer } from "../soundness/generators/programs.js";
import { verifySource } from "../support/verify.js";

const check = async (table, options) => checkRules(table, await loadZ3Sessions(), options);

test("each rule of x86 about owned cells is proved, the inherited ones too", async () => {
  const logic = loadTable("x86").program!;
  const owned = logic.table.rules.filter(
    (rule) =>
      !rule.typeParams.includes("State") &&
      /^X86|^HT-(ALLOC|READ|STORE|CAS|FAA|FLUSH|FENCE|JOIN)|^PC-P(OINTS|ERSISTED)/.test(rule.name),
  );
  const { rules } = await check(logic, { programs: 0, rules: owned.map(({ name }) => name) });
  const verdicts = rules
    .filter(({ span }) => owned.some((rule) => rule.span === span))
    .map(({ verdict }) => verdict);
  expect(verdicts).toEqual(owned.map(() => "proved"));
});

// prettier-ignore
const WRONG: [title: string, rule: string, edit: Edit][] = [
  ["a stream is seen at once", "X86-STREAM", ["advance W, B;\n  ensures <drained>", "advance S, B;\n  ensures"]],
  ["a stream needs no fence to persist", "X86-STREAM", ["(B ==> cut(l) > t)", "cut(l) > t"]],
  ["a store follows the streams to its line", "HT-STORE", ["before = S", "before = join(S, W)"]],
  ["a store follows the stores to the next line", "HT-STORE", ["line_cut(cache_line(l))", "line_cut(cache_line(l) + 1)"]],
  ["cells that are not packed share a line", "HT-STORE", ["cache_line(l) != 0 && ", ""]],
  ["a clflush completes earlier flushes", "X86-CLFLUSH", ["  ensures", "  ensures B;\n  ensures"]],
  ["a cas that fails is a fence", "HT-CAS", [/\}\n\}/, "} else { ensures B; }\n}"]],
  ["a join takes over the streams", "HT-JOIN", ["join(S, store)", "join(join(S, store), streams)"]],
];

test.each(WRONG)("a state refutes that %s", async (_, rule, edit) => {
  const table = tableOf(extending("x86", edited("x86", rule, edit)));
  expect((await check(table, { programs: 0, rules: [rule] })).counterexamples).toMatchObject([
    { kind: "step", rules: [rule] },
  ]);
});

test.each([LINES, STREAMS, X86_MESSAGES])(
  "a program of $name verifies, and its twin only if it is safe",
  async (family) => {
    const fuzzer = new Fuzzer(new Laboratory(loadTable("x86").program!, await loadZ3Sessions()));
    fuzzer.tryFamily(family, 3, 0);
    expect(fuzzer.findings).toEqual([]);
    expect(fuzzer.counts).toMatchObject({ verified: 1, refused: 1 });
  },
);

test("a library of spirea can be imported, though it keeps a wide value in a cell", async () => {
  const text = 'logic x86;\nimport "std/spirea/treiber_stack.spr";\nmain { mfence(); }';
  expect((await verifySource(text)).status).toBe("verified");
});
