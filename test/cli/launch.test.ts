import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { compile, headOf, launch } from "../../src/cli/launch.js";
import { scratch } from "../support/cli.js";

/** V8 checks only the length of the source, so bytecode of a twin shows which of the two has run. */
const bundle = (word) => `// build 1\nmodule.exports = "${word}";`;

function runWith(head: string) {
  const path = join(scratch({ "bundle.cjs": bundle("source") }), "bundle.cjs");
  const script = compile(`${bundle("stored")}`, "twin.cjs");
  script.runInThisContext()({});
  writeFileSync(`${path}.bytecode`, Buffer.concat([Buffer.from(head), script.createCachedData()]));
  return launch(path, require);
}

const head = headOf(bundle("source")).toString();

test("bytecode is used by the Node that made it", () => {
  expect(runWith(head)).toBe("stored");
});

test.each([
  ["release of Node", process.version, "v20.19.0-other"],
  ["architecture", process.arch, "s390x-other"],
  ["executable of the same release", /\d+ [\d.]+\n/, "1 1\n"],
  ["bundle", "build 1", "build 2"],
])("bytecode of another %s is not", (_, own, other) => {
  expect(runWith(head.replace(own, other))).toBe("source");
});
