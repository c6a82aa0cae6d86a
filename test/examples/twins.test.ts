import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { twinProblems, verifyTwin } from "../support/twin-check.js";
import { parseTwins } from "../support/twins.js";
import { MAIN } from "../support/verify.js";

const PROOF = "main {\n  let a = 1;\n  fence;\n\n  assert a == 1;\n  fence;\n}\n";
const twin = (body) => parseTwins(MAIN, PROOF, `=== title\n${body}\n`)[0];

test("edits find their lines by context, whatever the indentation and the blank lines", () => {
  expect(twin("+ let b = 2;\n  let a = 1;\n...\n- fence;\n  assert a == 1;\n+ flush a;\n! x").text).toBe(
    "main {\n  let b = 2;\n  let a = 1;\n\n  assert a == 1;\n  flush a;\n  fence;\n}\n",
  );
});

test.each([
  ["- fence;\n! x", "match 2 times"],
  ["- fence_sync;\n! x", "match 0 times"],
  ["+ fence;\n! x", "needs a line of context"],
  ["  let a = 1;\n! x", "changes nothing"],
  ["- let a = 1;\n...\n- let a = 1;\n! x", "two edits change line 2"],
  ["- let a = 1;\n! unsafe", "names no error"],
  ["let a = 1;\n! x", "no edit and no error"],
])("%j is refused", (body, cause) => {
  expect(() => twin(body)).toThrow(cause);
});

test("a twin that does no harm is noticed", async () => {
  const harmless = twin("  let a = 1;\n- fence;\n! assert.failed\n! unsafe");
  expect(await twinProblems(harmless, await verifyTwin(harmless))).toEqual([
    "it lacks assert.failed",
    "its status is verified",
    "exploring main.spr gives safe, not unsafe",
  ]);
});

test("every file of twins lies beside its proof", () => {
  const folder = join(__dirname, "../../proofs");
  const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".twins"));
  expect(files.filter((name) => !existsSync(join(folder, name.replace(/twins$/, "spr"))))).toEqual([]);
});
