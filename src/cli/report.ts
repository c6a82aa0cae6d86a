import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { UsageError } from "../driver/options.js";
import type { ReportFile } from "../traces/html.js";
import { writingTo } from "./batch.js";
import { valued } from "./flags.js";

export const REPORT_FLAG = valued("Write a self-contained HTML page to this file", (path) => {
  // As in `--report a.spr b.spr`, where the page's name was forgotten.
  if (path === "" || /\.(spr|rules)$/i.test(path))
    throw new UsageError("--report needs the name of the page to write, such as out.html");
  return path;
});

export async function writeReport(path: string, files: ReportFile[]): Promise<void> {
  const page = (await import("../traces/html.js")).renderReport(files);
  writingTo(path, () => {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, page);
  });
}
