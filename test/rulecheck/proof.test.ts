import { loadTable } from "../../src/loader/load.js";
import { checkRules } from "../../src/rulecheck/check.js";
import { loadZ3Sessions } from "../../src/solver/z3.js";
import { EADR } from "../support/programs.js";
import { edited, extending, tableOf, type Edit } from "./tables.js";

/** With no programs, only proofs decide. */
async function proofOf(text: string, rule: string) {
  return checkRules(tableOf(text), await loadZ3Sessions(), { programs: 0, rules: [rule] });
}

const named = (rules, verdict) => [
  ...new Set(rules.filter((rule) => rule.verdict === verdict).map(({ name }) => name)),
];

test("every rule of the base table about memory is proved", async () => {
  const { rules } = checkRules(loadTable("base").program!, await loadZ3Sessions(), { programs: 0 });
  const own = rules.filter(({ span }) => span.file === "logic/base.rules");
  expect(named(own, "unchecked")).toEqual([
    "HTC-ATOMIC",
    "HTR-IDEMPOTENCE",
    "HT-FREE",
    "PC-FREED",
    "PC-OWN",
    "GHOST-ALLOC",
    "PC-FOLLOWS",
  ]);
  expect(named(own, "proved")).toEqual(expect.arrayContaining(["HT-STORE", "HT-FENCE-SYNC", "PC-POINTS-TO"]));
});

test.each([
  ["spirea", ["HT-CAS", "HT-JOIN"]],
  ["igps", ["iGPS-NA-READ", "iGPS-OWNED-CAS"]],
  ["cosmo", ["NA-WRITE", "AT-READ", "AT-WRITE", "AT-CAS", "AT-FAA"]],
])("%s has its derived rules proved, and those about owned cells", async (logic, expected) => {
  const table = loadTable(logic).program!;
  const { rules, status } = checkRules(table, await loadZ3Sessions(), { programs: 0 });
  const derived = rules.filter((_, i) => table.table.rules[i]!["derived"]);
  expect(status).toBe("passed");
  expect(derived.length).toBeGreaterThan(3);
  expect(derived.filter(({ verdict }) => verdict !== "proved")).toEqual([]);
  expect(named(rules, "proved")).toEqual(expect.arrayContaining(expected));
  expect(named(rules, "tested")).toEqual([]);
});

// prettier-ignore
const WRONG: [title: string, logic: string, rule: string, edit: Edit, claim: string][] = [
  ["a fence persists", "base", "HT-FENCE", ["enter PF;", "enter PFS; ensures P; P := true;"], "`P`"],
  ["a crash keeps the last write", "base", "PC-POINTS-TO", ["old(written(l, cut(l)))", "v"], "last(l, q, 0, v)"],
  ["a crash loses no cell", "base", "PC-POINTS-TO", ["<ifRec(l)> ", ""], "last(l, q, 0"],
  ["a crash gives the whole cell", "base", "PC-POINTS-TO", ["last(l, q, 0", "last(l, 1, 0"], "no more of a cell"],
  ["all is persisted at any time", "base", "PC-PERSISTED", [" after crash", ""], "cut(l) >= t"],
  ["a flush needs no fence", "base", "HT-FLUSH", ["B ==>", "F ==>"], "F ==> cut(l) >= t"],
  ["a flush covers the next write", "base", "HT-FLUSH", [">= t", "> t"], "cut(l) > t"],
  ["a flush leaves the buffer as it was", "base", "HT-FLUSH", ["advance B;", ""], "B ==> cut(l) >= t"],
  ["a write waits for the buffer", "base", "HT-STORE", ["==> F", "==> B"], "cut(l) > t ==> B"],
  ["a write needs half of the cell", "base", "HT-STORE", [/l, 1,/g, "l, 1/2,"], "no one else owns"],
  ["a write keeps the old resource", "base", "HT-STORE", ["requires", "holds"], "no one else owns"],
  ["a write leaves the store view as it was", "base", "HT-STORE", ["advance S;", ""], "last(l, 1, t + 1, v)"],
  ["a read needs no owner", "base", "HT-READ", [/\{[^]*/, "{ }"], "has not been lost"],
  ["a cas always succeeds", "base", "HT-CAS", ["returns found == expected", "returns true"], "returns true"],
  ["a faa gives the new value", "base", "HT-FAA", ["returns found", "returns found + n"], "returns found + n"],
  ["a new cell is durable", "base", "HT-ALLOC", ["(cut(result) >= 0 ==> F)", "cut(result) >= 0"], "cut(result) >= 0"],
  ["a join needs no fence", "base", "HT-JOIN", ["B := B", "F := F"], "the view `F`"],
  ["a join takes over the buffer", "base", "HT-JOIN", ["&& flushed", "&& buffer"], "the view `B`"],
  ["a read-only cell keeps its owner", "base", "POINTS-TO-DISCARD", ["|- final", "|- last(l, q, t, v) ** final"], "no more of a cell"],
  ["a part of a cell may forget its view", "cosmo", "AT-READ", [/holds (.*)_(.*)V\);/, "given q: frac; requires $1q$2V); ensures content(l, q, v, bottom());"], "no more of a cell"],
  ["a failed cas releases", "cosmo", "AT-CAS", ["else { V }", "else { S }"], "content(l"],
];

test.each(WRONG)("a state refutes that %s", async (_, logic, rule, edit, claim) => {
  const check = await proofOf(extending(logic, edited(logic, rule, edit)), rule);
  expect(check.status).toBe("refuted");
  expect(check.counterexamples).toMatchObject([
    { kind: "step", rules: [rule], claim: expect.stringContaining(claim) },
  ]);
});

test("the state shows a write that is buffered, and that the crash loses", async () => {
  const check = await proofOf(
    extending("base", edited("base", "HT-FENCE", ["enter PF;", "enter PFS; ensures P;"])),
    "HT-FENCE",
  );
  const [, buffered, kept] = check.counterexamples[0]!["state"].join("\n").match(
    /B = \{(.*?)\}[^]*keeps: \{(.*)\}/,
  );
  const time = (view: string) => Number(view.split(": ")[1] ?? -1);
  expect(time(buffered)).toBeGreaterThan(time(kept));
});

test("a rule's name decides nothing", async () => {
  const renamed = (edit: Edit) => extending("base", edited("base", "HT-FLUSH", ["HT-FLUSH", "CLWB"], edit));
  expect((await proofOf(renamed([">= t", ">= t - 1"]), "CLWB")).rules).toMatchObject([{ verdict: "proved" }]);
  expect((await proofOf(renamed([">= t", ">= t + 1"]), "CLWB")).rules).toMatchObject([
    { verdict: "refuted" },
  ]);
});

test("a changed modality refutes the rule that enters it", async () => {
  const text = extending("base", "modality PFS { P := P && F && B && false; }");
  expect((await proofOf(text, "HT-FENCE-SYNC")).status).toBe("refuted");
});

test("a table for hardware with persistent caches is wrong for this memory model", async () => {
  expect((await proofOf(EADR, "HT-STORE")).status).toBe("refuted");
});

test("a rule that is right for OCaml's atomics is wrong for release and acquire", async () => {
  expect((await proofOf(extending("cosmo", "model release_acquire;"), "AT-WRITE")).status).toBe("refuted");
});

test("a resource that the table declares anew has no meaning to prove against", async () => {
  const last = "private resource last<T>(l: cell<T>, share q: frac, agree t: int, agree v: T);";
  const { rules } = await proofOf(extending("base", last), "HT-STORE");
  expect(rules).toMatchObject([
    { verdict: "unchecked", reason: expect.stringContaining("the resource `last`") },
  ]);
});

test.each([
  ["proved", "(a: pred()): <NF> a() |- <PF> a()"],
  ["unchecked", "(a: pred()): <PF> a() |- a()"],
  ["proved", "<T>(l: cell<T>, v: T): durable l |-> v |- <PC> durable l |-> v"],
  ["refuted", "<T>(l: cell<T>, v: T): flushed l |-> v |- <PC> l |-> v"],
])("a derived rule is %s: %s", async (verdict, rule) => {
  expect((await proofOf(extending("base", `derived rule MINE${rule};`), "MINE")).rules).toMatchObject([
    { verdict },
  ]);
});

test("a derivation that applies a refuted rule proves nothing", async () => {
  const text = extending(
    "base",
    edited("base", "PC-POINTS-TO", ["<ifRec(l)> ", ""]),
    "derived rule MINE(l: ref<int>, a: pred()): l |-> 1 ** <PC> a() |- <PC> (l |-> _ ** a());",
  );
  expect((await proofOf(text, "MINE")).rules).toMatchObject([
    { verdict: "unchecked", reason: expect.stringContaining("PC-POINTS-TO") },
  ]);
});
