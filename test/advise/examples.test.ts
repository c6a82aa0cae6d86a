import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { renderAdvice } from "../../src/advise/render.js";
import { PLAIN } from "../../src/traces/paint.js";
import { corpus } from "../support/corpus.js";
import { statedStatuses } from "../support/expectations.js";
import { adviseSource, explored, stripped, weakenings } from "./support.js";
import { MAIN } from "../support/verify.js";

const BEYOND_ORDERING = ["overwritten_later.spr", "message_passing_plain.spr", "store_buffering.spr"];

for (const [folder, judge] of [
  ["examples/sequential", "verifier"],
  ["examples/concurrent", "explorer"],
] as const) {
  for (const { name, text } of corpus(folder)) {
    if (name.includes("annotated") || !statedStatuses(text, "explore")?.includes("unsafe")) continue;
    if (BEYOND_ORDERING.includes(basename(name))) {
      test(`declines ${name}`, async () => {
        const advice = await adviseSource(text);
        expect(advice).toMatchObject({ status: "unrepairable", judge, edits: [], diff: "" });
        expect(advice.diagnostics[0]?.code).toMatch(/assert/);
      });
      continue;
    }
    test(`repairs ${name} with nothing to spare`, async () => {
      const { status, result, complete, notes, ...advice } = await adviseSource(text);
      expect([status, advice.judge, complete]).toEqual(["repairable", judge, true]);
      expect(notes.some((note) => note.includes("the explorer is the judge"))).toBe(judge === "explorer");
      expect(stripped(result)).toBe(stripped(text));
      expect(explored(result)).toBe("safe");
      expect(new Set(weakenings(result).map(explored))).toEqual(new Set(["unsafe"]));
    });
  }
}

test.each(["optimised_mp.spr"])("restores the ordering of the protocol proof %s", async (file) => {
  const text =
    corpus("proofs/spirea").find(({ name }) => name === join("proofs", "spirea", file))?.text ?? "";
  expect(await adviseSource(stripped(text))).toMatchObject({ judge: "verifier", result: text });
});

describe("the manual", () => {
  const page = (name: string) => readFileSync(join(__dirname, "../../docs", name), "utf8");
  const blocks = (text: string, language: string) =>
    [...text.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"))].map(
      (match) => match[1] ?? "",
    );

  test("quotes the programs of examples/from-c as they are", () => {
    const programs = corpus("examples/from-c").map(({ text }) => text.replace(/ \/\/~.*/g, ""));
    const quoted = blocks(page("from-c.md"), "spr");
    expect(quoted.length).toBeGreaterThan(3);
    expect(quoted.filter((block) => !programs.some((text) => text.includes(block)))).toEqual([]);
  });

  test.each(["advise.md", "from-c.md"])("%s shows the advice that is given", async (name) => {
    const sessions = blocks(page(name), "console").flatMap((block) => {
      const [, path, output] = /^\$ spirea advise (\S+)\n([^]*)\n$/.exec(block) ?? [];
      return path ? [{ path, output }] : [];
    });
    expect(sessions.length).toBeGreaterThan(0);
    for (const { path, output } of sessions) {
      const advice = await adviseSource(readFileSync(join(__dirname, "../..", path), "utf8"));
      expect(renderAdvice(advice, PLAIN).replaceAll(MAIN, path).replace(/ +$/gm, "")).toBe(output);
    }
  });
});
