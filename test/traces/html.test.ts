import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { renderReport } from "../../src/traces/html.js";
import { explored, LOST_PUSH, MESSAGE } from "./fixtures.js";

const browserPath = (process.env["PATH"] ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
  .find(existsSync);

function page() {
  const message = explored(MESSAGE);
  const { span } = message.diagnostics[0]!;
  const obligations = [
    { description: "a write to `x`", span, rule: "HT-STORE", outcome: "proved" },
    { description: "<b>this</b> assertion", span, outcome: "failed" },
  ];
  return renderReport([{ ...message, obligations }, explored(undefined, LOST_PUSH)]);
}

test("the page has no script, refers to nothing outside itself, and escapes the source", () => {
  const html = page();
  expect(html).not.toMatch(/<script|<b>|\bsrc=|href="[^#]|url\([^#]/);
  expect(html).toContain("&#60;script&#62;");
});

(browserPath ? test : test.skip)("a browser draws the timeline, its arrows and the history", async () => {
  const folder = mkdtempSync(join(tmpdir(), "spirea-report-"));
  const url = pathToFileURL(join(folder, "report.html"));
  writeFileSync(url, page());
  const browser = await chromium.launch({ executablePath: browserPath });
  try {
    const tab = await browser.newPage();
    const [requests, problems]: string[][] = [[], []];
    tab.on("request", (request) => requests?.push(request.url()));
    tab.on("console", (message) => problems?.push(message.text()));
    await tab.goto(url.href);
    expect([requests, problems, await tab.title()]).toEqual([[url.href], [], "spirea: 2 files"]);

    const first = tab.locator("#f0");
    const count = (selector: string) => first.locator(selector).count();
    expect([
      await count("path.reads-from"),
      await count("path.persist-order"),
      await count(".step.lost"),
    ]).toEqual([2, 1, 2]);
    expect(await first.locator(".obligations td:first-child").allTextContents()).toEqual([
      "failed",
      "proved",
    ]);
    expect(await first.locator(".line.error").textContent()).toContain("assert !x == 1");

    const overflowing = await tab.$$eval(
      ".step, .operation",
      (groups) =>
        groups.filter(
          (group) =>
            group.getBoundingClientRect().right >
            group.querySelector("rect").getBoundingClientRect().right + 4,
        ).length,
    );
    expect(overflowing).toBe(0);

    const left = async (selector: string) => (await tab.locator(`#f1 .history ${selector}`).boundingBox())!.x;
    const places = [await left(".returned"), await left(".crash line"), await left(".failure")];
    expect(places).toEqual(places.toSorted((a, b) => a - b));

    await first.locator(".step text", { hasText: "flushes x" }).click();
    expect((await tab.locator(":target").textContent())?.trim()).toBe("flush x;");
  } finally {
    await browser.close();
    rmSync(folder, { recursive: true });
  }
});
