// An execution for the terminal: time runs down, and each thread has a column.
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { CrashStep, Execution, ThreadStep } from "../diagnostics/execution.js";
import { harmless, type Paint } from "./paint.js";
import { abridged, actionOf, BLAME, cacheLineLegend, cellAfterCrash, eras } from "./wording.js";

const NARROWEST = 24;
const MOST_CELLS = 16;

export function renderBlame({ blame }: Diagnostic, paint: Paint): string {
  if (!blame) return "";
  return paint(blame === "program" ? "error" : blame === "proof" ? "good" : "warning", BLAME[blame]);
}

function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of harmless(text).split(" ")) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + 1 + word.length <= width)
      lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(word);
  }
  return lines;
}

function clip(text: string, width: number): string {
  const characters = [...harmless(text)];
  return characters.length <= width ? characters.join("") : `${characters.slice(0, width - 1).join("")}…`;
}

class Story {
  readonly lines: string[] = [];
  private readonly gutter: number;
  private readonly columns: number[][];
  private lastSource = "";

  constructor(
    private readonly execution: Execution,
    private readonly paint: Paint,
    private readonly width: number,
  ) {
    this.gutter = String(execution.steps.length).length;
    this.columns = eras(execution);
  }

  row(text: string, index?: number): void {
    const number = index === undefined ? "" : String(index + 1);
    this.lines.push(`${this.paint("faint", `${number.padStart(this.gutter)} |`)} ${text}`.trimEnd());
  }

  private get room(): number {
    return Math.max(NARROWEST, this.width - this.gutter - 3);
  }

  /** Only one thread moves in a row, so its text may run on under the columns to its right. */
  private indent(threads: number[], thread: number): number {
    const pitch = Math.min(34, Math.floor((this.room - 2 * NARROWEST) / Math.max(1, threads.length - 1)));
    return threads.indexOf(thread) * Math.max(pitch, ...threads.map((each) => this.nameOf(each).length + 2));
  }

  private nameOf(thread: number): string {
    return harmless(this.execution.threads[thread] ?? "");
  }

  step(step: ThreadStep, index: number): void {
    const { paint, execution } = this;
    const threads = this.columns[index] ?? [];
    if (index === 0 || execution.steps[index - 1]?.kind === "crash") {
      const header = threads.reduce(
        (line, each) => line.padEnd(this.indent(threads, each)) + this.nameOf(each),
        "",
      );
      this.row(paint("strong", header));
    }
    const margin = " ".repeat(this.indent(threads, step.thread));
    const room = Math.max(NARROWEST, this.room - margin.length);
    const marksOperation = step.kind === "invoke" || step.kind === "respond";
    const source = `${step.thread} ${step.span.file} ${step.span.line}`;
    if (!marksOperation && step.kind !== "end" && source !== this.lastSource) {
      this.row(margin + paint("faint", clip(`line ${step.span.line}: ${step.source}`, room)));
    }
    this.lastSource = source;
    const style = step.kind === "failure" ? "error" : marksOperation ? "strong" : undefined;
    wrap(actionOf(step, execution), room - 2).forEach((line, i) => {
      this.row(
        `${margin}${marksOperation ? "" : "  "}${style ? paint(style, line) : line}`,
        i === 0 ? index : undefined,
      );
    });
  }

  legend(): void {
    const lines = cacheLineLegend(this.execution).flatMap((entry) =>
      wrap(entry, this.room - 2).map((line, i) => (i > 0 ? `  ${line}` : line)),
    );
    for (const line of lines) this.row(line);
    if (lines.length > 0) this.row("");
  }

  crash({ cells }: CrashStep, index: number): void {
    this.row(
      this.paint("warning", `${"-".repeat(8)} crash ${"-".repeat(Math.min(this.room - 15, 48))}`),
      index,
    );
    // Where there are many cells, the losses are the news.
    const shown =
      cells.length > MOST_CELLS ? cells.filter(({ value, lost }) => lost.length > 0 || !value) : cells;
    for (const cell of shown.slice(0, MOST_CELLS)) this.row(`  ${harmless(cellAfterCrash(cell))}`);
    const rest = cells.length - Math.min(shown.length, MOST_CELLS);
    if (rest > 0) this.row(this.paint("faint", `  and ${rest} more cells`));
    this.row("");
    this.lastSource = "";
  }
}

export function renderExecution(execution: Execution, paint: Paint, width = 100): string {
  const story = new Story(execution, paint, width);
  execution.start.forEach((line, i) => story.row(harmless(i === 0 ? `from the call ${line}` : `  ${line}`)));
  if (execution.start.length > 0) story.row("");
  story.legend();
  for (const row of abridged(execution)) {
    const step = typeof row === "number" ? execution.steps[row] : undefined;
    if (typeof row !== "number") story.row(paint("faint", `... ${row.omitted} steps ...`));
    else if (step?.kind === "crash") story.crash(step, row);
    else if (step) story.step(step, row);
  }
  const explanation = execution.explanation.map(harmless);
  return [...explanation, ...(explanation.length > 0 ? ["", "the execution:"] : []), ...story.lines].join(
    "\n",
  );
}
