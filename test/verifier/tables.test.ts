import fs from "node:fs";
import path from "node:path";
import { errorsOf, expectVerdict, verifyPath, verifySource } from "../support/verify.js";

const root = (file) => path.join(__dirname, "../..", file);
const read = (file) => fs.readFileSync(root(file), "utf8");

describe("a disabled rule", () => {
  test.each([
    ["HT-ALLOC", "examples/sequential/publish_pointer.spr"],
    ["HT-READ", "examples/sequential/flush_fence.spr"],
    ["HT-STORE", "examples/sequential/flush_fence.spr"],
    ["HT-FLUSH", "examples/sequential/flush_fence.spr"],
    ["HT-FENCE", "examples/sequential/flush_fence.spr"],
    ["HT-FENCE-SYNC", "examples/functions/durable_set.spr"],
    ["PC-POINTS-TO", "examples/functions/durable_set.spr"],
    ["PC-PERSISTED", "examples/functions/durable_set.spr"],
    ["HTC-ATOMIC", "examples/functions/durable_set.spr"],
    ["HTR-IDEMPOTENCE", "examples/sequential/undo_log.spr"],
    ["HT-CALL", "examples/functions/swap.spr"],
    ["HT-FRAME", "examples/functions/swap.spr"],
    ["HT-WHILE", "examples/functions/durable_counter.spr"],
    ["HT-AT-READ", "proofs/spirea/durable_mp.spr"],
    ["HT-AT-WRITE", "proofs/spirea/durable_mp.spr"],
    ["MAPSTO-NA-STORE-LB", "proofs/spirea/flush_fence.spr"],
    ["PC-NA-MAPSTO", "proofs/spirea/flush_fence.spr"],
    ["iGPS-ESCROW-INTRO", "proofs/igps/message_passing.spr"],
    ["INV-OPEN", "proofs/cosmo/spin_lock.spr"],
  ])("%s is named by the failure of %s", async (rule, file) => {
    const { status, diagnostics } = await verifyPath(root(file), { disabledRules: [rule] });
    expect(status).toBe("failed");
    expect(diagnostics.map((diagnostic) => diagnostic.rule)).toContain(rule);
  });

  test("changes nothing for a proof that does not need it", async () => {
    const result = await verifyPath(root("examples/functions/swap.spr"), { disabledRules: ["HT-FLUSH"] });
    expect(result.status).toBe("verified");
  });
});

describe("a user's table", () => {
  const files = { "eadr.rules": read("examples/logic/eadr.rules") };
  const underEadr = (file) => verifySource(`logic "eadr.rules";\n${read(file)}`, { files });

  test("for eADR makes a program with no flush verify", async () => {
    expect((await underEadr("examples/sequential/no_flush.spr")).status).toBe("verified");
  });

  test("for eADR still refuses what is wrong there too", async () => {
    expect((await underEadr("examples/sequential/overwritten_later.spr")).status).toBe("failed");
  });

  test("may stand on its own, and then has only the rules that it lists", async () => {
    const bare = { "bare.rules": "model sequential;\nview S: View;\n" };
    await expectVerdict('logic "bare.rules";\nmain { assert 1 + 1 == 2; }', { files: bare });
    const result = await verifySource('logic "bare.rules";\nmain { while true {} }', { files: bare });
    expect(errorsOf(result)).toEqual(["2:rule.missing"]);
  });
});

describe("each side condition keeps out a wrong program", () => {
  const soundness = read("test/soundness/cases/protocols.cases").split(/^\/\/ === /m);
  const program = (title) => soundness.find((text) => text.startsWith(title)).replace(/^.*\n/, "");
  const without = (text, premise) => {
    expect(text).toMatch(premise);
    return text.replace(premise, "");
  };

  test.each([
    ["8: the order must be reflexive", /holds p\.order\(a, a\)[^;]*;/],
    ["8: the order must be transitive", /holds p\.order\(a, b\) &&[^;]*;/],
    ["8: the state change", /holds p\.order\(a, b\) ==>[^;]*;/],
    ["8: the write assertion must be buffer-free", /requires <NB> \(p\.kept\(s, v\)[^;]*;/],
    ["8: the write assertion must hold again", /requires <PCF>[^;]*;/],
    ["10: owning a cell", / \*\* \(flush_free\(p\) \|\| \(F ==> f\)\)/],
    ["12: a write may race", /holds p\.order\(racing, state\)[^;]*;/],
    ["12: a write may land after a cas", /holds p\.order\(state, later\)[^;]*;/g],
    ["13: what is handed over", / \*\* p\.handed\(p\.crash\(s\), v\)/],
  ])("%s", async (title, premise) => {
    const files = { "weak.rules": without(read("logic/spirea.rules"), premise) };
    const { status } = await verifySource(`logic "weak.rules";\n${program(title)}`, { files });
    expect(status).toBe("verified");
  });

  test.each([
    ["9: what a read yields", /borrow <message\(V, f\)>/g, "borrow <message(V, F)>"],
    ["11: a read cannot take", /borrow </g, "ensures <"],
  ])("%s", async (title, step, weakened) => {
    const files = { "weak.rules": read("logic/spirea.rules").replace(step, weakened) };
    const { status } = await verifySource(`logic "weak.rules";\n${program(title)}`, { files });
    expect(status).toBe("verified");
  });
});
