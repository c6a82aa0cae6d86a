import { readFileSync } from "node:fs";
import { join } from "node:path";
import { packageRoot } from "../../src/source/package-root.js";
import { LIMITS } from "../../src/source/limits.js";
import { RESERVED } from "../../src/syntax/vocabulary.js";
import { accepted } from "../checker/support.js";

const read = (...path: string[]) => readFileSync(join(packageRoot(), ...path), "utf8");
const page = read("docs/language.md");
const section = (title: string) => page.split(`\n## ${title}\n`)[1]!.split("\n## ")[0]!;

test("the examples of the language reference type-check", () => {
  const examples = [...page.matchAll(/```spr\n(.*?)```/gs)];
  expect(examples.length).toBeGreaterThan(0);
  for (const [, text] of examples) accepted(text!);
});

test("it gives the limits and the reserved words", () => {
  const figures = [...section("Limits").matchAll(/\| ([\d,]+)( MiB)? +\|$/gm)];
  expect(figures.map(([, n, mib]) => Number(n!.replace(",", "")) * (mib ? 2 ** 20 : 1))).toEqual(
    Object.values(LIMITS),
  );
  expect(page).toContain(`\`${RESERVED.join(" ")}\``);
});
