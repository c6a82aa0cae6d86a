import fs from "node:fs";
import path from "node:path";
import { expectVerdict } from "../support/verify.js";

const PAGES = [
  "tutorial",
  "proofs",
  "collections",
  "protocols",
  "ghost-state",
  "igps",
  "cosmo",
  "sequential",
  "proving-objects",
  "atomic-contracts",
  "search-templates",
  "x86",
  "rule-tables",
];
const read = (page) => fs.readFileSync(path.join(__dirname, `../../docs/${page}.md`), "utf8");

const programs = PAGES.flatMap((page) => {
  const tables = [...read(page).matchAll(/```rules (\S+)\n(.*?)```/gs)].map(([, name, text]) => [name, text]);
  const blocks = [...read(page).matchAll(/```spr\n(.*?)```/gs)];
  return blocks.map(([, text], i) => ({ page, number: i + 1, text, files: Object.fromEntries(tables) }));
});

test.each(programs)("$page: program $number", async ({ text, files }) => {
  await expectVerdict(text, { files });
});

test("the error that the page on protocols quotes is the real one, and its remedy works", async () => {
  const { text } = programs.find((program) => program.text.includes("//~ write.protocol"));
  const quoted = read("protocols")
    .match(/The error reads: "(.*?)"/s)[1]
    .replace(/\s+/g, " ");
  expect((await expectVerdict(text)).diagnostics[0].message).toContain(quoted);
  await expectVerdict(text.replace(/z := 1;.*/, "fence; z := 1;"));
});
