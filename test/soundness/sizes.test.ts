import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { packageRoot } from "../../src/source/package-root.js";

function linesIn(folder) {
  const path = join(packageRoot(), "src", folder);
  const files = readdirSync(path, { recursive: true }).filter((name) => name.endsWith(".ts"));
  return files.reduce((sum, name) => sum + readFileSync(join(path, name), "utf8").split("\n").length - 1, 0);
}

const manual = readFileSync(join(packageRoot(), "docs/soundness.md"), "utf8");
const rows = [...manual.matchAll(/^\| ((?:`[a-z/]+` +)+)\| ([\d,]+) +\|$/gm)].map(([, folders, lines]) => ({
  folders: folders.match(/[a-z/]+/g),
  stated: Number(lines.replace(",", "")),
}));

test("the kernel stays small", () => {
  expect(linesIn("verifier/kernel")).toBeLessThanOrEqual(2000);
  expect(rows.flatMap(({ folders }) => folders)).toContain("verifier/kernel");
});

test.each(rows)("the manual gives the size of $folders", ({ folders, stated }) => {
  const lines = folders.map(linesIn).reduce((a, b) => a + b);
  expect(Math.abs(stated - lines) / lines).toBeLessThan(0.1);
});
