import path from "node:path";
import { casesIn } from "../support/cases.js";
import { expectVerdict } from "../support/verify.js";

test.each(casesIn(path.join(__dirname, "cases")))("$file: $name", async ({ text }) => {
  await expectVerdict(text);
});
