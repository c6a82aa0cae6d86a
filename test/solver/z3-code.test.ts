import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readMachineCode } from "../../src/solver/z3-code.js";
import { nodeBuild } from "../../src/source/node-build.js";

const folder = mkdtempSync(join(tmpdir(), "spirea-"));
afterAll(() => rmSync(folder, { recursive: true }));

const z3 = new Uint8Array(2 ** 18).fill(7);
const fileOf = (node, binary, code) =>
  Buffer.concat([Buffer.from(node), binary, Buffer.from([3, 0, 0, 0]), Buffer.from(code)]);

function read(content) {
  writeFileSync(join(folder, "z3.code"), content);
  const code = readMachineCode(z3.buffer, join(folder, "z3.code"));
  return code && Buffer.from(code).toString();
}

test("machine code for this Node and this Z3 is read", () => {
  expect(read(fileOf(nodeBuild(), z3, "abc"))).toBe("abc");
});

test.each([
  ["is for another Node", fileOf(nodeBuild().replace("v", "w"), z3, "abc")],
  ["is for another Z3", fileOf(nodeBuild(), Buffer.from(z3).fill(8, 1000, 1001), "abc")],
  ["was cut short", fileOf(nodeBuild(), z3, "ab")],
  ["is empty", ""],
])("machine code that %s is ignored", (_, content) => {
  expect(read(content)).toBeUndefined();
});

test("so is a file that is missing", () => {
  expect(readMachineCode(z3.buffer, join(folder, "none"))).toBeUndefined();
});
