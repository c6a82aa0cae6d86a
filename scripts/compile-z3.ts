// Writes dist/z3.code: the machine code of those functions of Z3 that some varied proofs use.
import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadProgram } from "../src/loader/load.js";
import { machineCodePath } from "../src/solver/z3-code.js";
import { recordMachineCode } from "../src/solver/z3.js";
import { packageRoot } from "../src/source/package-root.js";
import { listUnits, verifyUnit } from "../src/verifier/verify.js";

/** Between them they have quantifiers, datatypes, sets, fractions and a counterexample. */
const SAMPLES = [
  "examples/first.spr",
  "proofs/spirea/treiber_stack.spr",
  "proofs/igps/ticket_lock.spr",
  "proofs/igps/circular_buffer.spr",
  "proofs/storage/append_log.spr",
  "proofs/storage/hash_table.spr",
];

const code = await recordMachineCode((open) => {
  for (const sample of SAMPLES) {
    const { program } = loadProgram(join(packageRoot(), sample));
    if (!program) throw new Error(`${sample} does not load`);
    for (const { id } of listUnits(program)) {
      const solver = open();
      verifyUnit(program, id, { solver, disabledRules: [] });
      solver.close();
    }
  }
});
if (code) {
  // By a rename, so that a process that is running meanwhile never reads half a file.
  const temporary = `${machineCodePath()}.${process.pid}.tmp`;
  writeFileSync(temporary, code);
  renameSync(temporary, machineCodePath());
}
