import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { loadTable } from "../../src/loader/load.js";
import {
  ATOMIC_COUNTERS,
  ATOMIC_MASKS,
  ATOMIC_STORES,
} from "../../src/rulecheck/generators/atomic-contracts.js";
import { Laboratory } from "../../src/rulecheck/testing/laboratory.js";
import { loadZ3Sessions } from "../../src/solver/z3.js";
import { Fuzzer } from "../soundness/generators/programs.js";
import { checkVerdict, errorsOf, verifyPath, verifySource } from "../support/verify.js";

const FOLDER = join(__dirname, "atomic");

// The other files import the counter, and so prove it.
test.each(readdirSync(FOLDER).filter((name) => name !== "counter.spr"))("%s", async (name) => {
  const path = join(FOLDER, name);
  checkVerdict(readFileSync(path, "utf8"), await verifyPath(path));
});

test.each(["spirea", "igps", "x86", "atomic"])("the logic %s has no atomic contracts", async (logic) => {
  const result = await verifySource(`logic ${logic}; fn f() atomically { } { }`);
  expect(errorsOf(result)).toEqual(["1:logic.unsupported"]);
});

test("the operation of an object has no caller to give it an atomic precondition", async () => {
  const result = await verifySource(`logic sequential;
    object Flag { criterion = linearizable; initial = start; operation get = get_spec; invariant = always; }
    pure fn start() -> int = 0;
    pure fn get_spec(s: int) -> (int, int) = (s, s);
    knowledge pred always() = true;
    fn get() -> int atomically { requires false } { commit(this_call, 1) { } 1 }`);
  expect(errorsOf(result)).toEqual(["6:object.unprovable"]);
});

test("generated clients verify and are safe, and their twins are refused and unsafe", async () => {
  const fuzzer = new Fuzzer(new Laboratory(loadTable("sequential").program!, await loadZ3Sessions()));
  for (const family of [ATOMIC_COUNTERS, ATOMIC_MASKS, ATOMIC_STORES])
    for (const seed of [1, 2]) fuzzer.tryFamily(family, seed, 0);
  expect(fuzzer.findings).toEqual([]);
  expect(fuzzer.counts).toMatchObject({ verified: 6, refused: 6 });
});
