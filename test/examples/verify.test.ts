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

// Importers take the packaged proofs on trust, so none may be left out here.
test("every proof is stated to verify, and every broken twin not to", () => {
  const misfiled = corpus("proofs").filter(
    ({ name, text }) =>
      String(statedStatuses(text, "verify")) !== (/[\\/]broken[\\/]/.test(name) ? "failed" : "verified"),
  );
  expect(misfiled.map(({ name }) => name)).toEqual([]);
});

for (const { name, path, text } of programs.filter(({ text }) => statedStatuses(text, "verify"))) {
  test(`verify ${name}`, async () => {
    // A file that marks any error marks them all.
    checkVerdict(text, await verifyPath(path), statedErrors(text).length > 0);
  });
}
