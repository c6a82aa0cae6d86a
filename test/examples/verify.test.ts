import { corpus } from "../support/corpus.js";
import { statedErrors, statedStatuses } from "../support/expectations.js";
import { checkVerdict, verifyPath } from "../support/verify.js";

const programs = corpus("examples", "proofs");

test("every program states a verdict", () => {
  const silent = programs.filter(
    ({ text }) => !statedStatuses(text, "verify") && !statedStatuses(text, "explore"),
  );
  expect(silent.map(({ name }) => name)).toEqual([]);
});

// Importers take the packaged proofs on trust, so none may be left out of the tests.
test("every proof is stated to verify", () => {
  const misfiled = corpus("proofs").filter(
    ({ text }) => String(statedStatuses(text, "verify")) !== "verified",
  );
  expect(misfiled.map(({ name }) => name)).toEqual([]);
});

// The tests of the proofs have the rest.
for (const { name, path, text } of corpus("examples")) {
  if (!statedStatuses(text, "verify")) continue;
  test(`verify ${name}`, async () => {
    // A file that marks any error marks them all.
    checkVerdict(text, await verifyPath(path), statedErrors(text).length > 0);
  });
}
