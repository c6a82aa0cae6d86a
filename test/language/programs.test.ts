// Programs in the language of systems programmers. The verifier and the explorer must both give the stated verdict.
import path from "node:path";
import { run } from "../explorer/support.js";
import { casesIn } from "../support/cases.js";
import { statedErrors, statedStatuses } from "../support/expectations.js";
import { expectVerdict } from "../support/verify.js";

test.each(casesIn(path.join(__dirname, "cases")))("$file: $name", async ({ text }) => {
  await expectVerdict(text);
  if (!/^main\b/m.test(text)) return;
  const [expected] = statedStatuses(text, "explore") ?? [statedErrors(text).length > 0 ? "unsafe" : "safe"];
  expect(run(text).status).toBe(expected);
});
