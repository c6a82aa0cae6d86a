import path from "node:path";
import { explore } from "../../src/explorer/explore.js";
import { load } from "../explorer/support.js";
import { casesIn } from "../support/cases.js";
import { statedStatuses } from "../support/expectations.js";
import { checkVerdict, verifySource } from "../support/verify.js";

test.each(casesIn(path.join(__dirname, "cases")))("$file: $name", async ({ text }) => {
  const explored = statedStatuses(text, "explore");
  if (explored) expect(explored).toContain(explore(load(text)).status);
  if (statedStatuses(text, "verify")) checkVerdict(text, await verifySource(text), text.includes("//~"));
});
