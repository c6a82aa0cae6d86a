import { mkdirSync, writeFileSync } from "node:fs";
import { join, parse } from "node:path";
import type { FileResult } from "../driver/results.js";
import { place } from "./snippet.js";
import { oneLine } from "./text.js";

function fileName(text: string): string {
  return text.replace(/[^\w-]+/g, "_").slice(0, 60);
}

/** Writes each obligation as FILE.DECLARATION.N.smt2. */
export class SmtFolder {
  private readonly taken = new Set<string>();

  constructor(private readonly folder: string) {
    mkdirSync(folder, { recursive: true });
  }

  write({ path, units }: FileResult): void {
    for (const unit of units) {
      const stem = this.claim(`${fileName(parse(path).name)}.${fileName(unit.name)}`);
      unit.obligations.forEach(({ smt, span, description, rule, outcome }, i) => {
        if (smt === undefined) return;
        const header = [
          `${place(span)}: ${oneLine(description)}${rule ? ` (${rule})` : ""}`,
          `outcome: ${outcome}`,
          "The obligation holds if this is unsat.",
        ];
        const name = `${stem}.${String(i + 1).padStart(3, "0")}.smt2`;
        writeFileSync(join(this.folder, name), header.map((line) => `; ${line}\n`).join("") + smt);
      });
    }
  }

  /** Two files may have one name, and some file systems ignore case. */
  private claim(wanted: string): string {
    let stem = wanted;
    for (let n = 2; this.taken.has(stem.toLowerCase()); n++) stem = `${wanted}-${n}`;
    this.taken.add(stem.toLowerCase());
    return stem;
  }
}
