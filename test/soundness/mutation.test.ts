import fs from "node:fs";
import path from "node:path";
import { loadProgram } from "../../src/loader/load.js";
import { showType } from "../../src/typed/types.js";
import { eachExpr } from "../../src/verifier/program/tree.js";
import { verifySource } from "../support/verify.js";

const FOLDER = path.join(__dirname, "../../proofs/spirea");
const STUDIES = [
  "message_passing",
  "flush_fence",
  "durable_mp",
  "optimised_mp",
  "read_optimised_ref",
  "spin_lock",
  "crash_lock",
  "atomic_persists",
  "treiber_stack",
  "ms_queue",
  "epoch_persistency",
];

const ALREADY_FLUSHED =
  "the cell was flushed and fenced when it was made, so `fence_sync` alone makes it survive, " +
  "and `synced` promises no more; what the flush adds is for the check of linearizability to see";

/** The mutants that verify, each with the reason that it is still correct. */
const STILL_CORRECT = {
  "treiber_stack: sync: flush to_head": ALREADY_FLUSHED,
  "ms_queue: sync: flush queue.to_sentinel": ALREADY_FLUSHED,
  "ms_queue: sync: flush queue.to_tail": ALREADY_FLUSHED,
};

function operationsOf(file) {
  const { program } = loadProgram(file);
  return program.decls.flatMap((decl) => {
    const found = [];
    if (decl.span.file === file)
      eachExpr(decl, (expr) => void (expr.kind === "operation" && found.push({ decl, expr })));
    return found;
  });
}

function mutantsOf(study) {
  const file = path.join(FOLDER, `${study}.spr`);
  const text = fs.readFileSync(file, "utf8");
  const operations = operationsOf(file);
  const removals = operations
    .filter(({ expr }) => ["flush", "fence", "fence_sync"].includes(expr.operation))
    .map(({ decl, expr: { span } }) => ({
      name: `${study}: ${decl.name}: ${text.slice(span.start, span.end).replace(";", "")}`,
      line: span.line,
      text: text.slice(0, span.start) + text.slice(span.end).replace(/^;/, ""),
    }));
  // Cells of one type flow into each other, so they turn non-atomic together.
  const allocations = operations.filter(({ expr }) => expr.operation === "alloc" && expr.mode === "atomic");
  const demotions = [...new Set(allocations.map(({ expr }) => showType(expr.type)))].map((type) => {
    const starts = allocations
      .filter(({ expr }) => showType(expr.type) === type)
      .map(({ expr }) => expr.span.start);
    const plain = text.replace(/\batomic(?=\()/g, (word, at) => (starts.includes(at) ? "ref" : word));
    return {
      name: `${study}: ${type} is not atomic`,
      line: 0,
      text: plain.replaceAll(type, type.replace("atomic", "ref")),
    };
  });
  return [...removals, ...demotions];
}

const mutants = STUDIES.flatMap(mutantsOf);

test.each(mutants)("$name (line $line)", async ({ name, text }) => {
  const { status, diagnostics } = await verifySource(
    text.replace(/import "(?!std\/)/g, 'import "std/spirea/'),
  );
  if (name in STILL_CORRECT) expect(status).toBe("verified");
  else if (status === "invalid")
    expect(diagnostics.map(({ message }) => /atomic/.test(message) && /cas|faa/.test(message))).not.toContain(
      false,
    );
  else expect(status).toBe("failed");
});

test("every reason is for a mutant that exists", () => {
  expect(mutants.map(({ name }) => name)).toEqual(expect.arrayContaining(Object.keys(STILL_CORRECT)));
  expect(mutants.length).toBeGreaterThan(40);
});

test("the eight case studies take at most 680 lines", () => {
  const counted = STUDIES.filter(
    (study) => !["message_passing", "crash_lock", "epoch_persistency"].includes(study),
  );
  const lines = counted.flatMap((study) =>
    fs.readFileSync(path.join(FOLDER, `${study}.spr`), "utf8").split("\n"),
  );
  expect(counted).toHaveLength(8);
  expect(lines.filter((line) => !/^\s*(\/\/.*)?$/.test(line)).length).toBeLessThanOrEqual(680);
});
