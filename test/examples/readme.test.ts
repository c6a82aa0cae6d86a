import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, shell } from "../support/cli.js";
import { expectVerdict } from "../support/verify.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const readme = read("README.md");
const [, program] = /```spr\n(.*?)```/s.exec(readme);

test("the README shows the real program and the real output", () => {
  const [, command, path, output] = /^\$ npx (spirea verify (\S+))\n(.*?)```/ms.exec(readme);
  expect(read(path).replace(/^\/\/.*\n/gm, "")).toBe(program);
  expect(shell(command)).toEqual({ status: 1, stdout: output, stderr: "" });
});

test("its remedy works", async () => {
  const { status } = await expectVerdict(program.replace("flush data;", "flush data; fence;"));
  expect(status).toBe("verified");
});

test("it names the tarball of this version", () => {
  expect(readme).toContain(`./spirea-${JSON.parse(read("package.json")).version}.tgz`);
});
