import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import {
  DEFAULT_COMMAND,
  EXAMPLE_FILE,
  allEntries,
  catalogue,
  entryFor,
} from "../../src/catalogue/catalogue.js";
import { renderIndex } from "../../src/catalogue/render.js";
import { exploreTarget } from "../../src/driver/explore-file.js";
import { IN_PROCESS } from "../../src/driver/in-process.js";
import { ROOT, scratch, shell, spirea } from "../support/cli.js";
import { verifyPath } from "../support/verify.js";

const entries = allEntries();
const source = readdirSync(join(ROOT, "src"), { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => readFileSync(join(ROOT, "src", name), "utf8"))
  .join("\n");
const matches = (pattern) => [...new Set([...source.matchAll(pattern)].map((match) => match[1]))];

const FILE_NAME = /\.(json|cjs|js|ts|spr|rules|twins|md|html|wasm|smt2|tmp|txt|bytecode)$/;
const written = matches(/"([a-z_]+\.[a-z-]+)"/g).filter((code) => !FILE_NAME.test(code));
/** The codes that are put together, such as `bound.${name}`, as patterns. */
const families = matches(/(?:[cC]ode: |error\()`([a-z]+\.\$\{[\w.]+\}|\$\{[\w.]+\}\.[a-z-]+)`/g).map(
  (template) => new RegExp(`^${template.replace(/\$\{.*\}/, "[\\w-]+").replace(".", "\\.")}$`),
);

describe("the catalogue", () => {
  test("has an entry for each code in src/", () => {
    expect(written.filter((code) => !entryFor(code))).toEqual([]);
    expect(families.filter((family) => !entries.some(({ code }) => family.test(code)))).toEqual([]);
  });

  test("has no other entry, and none twice", () => {
    const codes = entries.map(({ code }) => code);
    const isUsed = (code) => written.includes(code) || families.some((family) => family.test(code));
    expect(codes.filter((code, i) => !isUsed(code) || codes.indexOf(code) !== i)).toEqual([]);
  });

  test("gives each a sentence, a paragraph, and an example or the reason for none", () => {
    const isWhole = ({ summary, explanation, example, excuse }) =>
      summary.endsWith(".") && explanation !== "" && Boolean(example) !== Boolean(excuse);
    expect(entries.filter((entry) => !isWhole(entry))).toEqual([]);
  });

  test("is what docs/errors.md lists; `npm run errors` writes that page", () => {
    expect(readFileSync(join(ROOT, "docs/errors.md"), "utf8")).toBe(renderIndex(catalogue()));
  });
});

/** The two commonest commands run in this process, which is much quicker. */
async function codesDrawnBy({ files, command }) {
  const cwd = scratch(files);
  const path = join(cwd, EXAMPLE_FILE);
  if (command === DEFAULT_COMMAND) return (await verifyPath(path)).diagnostics.map(({ code }) => code);
  if (command === `spirea explore ${EXAMPLE_FILE}`) {
    const { diagnostics } = await exploreTarget({ path }, {}, IN_PROCESS);
    return diagnostics.map(({ code }) => code);
  }
  const { stdout, stderr } = shell(command, { cwd });
  return [...(stdout + stderr).matchAll(/^(?:error|warning|note)\[(.*?)\]/gm)].map((match) => match[1]);
}

test.each(entries.filter(({ example }) => example))("the example of $code draws it", async (entry) => {
  const drawn = await codesDrawnBy(entry.example);
  expect([...new Set(drawn.map((code) => entryFor(code)?.code ?? code))]).toEqual([entry.code]);
});

describe("spirea explain", () => {
  test("prints an entry, for a code as an error shows it", () => {
    const { status, stdout } = spirea(["explain", "error[write.unowned]"]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^write\.unowned: The thread may not use this cell/);
    expect(stdout).toContain("\n    fn clear(c: ref<int>) { c := 0; }\n");
  });

  test("lists every code", () => {
    const listed = spirea(["explain"]).stdout.match(/(?<=^ {2})\S+/gm);
    expect(listed).toEqual(entries.map(({ code }) => code));
  });

  test("suggests a code for one that is misspelt", () => {
    expect(spirea(["explain", "assert.faild"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("did you mean `assert.failed`?"),
    });
  });
});

test("each rule of a SARIF log has the texts that code scanning shows", () => {
  const cwd = scratch(entryFor("OP.unowned").example.files);
  const { stdout } = spirea(["verify", "--format", "sarif", "--no-explore", EXAMPLE_FILE], { cwd });
  const { summary, explanation } = entryFor("write.unowned");
  expect(JSON.parse(stdout).runs[0].tool.driver.rules).toEqual([
    {
      id: "write.unowned",
      shortDescription: { text: summary },
      fullDescription: { text: explanation },
      help: { text: expect.stringContaining("fn clear"), markdown: expect.stringContaining("fn clear") },
    },
  ]);
});
