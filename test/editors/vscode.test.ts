import { readFileSync } from "node:fs";
import { join } from "node:path";
import { renderShort } from "../../src/output/diagnostic.js";
import { Lines } from "../../src/source/lines.js";
import { RESERVED } from "../../src/syntax/vocabulary.js";
import { ROOT } from "../support/cli.js";

const read = (name: string) => JSON.parse(readFileSync(join(ROOT, "editors/vscode", name), "utf8"));
const { contributes } = read("package.json");

test("the grammar highlights every reserved word", () => {
  const patterns = read(contributes.grammars[0].path).patterns.flatMap(({ match }) =>
    match ? new RegExp(match) : [],
  );
  expect(RESERVED.filter((word) => !patterns.some((pattern) => pattern.exec(word)?.[0] === word))).toEqual(
    [],
  );
});

test("the problem matcher reads the short format", () => {
  const { pattern } = contributes.problemMatchers[0];
  const span = new Lines("C:\\my proofs\\a.spr", "\n  x").span(3, 4);
  const line = renderShort({ severity: "warning", code: "a.b", message: "see a.spr:1:1: there", span });
  const groups = new RegExp(pattern.regexp).exec(line.trimEnd());
  const fields = ["file", "line", "column", "severity", "code", "message"].map(
    (name) => groups[pattern[name]],
  );
  expect(fields).toEqual([span.file, "2", "3", "warning", "a.b", "see a.spr:1:1: there"]);
});

test.each([
  ["0xFF_FF", "constant.numeric"],
  ["0b101", "constant.numeric"],
  ["'\\n'", "constant.character"],
  ["continue", "keyword.control"],
  [">>=", "keyword.operator"],
  ["~", "keyword.operator"],
])("the grammar highlights all of %s", (text, scope) => {
  const { patterns } = read(contributes.grammars[0].path);
  const first = patterns.find(({ match }) => match && new RegExp(match).exec(text)?.[0] === text);
  expect(first?.name).toBe(`${scope}.spirea`);
});
